"""Which consequences a study models. A total that no outcome adds to is 0, but is no finding."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.errors import quoted
from hrasim.model.model import Model
from hrasim.notes import Note, Severity
from hrasim.parts.accidents.risk import LOSS, OUTCOME_KEYS, PLL, gives

NOT_MODELLED = "not modelled"


def written_values(document: Mapping[str, Any], total: str) -> Iterator[Any]:
    """Yield what the outcomes give for `pll` or `loss_per_year`, in the study and its scenarios."""
    for owner in (document, *(document.get("scenarios") or {}).values()):
        for accident in ((owner or {}).get("accidents") or {}).values():
            for outcome in ((accident or {}).get("outcomes") or {}).values():
                if (value := (outcome or {}).get(OUTCOME_KEYS[total])) is not None:
                    yield value


def unmodelled_totals(document: Mapping[str, Any]) -> list[str]:
    """Return those of `pll` and `loss_per_year` for which no outcome gives a number, not even 0."""
    if not document.get("accidents"):
        return []
    return [total for total in (PLL, LOSS) if not list(written_values(document, total))]


def warnings_of_unmodelled(model: Model, document: Mapping[str, Any]) -> Iterator[Note]:
    """Warn where the study's answer rests on a total that is not modelled."""
    unmodelled = unmodelled_totals(document)
    if model.goal and len(unmodelled) == 2 and not gives(document, "injuries"):
        text = (
            "neither deaths nor losses are modelled, so no option can gain anything. "
            "Give the accidents outcomes, with fatalities or a loss."
        )
        yield Note("unmodelled-total", Severity.GRAVE, text, "economics")
    formulas = (formula for quantity in model.quantities.values() for formula in quantity.formulas)
    needed = {*model.headline.outputs, *(name for formula in formulas for name in formula.names)}
    for total in unmodelled:
        if total in needed:
            text = (
                f"{quoted(total)} is not modelled, and counts as 0 where the study uses "
                f"it. Give an outcome that has {OUTCOME_KEYS[total]}."
            )
            yield Note("unmodelled-total", Severity.GRAVE, text, "accidents")
