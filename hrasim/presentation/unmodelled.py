"""What is said in place of a total that no outcome gives a number for."""

from collections.abc import Iterator

from hrasim.errors import listed
from hrasim.parts.accidents.consequences import NOT_MODELLED
from hrasim.parts.accidents.risk import LOSS, OUTCOME_KEYS, PLL
from hrasim.results.values import Output
from hrasim.results.view import View

_CONSEQUENCES = {PLL: "deaths", LOSS: "losses"}


def not_modelled_sentence(output: Output) -> str:
    return (
        f"{output.label}: {NOT_MODELLED}, since no outcome gives its {OUTCOME_KEYS[output.name]}."
    )


def limits_of_advice(result: View) -> Iterator[str]:
    """Say what a recommendation leaves out about lives and losses."""
    if result.study.has_deaths and not result.study.document.get("criteria"):
        yield (
            "Lives are at stake, and tolerability was not assessed: a risk that is intolerable "
            "must be reduced whatever the cost."
        )
    if result.unmodelled:
        missing = [word for total, word in _CONSEQUENCES.items() if total in result.unmodelled]
        yield f"{listed(missing).capitalize()} are not modelled, and were not weighed."
