"""What is said in place of a total that no outcome gives a number for."""

from hrasim.parts.accidents.consequences import NOT_MODELLED
from hrasim.parts.accidents.risk import OUTCOME_KEYS
from hrasim.results.values import Output


def not_modelled_sentence(output: Output) -> str:
    return (
        f"{output.label}: {NOT_MODELLED}, since no outcome gives its {OUTCOME_KEYS[output.name]}."
    )
