"""Pool experts' possibilities for a step, and give the figures that fuzzy fault tree papers print."""

import functools
from collections.abc import Iterator

from hrasim.methods.base import Outcome, ScenarioInputs
from hrasim.methods.panel import SIMILARITY, Question
from hrasim.model.part import Detail
from hrasim.symbolic.graph import Value
from hrasim.uncertainty import fuzzy
from hrasim.uncertainty.distributions import Number, corners_of_possibility, possibility_from
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.fuzzy import Corners


def are_possibilities(question: Question[Number]) -> bool:
    return all(corners_of_possibility(answer.value) for answer in question.answers.values())


@functools.lru_cache(maxsize=1024)
def _agreements(opinions: tuple[Corners, ...]) -> list[float]:
    return fuzzy.average_agreements(opinions)  # type: ignore[arg-type]


def pooled_possibility(
    inputs: ScenarioInputs, question: Question[Number], factor: Factor
) -> Outcome:
    """The experts' corners are pooled first, and the pool is then drawn and converted."""
    answers = (corners_of_possibility(answer.value) for answer in question.answers.values())
    opinions = tuple(filter(None, answers))
    shares: list[Value] = list(inputs.panel.shares_on(question).values())
    by_expert = {"expert": list(question.answers)}
    details = []
    if inputs.options.pooling == SIMILARITY and not inputs.panel.right_on(question):
        agreements = _agreements(opinions)
        relative = fuzzy.relative_agreements(agreements)
        shares = fuzzy.consensus_coefficients(shares, relative, inputs.options.relaxation)
        details = [
            Detail("average_agreement", agreements, by_expert),
            Detail("relative_agreement", relative, by_expert),
            Detail("consensus_coefficient", shares, by_expert),
        ]
    pool = fuzzy.weighted_corners(shares, opinions)
    hep = inputs.number(possibility_from(pool), factor)
    return Outcome(hep, lambda: [*possibility_details(pool), *details])


def possibility_details(corners: Corners | None) -> Iterator[Detail]:
    if corners is not None:
        for name, corner in corners._asdict().items():
            yield Detail(f"corner_{name}", corner)
        yield Detail("possibility", centre := fuzzy.centre_of_area(corners))
        yield Detail("converted_probability", fuzzy.onisawa_probability(centre))
