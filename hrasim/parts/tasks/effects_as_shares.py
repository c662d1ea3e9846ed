"""Doubtful effects on conditions that have shares, in a study with very many combinations of those."""

import math
from collections.abc import Iterable, Sequence

from hrasim.methods.base import Context
from hrasim.methods.conditions import Share
from hrasim.methods.effects import Effect

_MANY_COMBINATIONS = 256
_MOST_COMBINATIONS = 1_000_000


def effects_that_weigh(effects: Sequence[Effect], contexts: Iterable[Context]) -> set[str]:
    """Return the factors of the effects that are to weigh whole cases, as one more share would.

    An effect is usually mixed into each level. That makes every level's value a different symbol,
    so combinations of levels with the same sum no longer merge, which is slow if there are many.
    """
    doubtful = [
        effect for effect in effects if 0 < effect.probability < 1 and not effect.multiplier
    ]
    if not doubtful:
        return set()
    sizes = {}
    for context in set(contexts):
        for condition, assessed in context.assessed.items():
            for part in assessed.in_each_situation:
                if isinstance(part.assessment, Share):
                    sizes[condition, part.axis] = len(part.assessment.parts)
    combinations = math.prod(sizes.values())
    if combinations <= _MANY_COMBINATIONS:
        return set()
    shared_conditions = {condition for condition, _ in sizes}
    names = {effect.factor.name for effect in doubtful if effect.target in shared_conditions}
    doublings_allowed = max((_MOST_COMBINATIONS // combinations).bit_length() - 1, 0)
    return set(sorted(names)[:doublings_allowed])
