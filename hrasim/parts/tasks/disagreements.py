"""Sort the answers to a question into sides."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from hrasim.methods.panel import Expert, Question
from hrasim.model.disagreements import Disagreement, Side
from hrasim.model.evaluation import Evaluation

_MOST_SIDES = 8


def is_disputed(question: Question[Any]) -> bool:
    return len({answer.text for answer in question.answers.values()}) > 1


def disagreement(
    question: Question[Any], experts: Sequence[Expert], if_right: Callable[[str], Evaluation]
) -> Disagreement:
    """Return a question's sides, one for each different answer. Of many, keep those at the two ends.

    `if_right` gives the scenario's values when one expert, by id, is taken to be right.
    """
    weights = {expert.id: expert.weight for expert in experts}
    whole = sum(weights[name] for name in question.answers)
    holders: dict[str, list[str]] = {}
    for name, answer in sorted(question.answers.items(), key=lambda item: item[1].size):
        holders.setdefault(answer.text, []).append(name)
    sides = [
        Side(
            text,
            names,
            sum(map(weights.__getitem__, names)) / whole,
            functools.partial(if_right, names[0]),
        )
        for text, names in holders.items()
    ]
    del sides[_MOST_SIDES // 2 : -(_MOST_SIDES // 2)]
    return Disagreement(question.name, question.title, sides, len(holders))
