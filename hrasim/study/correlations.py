"""Read `correlations`, and give every scenario its copula."""

import dataclasses
import fnmatch
import functools
import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from hrasim import limits
from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.keys import FACTOR, Key
from hrasim.format.names import parse_text, squashed
from hrasim.format.numbers import Domain
from hrasim.format.shapes import TEXT, Holds, ListOf, OneOf
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.notes import Severity
from hrasim.uncertainty.conditional_scores import (
    Shortfall,
    condition_scores,
    numbers_held_together,
    with_stand_ins,
)
from hrasim.uncertainty.copula import ROUND_OFF, Copula, LinkedSet, Matrix, linked_sets
from hrasim.uncertainty.factor_inventory import FactorInventory
from hrasim.uncertainty.factors import Factor

_EXAMPLE = "[{between: cpcs, correlation: 0.3}]"
_ALL_CONDITIONS = "cpcs"


class CorrelationFields(Fields):
    between: Annotated[Any, Holds(OneOf(TEXT, ListOf(TEXT))), Key(refers_to=FACTOR)] = Field(
        description="Factors or patterns, such as [organisation, training], or cpcs for all CPCs."
    )
    correlation: Annotated[float, *Domain("a correlation", -1, 1).field] = Field(
        description="A number from -1 to 1."
    )


class _Correlation(NamedTuple):
    entry: Entry
    names: list[str]
    size: float
    by_name: list[str]
    """The factors that it names outright, rather than by a pattern."""


class _Factors:
    """All the factors that the study and its scenarios have, uncertain or not."""

    def __init__(
        self, scenarios: Mapping[str, Scenario], inventory_of: Callable[[str], FactorInventory]
    ) -> None:
        self._parts = [part for scenario in scenarios.values() for part in scenario.parts]
        self._worked_out = {f"quantities/{name}" for name in scenarios[BASELINE].quantities}
        self.inventories = {name: inventory_of(name) for name in scenarios}
        self.by_scenario: dict[str, dict[str, Factor]] = {}
        for name, scenario in scenarios.items():
            conditions = {
                factor.name: factor for part in scenario.parts for factor in part.conditions
            }
            self.by_scenario[name] = self.inventories[name].factors | conditions
        self.known: dict[str, Factor] = {}
        """Every factor by name, as the first scenario that has it describes it."""
        for factors in reversed(self.by_scenario.values()):
            self.known |= factors
        self.drawn: set[str] = set()
        """The names of the factors that are uncertain in some scenario."""
        self._unordered: set[str] = set()
        for inventory in self.inventories.values():
            self.drawn.update(factor.name for factor in inventory.columns.values())
            self._unordered |= inventory.unordered

    def numbers_of(self, scenario: str, names: Collection[str]) -> dict[str, Factor]:
        """Return the random numbers that a scenario draws for some factors, each with its factor."""
        columns = self.inventories[scenario].columns
        return {number: factor for number, factor in columns.items() if factor.name in names}

    def named(self, text: str) -> str | None:
        """Return the factor that some text names outright, in any spelling of a condition, or None."""
        spelt = (part.condition_named(text) for part in self._parts)
        return text if text in self.known else next(filter(None, spelt), None)

    def matching(self, value: Any) -> list[str]:
        """Return the factors that one item of `between` stands for: a name, a pattern, or `cpcs`."""
        text = parse_text(value)
        if name := self.named(text):
            found = [name]
        elif squashed(text) == _ALL_CONDITIONS:
            found = [name for name, factor in self.known.items() if factor.is_condition]
            if not found:
                raise Invalid("this study has no CPCs. Name the factors to link.")
        else:
            found = [name for name in self.known if fnmatch.fnmatchcase(name, text)]
            if not found:
                raise Invalid(self._advice(text))
            found = [
                name for name in found if name in self.by_scenario[BASELINE] or name in self.drawn
            ]
        if unordered := sorted(self._unordered.intersection(found)):
            raise Invalid(
                f"{listed(unordered)} cannot be linked, for want of an order from low to high. "
                "Name only conditions, single numbers and effects."
            )
        return found

    def _advice(self, text: str) -> str:
        """Say why some text names no factor, and what to write in its place."""
        if meant := [name for name in self.known if name.endswith(f"/{text}")]:
            return f"unknown factor {quoted(text)}. Write {listed(sorted(meant), 'or')}."
        if text in self._worked_out or f"quantities/{text}" in self._worked_out:
            return (
                f"{quoted(text)} is worked out, not drawn. Link the factors that it is made from."
            )
        return unknown("factor", text, sorted(self.known))


def with_correlations(
    entry: Entry, scenarios: dict[str, Scenario], inventory_of: Callable[[str], FactorInventory]
) -> dict[str, Scenario]:
    """Return the scenarios, each with its copula. They must have no problem so far.

    They come back as they are if nothing is linked, or if the correlations have a problem.
    """
    elements = entry.elements(_EXAMPLE)
    if not elements:
        return scenarios
    factors = _Factors(scenarios, inventory_of)
    correlations = [found for element in elements if (found := _read_correlation(element, factors))]
    as_written = factors.by_scenario[BASELINE]
    names = sorted(
        {name for correlation in correlations for name in correlation.names},
        key=lambda name: (name not in as_written, name),
    )
    if len(names) > limits.LINKED_FACTORS:
        entry.fail(
            f"these name {len(names):,} factors, and pass the limit of {limits.LINKED_FACTORS}. "
            "Link fewer, or make them multiples of one uncertain quantity."
        )
    if entry.problems:
        return scenarios
    matrix, setters = _correlation_matrix(names, correlations)
    sets = list(linked_sets(matrix))
    for rows in sets:
        if not _is_positive_semidefinite(matrix, rows):
            _refuse_impossible(matrix, rows, names, setters, correlations, factors.drawn)
    if entry.problems:
        return scenarios

    @functools.cache
    def copula_of_baseline(members: tuple[Factor, ...]) -> Copula:
        """`members` has a factor for each of `names`, as some scenario's method describes it."""
        linked: dict[str, LinkedSet] = {}
        for rows in sets:
            in_set = tuple(members[k] for k in rows)
            count = sum(member.name in as_written for member in in_set)
            uncertain = [member for member in in_set if member.name in factors.drawn]
            joint = _joint_factor(uncertain if uncertain else in_set)
            found = LinkedSet(in_set, matrix[np.ix_(rows, rows)], count, joint)
            linked |= dict.fromkeys(found.rows, found)
        return with_scores(Copula(linked), BASELINE, {})

    def with_scores(copula: Copula, name: str, settled: Mapping[str, Factor]) -> Copula:
        groups, numbers = with_stand_ins(together[name], drawn[name])
        copula, shortfalls = condition_scores(
            copula, numbers, numbers_held_together(groups, numbers), settled
        )
        _warn_of_shortfalls(entry, name, shortfalls)
        return copula

    drawn = {name: factors.numbers_of(name, set(names)) for name in scenarios}
    together = {name: list(scenario.assessed_together()) for name, scenario in scenarios.items()}
    held_together = {name: numbers_held_together(together[name], drawn[name]) for name in scenarios}
    linked = {}
    for name, scenario in scenarios.items():
        described = factors.known | factors.by_scenario[name]
        copula = copula_of_baseline(tuple(described[member] for member in names))
        copula = with_scores(copula, name, drawn[BASELINE])
        linked[name] = scenario.following(
            dataclasses.replace(scenario.random_numbers, copula=copula)
        )
    _warn_if_idle(correlations, factors, held_together, names, setters)
    return linked


def _warn_of_shortfalls(entry: Entry, scenario: str, shortfalls: Sequence[Shortfall]) -> None:
    if shortfalls:
        where = "" if scenario == BASELINE else f" in scenario {quoted(scenario)}"
        entry.warn(
            "weakened-correlation",
            f"{listed(shortfall.number for shortfall in shortfalls)}{where} cannot be as closely "
            f"linked as written to all of {listed(shortfalls[0].others)}, since those are drawn "
            "apart from each other. The links are weaker than written. To have them in full, assess "
            "the linked CPCs in one place, such as the study's context.",
            Severity.GRAVE,
        )


def _read_correlation(entry: Entry, factors: _Factors) -> _Correlation | None:
    fields = entry.read(CorrelationFields)
    if fields is None:
        return None
    between = entry["between"]
    elements = between.elements("") if isinstance(between.value, list) else [between]
    found = [element.parse(factors.matching) for element in elements]
    if None in found:
        return None
    names = sorted(set(itertools.chain.from_iterable(filter(None, found))))
    by_name = [name for element in elements if (name := factors.named(parse_text(element.value)))]
    if len(names) < 2 and len(by_name) == len(elements):
        between.fail("a correlation needs two different factors. Name another, or give a pattern.")
    return _Correlation(entry, names, fields.correlation, by_name)


def _correlation_matrix(
    names: list[str], correlations: list[_Correlation]
) -> tuple[Matrix, np.ndarray]:
    """Return each pair's correlation, and the number of the last entry that set it, or -1."""
    matrix, setters = np.zeros((len(names),) * 2), np.full((len(names),) * 2, -1)
    places = {name: place for place, name in enumerate(names)}
    for number, correlation in enumerate(correlations):
        rows = [places[name] for name in correlation.names]
        matrix[np.ix_(rows, rows)], setters[np.ix_(rows, rows)] = correlation.size, number
    np.fill_diagonal(matrix, 1)
    np.fill_diagonal(setters, -1)
    return matrix, setters


def _is_positive_semidefinite(matrix: Matrix, rows: list[int]) -> bool:
    return bool(np.linalg.eigvalsh(matrix[np.ix_(rows, rows)])[0] >= -ROUND_OFF)


def _refuse_impossible(
    matrix: Matrix,
    rows: list[int],
    names: list[str],
    setters: np.ndarray,
    correlations: list[_Correlation],
    drawn: Collection[str],
) -> None:
    """Note that the correlations among these rows cannot all hold, and how far to shrink them.

    The message names a set of factors that is still impossible, and from which none can be spared.
    """
    shrink = 1 / (1 - np.linalg.eigvalsh(matrix[np.ix_(rows, rows)])[0])
    for spare in reversed(rows):
        fewer = [row for row in rows if row != spare]
        if not _is_positive_semidefinite(matrix, fewer):
            rows = fewer
    pairs = list(itertools.combinations(rows, 2))
    guilty = [correlations[k] for k in sorted({setters[pair] for pair in pairs} - {-1})]
    entries = listed(f"{correlation.entry.path} ({correlation.size:g})" for correlation in guilty)
    unset = [f"{names[i]} with {names[j]}" for i, j in pairs if setters[i, j] < 0]
    hint = f" No entry links {listed(unset[:3], 'or')}, which counts as 0." if unset else ""
    if fixed := [names[k] for k in rows if names[k] not in drawn]:
        hint += f" {listed(fixed)} must fit too, though not uncertain: name only those that are."
    guilty[-1].entry.fail(
        f"no factors can go together as {entries} would have {listed(names[k] for k in rows)} do: "
        f"the matrix is not positive semi-definite.{hint} "
        f"{'Link such pairs too, or bring' if unset else 'Bring'} the correlations nearer to 0. "
        f"They would all hold at {math.floor(shrink * 100 + 1e-6) / 100:g} times their size."
    )


def _joint_factor(members: Sequence[Factor]) -> Factor:
    """Return the one factor that stands for some linked ones, where an analysis needs independence."""
    ordered = sorted(members, key=lambda member: member.name)
    names = tuple(member.name for member in ordered)
    if len(ordered) == 1:
        return ordered[0]._replace(members=names)
    kind = "cpc" if all(member.kind == "cpc" for member in ordered) else "linked"
    is_condition = any(member.is_condition for member in ordered)
    return Factor("+".join(names), kind, f"Linked: {listed(names)}", is_condition, members=names)


def _warn_if_idle(
    correlations: list[_Correlation],
    factors: _Factors,
    held_together: Mapping[str, Mapping[str, Collection[str]]],
    names: list[str],
    setters: np.ndarray,
) -> None:
    """Warn of each correlation that changes nothing, or that names a factor that is not drawn.

    `held_together` has, by scenario, the random numbers that hold beside each one at some task.
    `setters` has, for each pair of `names`, the number of the entry that set its correlation.
    """
    places = {name: place for place, name in enumerate(names)}
    acting = set()
    for scenario, neighbours in held_together.items():
        owners = factors.inventories[scenario].columns
        for drawn, others in neighbours.items():
            rows = [places[owners[other].name] for other in others]
            acting.update(setters[places[owners[drawn].name], rows].tolist())
    for number, correlation in enumerate(correlations):
        fixed = [name for name in correlation.by_name if name not in factors.drawn]
        if not correlation.size:
            continue
        if len(correlation.names) > 1 and number not in setters:
            correlation.entry.warn(
                "unused-correlation", "this changes nothing, since later entries set all its pairs."
            )
        elif fixed:
            correlation.entry.warn(
                "unused-correlation",
                f"this does not act on {listed(fixed)}: a fixed value, a blend, a share or a formula has "
                "no draw to link. Link a formula's own inputs. For conditions that change together "
                "between encounters, use situations.",
            )
        elif number not in acting:
            correlation.entry.warn(
                "unused-correlation",
                "this changes nothing, since no two of its factors are uncertain at one task.",
            )
