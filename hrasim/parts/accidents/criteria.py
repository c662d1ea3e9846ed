"""Criteria for the risk: individual risk for groups of people, and bounds on the F–N curve."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.forms import uncertain
from hrasim.format.keys import Key
from hrasim.format.names import Source, Title, parse_id
from hrasim.format.numbers import Domain
from hrasim.format.shapes import Holds, MapOf
from hrasim.model.evaluation import Evaluation
from hrasim.model.explanation import Explanation
from hrasim.model.part import Part
from hrasim.model.quantity import Quantity
from hrasim.model.tolerability import Criterion, HasCriteria
from hrasim.parts.accidents.explanations import criteria_explanations
from hrasim.parts.accidents.risk import PLL, Accidents, gives
from hrasim.parts.base import Reader
from hrasim.parts.share_checks import slack_for
from hrasim.symbolic.functions import is_constant, largest, where_less
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import point_or_zero
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.shares import average

FN = "fn"
_FREQUENCY = Domain("a yearly risk", 0, above_low=True)
_USUAL = (
    "Secondary sources give 1e-3 a year for crew and 1e-4 for passengers, and 1e-6 as negligible."
)
_EVERY_N_UP_TO, _STEP_OF_N = 20, 1.05


def risk_of(group: str) -> str:
    """Return the name of a group's output."""
    return f"individual_risk_{group}"


class GroupFields(Fields):
    title: Title = None
    people: Annotated[Any, *uncertain(Domain("a number of people", above_low=True))] = Field(
        description="How many are in it, with all who take turns in the role."
    )
    share: Annotated[Any, *uncertain(Domain("a share", 0, 1)), Key(label="share of the deaths")] = (
        Field(1.0, description="Its part of the deaths.")
    )
    intolerable: Annotated[
        float, *_FREQUENCY.field, Key(label="intolerable above", help=_USUAL)
    ] = Field(description="The yearly chance of death above which the risk is intolerable.")
    negligible: Annotated[float, *_FREQUENCY.field, Key(label="negligible up to")] = Field(
        description="The yearly chance of death up to which the risk is negligible."
    )
    source: Source = None


class FnFields(Fields):
    n: Annotated[float, *Domain("a number of fatalities", above_low=True).field, Key(label="N")] = (
        Field(description="The number of dead at which the two bounds are given.")
    )
    intolerable: Annotated[float, *_FREQUENCY.field, Key(label="intolerable above")] = Field(
        description="The accidents a year, with at least so many dead, above which the risk is intolerable."
    )
    negligible: Annotated[float, *_FREQUENCY.field, Key(label="negligible up to")] = Field(
        description="The accidents a year, with at least so many dead, up to which it is negligible."
    )
    slope: Annotated[float, *Domain("a slope", 0, 5).field] = Field(
        1.0, description="At 1, ten times the dead may happen a tenth as often."
    )
    source: Source = None


class CriteriaFields(Fields):
    groups: Annotated[
        Any,
        Holds(MapOf(GroupFields)),
        Key(
            defines="group", is_implied=True, help="Groups of people, each with bounds on its risk."
        ),
    ] = None
    fn: Annotated[Any, Holds(FnFields), Key(label="F–N bounds")] = None
    source: Source = None


@dataclass(frozen=True, eq=False)
class Criteria(Part, HasCriteria):
    groups: Mapping[str, GroupFields]
    fn: FnFields | None

    @cached_property
    def _outputs(self) -> dict[str, str]:
        return {risk_of(name): name for name in self.groups}

    def _title(self, group: str) -> str:
        return self.groups[group].title or group

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            output: Quantity(
                output,
                f"Individual risk: {self._title(group)}",
                "a year",
                "number",
                reads=(PLL,),
                formulas=formulas_among([self.groups[group].people, self.groups[group].share]),
            )
            for output, group in self._outputs.items()
        }

    def formula(self, name: str, values: Evaluation) -> Value:
        group = self._outputs[name]

        def number(key: str) -> Value:
            factor = Factor(
                f"criteria/groups/{group}/{key}", "accident", f"{self._title(group)}: {key}"
            )
            return average(values.number(getattr(self.groups[group], key), factor))

        return values.value(PLL) * number("share") / number("people")

    def criteria(self, values: Evaluation) -> list[Criterion]:
        found = []
        for output, name in self._outputs.items():
            group, risk = self.groups[name], values.value(output)
            title = self.quantities[output].title
            found.append(Criterion(name, title, risk, [risk], group.intolerable, group.negligible))
        return [*found, _fn_criterion(self.fn, values)] if self.fn else found


def _fn_criterion(bounds: FnFields, values: Evaluation) -> Criterion:
    """Each F(N) is moved along the bounds' slope to their own N, so one pair of numbers judges all.

    A curve is flat between the numbers that outcomes kill, and the bounds fall, so it is nearest to
    them at one of those numbers.
    """
    accidents = next(part for part in values.scenario.parts if isinstance(part, Accidents))
    tolls = accidents.tolls(values)

    def moved(numbers: Sequence[Value]) -> list[Value]:
        curve = accidents.frequencies_of_at_least(numbers, values)
        return [
            where_less(
                dead, 1.0, 0.0, frequency * (largest([dead, 1.0]) / bounds.n) ** bounds.slope
            )
            for dead, frequency in zip(numbers, curve, strict=True)
        ]

    fixed = [toll for toll in tolls if is_constant(toll)]
    if len(fixed) < len(tolls):  # The mean curve is then smooth.
        fixed += _fine_points(max(accidents.fatalities))
    risk = largest([0.0, *moved(tolls)])
    parts = [0.0, *moved(fixed)]
    return Criterion(FN, "Societal risk (F–N)", risk, parts, bounds.intolerable, bounds.negligible)


def _fine_points(most_drawn: float) -> list[float]:
    top = 2.5 * most_drawn  # The points that are drawn go up by as much.
    steps = max(math.ceil(math.log(top / _EVERY_N_UP_TO, _STEP_OF_N)), 0)
    wide = _EVERY_N_UP_TO * _STEP_OF_N ** np.arange(1, steps + 1)
    return [*map(float, range(1, min(_EVERY_N_UP_TO, math.ceil(top)) + 1)), *wide.tolist()]


class _CriteriaStudyKeys(Fields):
    criteria: Annotated[Any, Holds(CriteriaFields), Key(label="risk criteria")] = None


class _CriteriaScenarioKeys(Fields):
    """Every scenario is judged by the same criteria."""


class CriteriaReader(Reader):
    study_keys, scenario_keys = _CriteriaStudyKeys, _CriteriaScenarioKeys

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        entry, known = study["criteria"], len(study.problems)
        self.names, self.baseline = [], None
        if not entry.given or entry.read(CriteriaFields) is None:
            return
        groups = {}
        for key, written in entry["groups"].items(
            "{crew: {people: 20, intolerable: 1e-3, negligible: 1e-6}}"
        ):
            name = written.holding(key).parse(parse_id)
            if name == FN:
                written.fail(
                    f"{quoted(FN)} names the criterion of the F–N curve. Choose another name."
                )
            elif name is not None:
                self.names.append(risk_of(name))
                if group := written.read(GroupFields):
                    groups[name] = group
                    _check_bounds(written, group)
        if groups and len(study.problems) == known:
            _warn_unless_shares_sum_to_one(entry["groups"], groups.values())
        fn = entry["fn"].read(FnFields) if entry["fn"].given else None
        if fn:
            _check_bounds(entry["fn"], fn)
        if not entry["groups"].value and not entry["fn"].given:
            entry.fail("this has no criterion. Give groups or fn, or remove it.")
        elif not gives(study.value, "fatalities"):
            entry.fail(
                "these judge deaths, and no accident has an outcome with fatalities. Add one."
            )
        if len(study.problems) == known:
            self.baseline = Criteria(groups, fn)

    def changed(self, name: str, scenario: Entry) -> Part | None:
        return self.baseline

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        return criteria_explanations(document)


def _warn_unless_shares_sum_to_one(entry: Entry, groups: Iterable[GroupFields]) -> None:
    """Groups may overlap, or leave people out, so their shares are used as written."""
    shares = [group.share for group in groups]
    if formulas_among(shares):
        return
    whole = math.fsum(map(point_or_zero, shares))
    if abs(whole - 1) <= slack_for(shares):
        return
    consequence = (
        "no group's risk counts the other deaths. Add a group for them, unless that is meant."
        if whole < 1
        else "some deaths count in more than one group. Give each its share, unless they overlap."
    )
    entry.warn("shares-of-deaths", f"the shares of the deaths sum to {whole:.3g}, so {consequence}")


def _check_bounds(entry: Entry, bounds: GroupFields | FnFields) -> None:
    if bounds.negligible > bounds.intolerable:
        entry["negligible"].fail("this is above the intolerable bound. Swap the two.")
