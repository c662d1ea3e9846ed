"""The PIIs that a study replaces, with numbers or with distributions."""

import functools
import operator
from collections.abc import Mapping

from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import ANY_NUMBER
from hrasim.methods.assessment_values import graded_index
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.conditions import Assessed, Graded
from hrasim.methods.cream.catalogue import Catalogue
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, is_plain, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, lift

Replaced = Mapping[tuple[str, str], Number]


def read_piis(entry: Entry, catalogue: Catalogue) -> Replaced:
    replaced: dict[tuple[str, str], Number] = {}
    for name, row in catalogue.names.keyed(entry, "{training: {inadequate: 2}}").items():
        cpc = catalogue.cpcs[name]
        for level, cell in cpc.spellings.keyed(row, f"{{{cpc.levels[-1]}: 2}}").items():
            replaced[name, level] = (
                cell.parse(lambda value: parse_uncertain(value, ANY_NUMBER)) or 0.0
            )
        table = zip(cpc.levels, catalogue.columns.get("pii", {}).get(name, ()), strict=False)
        points = [point_of(replaced.get((name, level), pii)) for level, pii in table]
        for k in range(1, len(points)):
            if points[k] < points[k - 1]:
                row.warn(
                    "pii-out-of-order",
                    f"{cpc.levels[k]} now has a lower PII than {cpc.levels[k - 1]}, but effects, "
                    "levers and correlations still take it to be the worse level.",
                )
    return replaced


def index(
    cpc: Graded,
    inputs: ScenarioInputs,
    assessed: Assessed,
    table: tuple[float, ...],
    replaced: Replaced,
) -> PerEncounter[Value]:
    """The PII of the level that holds."""
    numbers = [
        replaced.get((cpc.name, level), pii) for level, pii in zip(cpc.levels, table, strict=True)
    ]
    # One look-up serves the plain PIIs. Each uncertain one adds a term, which is 0 at other levels.
    plain_piis = tuple(number if is_plain(number) else 0.0 for number in numbers)
    terms = [graded_index(cpc, inputs, assessed, plain_piis)]
    for level, number in zip(cpc.levels, numbers, strict=True):
        if not is_plain(number):
            holds = graded_index(
                cpc, inputs, assessed, tuple(float(other == level) for other in cpc.levels)
            )
            factor = Factor(f"pii/{cpc.name}/{level}", "pii", f"PII of {cpc.title}: {level}")
            terms.append(lift(operator.mul, holds, inputs.number(number, factor)))
    return functools.reduce(functools.partial(lift, operator.add), terms)
