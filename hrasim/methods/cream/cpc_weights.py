"""The option `cpc_weights`: how much each CPC counts."""

from collections.abc import Mapping, Sequence

from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import WEIGHT
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.cream.catalogue import Catalogue
from hrasim.notes import Severity
from hrasim.symbolic.functions import divide, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, lift


def read_cpc_weights(entry: Entry, catalogue: Catalogue, influence: str) -> dict[str, Number]:
    """Return a weight for every CPC, or none if the option is not given."""
    if not entry.value:
        return {}
    if influence != "pii":
        entry.fail(f"influence: {influence} weighs the CPCs in its own way. Keep one of the two.")
    cells = catalogue.names.keyed(entry, "{training: 2}")
    given = {
        name: cell.parse(lambda value: parse_uncertain(value, WEIGHT)) or 0.0
        for name, cell in cells.items()
    }
    weights = {name: given.get(name, 1.0) for name in catalogue.cpcs}
    if not any(map(point_of, weights.values())):
        entry.fail("no CPC has weight. Give at least one some.")
    elif 1 < len(given) < len(weights) and abs(sum(map(point_of, given.values())) - 1) < 0.05:
        entry.warn(
            "weights-on-two-scales",
            "these sum to about 1, but each CPC that is left out gets 1 as well. Give every CPC a weight.",
            Severity.GRAVE,
        )
    return weights


def scaled_to_average_one(
    inputs: ScenarioInputs, weights: Mapping[str, Number], catalogue: Catalogue
) -> list[PerEncounter[Value]]:
    def factor(name: str) -> Factor:
        return Factor(
            f"method/cpc_weights/{name}", "weights", f"Weight of {catalogue.cpcs[name].title}"
        )

    def scale_of(*each: Value) -> Value:
        return divide(len(each), total(each))

    values: Sequence[PerEncounter[Value]] = [
        inputs.number(w, factor(name)) for name, w in weights.items()
    ]
    scale = lift(scale_of, *values)
    return [lift(lambda weight, by: weight * by, value, scale) for value in values]
