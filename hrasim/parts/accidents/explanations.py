"""What a report says of how accidents, criteria and economics are worked out."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.methods.references import IMO_FSA
from hrasim.model.explanation import Explanation
from hrasim.parts.accidents.risk import gives


def accident_explanations(document: Mapping[str, Any]) -> Iterator[Explanation]:
    if not (accidents := document.get("accidents")):
        return
    has_tasks = [accident.get("task") is not None for accident in accidents.values()]
    if any(has_tasks):
        yield Explanation(
            "An accident's yearly frequency is f. With E exposures a year, a probability p of the "
            "failure that leads to it, and a chance g of the accident once that has happened:",
            (IMO_FSA,),
            "f = E × p × g",
        )
    if not all(has_tasks):
        yield Explanation("An accident with no task has its frequency f as given.", (IMO_FSA,))
    if gives(document, "fatalities"):
        yield Explanation(
            "The potential loss of life (PLL) sums over every outcome of every accident. An outcome "
            "has a share s of its accidents, and N dead:",
            equation="PLL = Σ f × s × N",
        )
    if gives(document, "injuries"):
        yield Explanation(
            "The equivalent PLL adds each outcome's injuries to N, as equivalent fatalities."
        )


def criteria_explanations(document: Mapping[str, Any]) -> Iterator[Explanation]:
    criteria = document.get("criteria") or {}
    if criteria.get("groups"):
        yield Explanation(
            "A group's individual risk is the yearly chance that one of its people is killed:",
            (IMO_FSA,),
            "individual risk = PLL × the group's share of the deaths / its people",
        )
    if criteria.get("fn"):
        yield Explanation(
            "The F–N curve gives how often an accident kills at least N. It is intolerable if it is above "
            "the upper bound at any N from 1, and negligible if it is at or under the lower bound at "
            "every N. A bound that is F₀ at n dead is, at any other N:",
            (IMO_FSA,),
            "F(N) = F₀ × (n / N)^slope",
        )
    if criteria:
        yield Explanation(
            "Between its two bounds, a risk must be made as low as reasonably practicable (ALARP). The "
            "region goes by the mean. An option is tolerable if none of its risks is intolerable."
        )


def economics_explanations(document: Mapping[str, Any]) -> Iterator[Explanation]:
    if not document.get("economics"):
        return
    yield Explanation(
        "Money is discounted, and lives are not. Over T years at the rate r, a yearly sum S is worth "
        "A × S today, where:",
        (IMO_FSA,),
        "A = (1 − (1 + r)^−T) / r",
    )
    yield Explanation(
        "An option's cost C is its initial cost, plus A times its yearly cost. It saves losses B, which "
        "are A times the fall in yearly losses, and L lives, which are T times the yearly fall. With a "
        "life valued at V:",
        equation="net benefit = V × L + B − C",
    )
    if gives(document, "fatalities") or gives(document, "injuries"):
        yield Explanation(
            "The gross and net costs of averting a fatality are ratios of the means:",
            equation="GCAF = C / L, and NCAF = (C − B) / L",
        )
