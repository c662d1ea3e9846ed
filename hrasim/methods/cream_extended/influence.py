"""From the panel's DEMATEL scores to the CPCs' influence."""

import math
from collections.abc import Mapping, Sequence

from hrasim.errors import quoted
from hrasim.format.entries import Entry
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.cream_extended import dematel
from hrasim.methods.panel import MIXTURE, Answer, Expert, Question
from hrasim.symbolic.functions import as_constant
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, lift, together

Scores = Mapping[tuple[str, str], Number]

_FACTOR = Factor("influence", "influence", "DEMATEL scores", has_order=False)


def of_panel(inputs: ScenarioInputs, cpcs: Sequence[str]) -> PerEncounter[dematel.Influence]:
    """Return the CPCs' total influence, from the experts' scores averaged by their weights."""
    question = _question(inputs.panel.experts)
    weights = list(inputs.panel.weights_on(question).values())

    def matrix(expert: str, scores: Scores) -> PerEncounter[tuple[tuple[Value, ...], ...]]:
        def score(i: str, j: str) -> PerEncounter[Value]:
            return inputs.number(scores.get((i, j), 0.0), _FACTOR, f"influence/{expert}/{i}/{j}")

        return together(together(score(i, j) for j in cpcs) for i in cpcs)

    matrices = together(matrix(name, answer.value) for name, answer in question.answers.items())
    return lift(dematel.total_influence, lift(dematel.average_matrix, matrices, weights))


def _question(experts: Sequence[Expert]) -> Question[Scores]:
    """Return the experts' scores as a question, in which those who agree share one answer."""
    answers: dict[str, Answer[Scores]] = {}
    for expert in experts:
        scores = expert.influence
        if expert.weight and scores:
            equal = (answer for answer in answers.values() if answer.value == scores)
            answers[expert.id] = next(equal, Answer(scores, f"the scores of {expert.id}"))
    return Question("influence", _FACTOR.title, None, answers)


def check(entry: Entry, experts: Sequence[Expert], cpcs: Sequence[str], pooling: str) -> None:
    scorers = [expert for expert in experts if expert.influence and expert.weight]
    if not scorers:
        entry.fail(
            "DEMATEL needs scores. Give influence to an expert who has weight.",
            "DEMATEL needs scores. Fill in an expert's matrix of influence, under Experts.",
        )
    elif _is_singular(scorers, cpcs):
        entry.fail(
            "I - X is singular: some CPCs influence only each other, and each has the largest "
            "row sum. Check the experts' influence scores."
        )
    elif pooling == MIXTURE:
        for expert in scorers:
            if not _is_singular([expert], cpcs):
                continue
            entry.fail(
                f"a mixture takes the scores of {quoted(expert.id)} alone, and for them I - X is "
                "singular. Check those scores, or use pooling: linear."
            )


def _is_singular(experts: Sequence[Expert], cpcs: Sequence[str]) -> bool:
    """Return whether I - X is singular at the scores' point values. With a formula, it is taken not to
    be.
    """
    matrices = [
        [[point_of((expert.influence or {}).get((i, j), 0.0)) for j in cpcs] for i in cpcs]
        for expert in experts
    ]
    scores = dematel.average_matrix(matrices, [expert.weight for expert in experts])
    has_formula = math.isnan(as_constant(sum(map(sum, scores))))
    return not has_formula and dematel.is_singular(scores)
