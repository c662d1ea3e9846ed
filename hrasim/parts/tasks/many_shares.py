"""Doubtful effects on conditions that have shares, in a study with very many combinations of those."""

import math
from collections.abc import Iterable, Sequence

from hrasim.methods.base import Context
from hrasim.methods.conditions import Share
from hrasim.methods.effects import Effect

_MANY = 256
_MOST = 1_000_000


def effects_that_weigh(effects: Sequence[Effect], contexts: Iterable[Context]) -> set[str]:
    """Mixed into each level, an effect would keep combinations with one sum from merging."""
    doubtful = [
        effect for effect in effects if 0 < effect.probability < 1 and not effect.multiplier
    ]
    shares = {
        (name, own.axis): len(own.assessment.parts)
        for context in (set(contexts) if doubtful else ())
        for name, whole in context.assessed.items()
        for own in whole.in_each_situation
        if isinstance(own.assessment, Share)
    }
    combinations, targets = math.prod(shares.values()), {name for name, _ in shares}
    if combinations <= _MANY:
        return set()
    names = sorted({effect.factor.name for effect in doubtful if effect.target in targets})
    return set(names[: max((_MOST // combinations).bit_length() - 1, 0)])
