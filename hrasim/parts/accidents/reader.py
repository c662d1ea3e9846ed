"""Read `accidents`, and each scenario's changes to them."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any

import numpy as np

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Fields, Placed
from hrasim.format.keys import Key
from hrasim.format.names import Names, parse_id
from hrasim.format.shapes import Holds, KeysOf, MapOf
from hrasim.model.explanation import Explanation
from hrasim.notes import Severity
from hrasim.parts.accidents.explanations import accident_explanations
from hrasim.parts.accidents.keys import AccidentFields, OutcomeFields
from hrasim.parts.accidents.risk import EQUIVALENT_PLL, TOTALS, Accident, Accidents, gives
from hrasim.parts.base import Reader
from hrasim.parts.share_checks import check_shares
from hrasim.uncertainty.distributions import Distribution, Number, is_plain, point_or_zero

_EXAMPLE = "{grounding: {task: make_turn, exposures_per_year: 4200}}"
_MOST_WRITTEN_POINTS = 30
_TOP_OF_A_FORMULA = 1000.0


class _AccidentsStudyKeys(Fields):
    accidents: Annotated[
        Any,
        Holds(MapOf(AccidentFields)),
        Key(defines="accident", are_outputs=True, help="What a failed task can lead to."),
    ] = None


class _AccidentsScenarioKeys(Fields):
    accidents: Annotated[
        Any,
        Holds(MapOf(KeysOf(AccidentFields, changes=True))),
        Key(refers_to="accident", is_rare=True),
    ] = None


class AccidentsReader(Reader):
    study_keys, scenario_keys = _AccidentsStudyKeys, _AccidentsScenarioKeys
    baseline: Accidents | None

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._earlier, self._entries = earlier, _by_name(study["accidents"], earlier)
        written = study["situations"].value
        self._situations = Names(
            "situation", map(str.strip, written) if isinstance(written, dict) else ()
        )
        self._currency = str(study["economics"]["currency"].value or "").strip()
        self._fatalities: list[float] = []
        self._in_all_scenarios: list[Accident] = []
        self._has_injuries = gives(study.value, "injuries")
        self._has_fn_bounds = study["criteria"]["fn"].given
        self._outcomes_under_one_death: set[tuple[str, str]] = set()
        totals = (*TOTALS, EQUIVALENT_PLL) if self._has_injuries else TOTALS
        self.names = [*self._entries, *totals] if self._entries else []
        for name in totals:
            if self._entries and (name in earlier or name in self._entries):
                study["accidents"].fail(
                    f"these add the output {quoted(name)}. Rename the study's own."
                )
        self.baseline = self._read_part(self._entries, {})
        if self.baseline:
            self._warn_of_harmless_accidents(self.baseline.accidents)

    def changed(self, name: str, scenario: Entry) -> Accidents | None:
        changes = {}
        for key, entry in scenario["accidents"].items("{grounding: {given_failure: 1e-4}}"):
            accident = entry.holding(key).parse(parse_id)
            if accident in self._entries and entry.items("{given_failure: 1e-4}"):
                changes[accident] = entry.holding(
                    _merged(self._entries[accident].value, entry.value)
                )
            elif accident is not None and accident not in self._entries:
                entry.fail(
                    f"{unknown('accident', accident, self._entries)} A scenario cannot add one."
                )
        if changes and self.baseline:
            return self._read_part(changes, self.baseline.accidents)
        return self.baseline

    def _read_part(
        self, entries: Mapping[str, Entry], others: Mapping[str, Accident]
    ) -> Accidents | None:
        """Return the accidents in `entries`, with the `others` that they do not replace. None on a
        problem.
        """
        read = {
            name: accident
            for name, entry in entries.items()
            if (accident := self._read(name, entry))
        }
        self._in_all_scenarios += read.values()
        if not entries or len(read) < len(entries):
            return None
        return Accidents({**others, **read}, self._currency, self._fatalities, self._has_injuries)

    def _read(self, name: str, entry: Entry) -> Accident | None:
        problems_before, fields = len(entry.problems), entry.read(AccidentFields)
        if fields is None:
            return None
        if fields.task is None:
            _warn_if_a_task_may_be_meant(entry, fields)
        elif fields.task not in self._earlier:
            entry["task"].fail(unknown("task", fields.task, self._earlier))
        if fields.situation is not None:
            fields = fields.model_copy(
                update={"situation": entry["situation"].parse(self._situations.parse)}
            )
        written = entry["outcomes"].items(
            "{refloated: {share: 0.98, loss: 5e5}, wrecked: {share: 0.02}}"
        )
        outcomes = {}
        for key, cell in sorted(written):
            if outcome := cell.read(OutcomeFields):
                outcomes[key.strip()] = outcome
        for _, cell in written:
            if len(written) > 1 and isinstance(cell.value, dict) and not cell["share"].given:
                cell["share"].fail("this is missing. Give the outcome's share of these accidents.")
        if len(entry.problems) > problems_before:
            return None
        check_shares(
            entry["outcomes"],
            [outcome.share for outcome in outcomes.values()],
            "outcome",
            "accident",
        )
        if self._has_fn_bounds:
            self._warn_of_less_than_one_death(name, entry["outcomes"], outcomes)
        return Accident(name, fields, outcomes)

    def _warn_of_less_than_one_death(
        self, accident: str, entry: Entry, outcomes: Mapping[str, OutcomeFields]
    ) -> None:
        """Warn once of each such outcome, though a scenario that changes its accident reads it again."""
        for name, outcome in outcomes.items():
            dead = point_or_zero(outcome.fatalities)
            if 0 < dead < 1 and (accident, name) not in self._outcomes_under_one_death:
                self._outcomes_under_one_death.add((accident, name))
                entry[name]["fatalities"].warn(
                    "less-than-one-death",
                    f"the F–N curve starts at one death, so its bounds do not judge an outcome with "
                    f"{dead:.3g}. If that is an average, split it into outcomes with whole numbers.",
                    Severity.GRAVE,
                )

    def _warn_of_harmless_accidents(self, accidents: Mapping[str, Accident]) -> None:
        """Warn of an accident with no outcomes among others that have some: the totals leave it out."""
        if not any(accident.outcomes for accident in accidents.values()):
            return
        for name, accident in accidents.items():
            if not accident.outcomes:
                self._entries[name].warn(
                    "accident-without-outcomes",
                    "this has no outcomes, so it adds no deaths and no losses to the totals. Give it "
                    "outcomes, with fatalities of 0 if it is harmless.",
                    Severity.GRAVE,
                )

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        return accident_explanations(document)

    def finish(self, scenarios: Mapping[str, Entry]) -> None:
        self._fatalities += _fn_points(
            outcome.fatalities
            for accident in self._in_all_scenarios
            for outcome in accident.outcomes.values()
        )


def _warn_if_a_task_may_be_meant(entry: Entry, fields: AccidentFields) -> None:
    frequency = point_or_zero(fields.exposures_per_year) * point_or_zero(fields.given_failure)
    if frequency > 1:
        entry.warn(
            "accident-without-a-task",
            f"this has no task, so it happens {frequency:,.3g} times a year. If that is how often a task "
            "is done, name the task.",
            Severity.GRAVE,
        )


def _by_name(entry: Entry, earlier: Collection[str]) -> dict[str, Entry]:
    """Return each accident's entry by its name, which no `earlier` output may have."""
    items = entry.items(_EXAMPLE)
    if len(items) > limits.ACCIDENTS:
        entry.fail(f"these pass the limit of {limits.ACCIDENTS:,}. Split the study.")
        return {}
    by_name: dict[str, Entry] = {}
    for key, accident in items:
        name = accident.holding(key).parse(parse_id)
        if name in earlier or name in by_name or name in TOTALS:
            accident.fail(f"{quoted(name)} is already the name of an output. Choose another.")
        elif name is not None:
            by_name[name] = accident
    return by_name


def _merged(old: dict[str, Any], new: dict[str, Any]) -> Placed:
    """Return an accident with a scenario's changes. Its outcomes are replaced key by key."""
    merged = Placed(old, new)
    before, after = old.get("outcomes"), new.get("outcomes")
    if isinstance(before, dict) and isinstance(after, dict):
        both = (
            key
            for key in after
            if isinstance(before.get(key), dict) and isinstance(after[key], dict)
        )
        merged["outcomes"] = Placed(
            before, after, {key: Placed(before[key], after[key]) for key in both}
        )
    return merged


def _fn_points(fatalities: Iterable[Number]) -> list[float]:
    """Return the N of the F–N curve: 1, 2, 5, 10 and so on up to the most dead, and those written."""
    numbers = [number for number in fatalities if number != 0]
    if not numbers:
        return []
    top = max(map(_most_fatalities, numbers))
    points = {1.0}
    for power in range(int(math.log10(max(top, 1))) + 1):
        round_numbers = (step * 10.0**power for step in (1, 2, 5))
        points.update(number for number in round_numbers if number <= top)
    written = {number for number in numbers if is_plain(number)}
    if len(written) <= _MOST_WRITTEN_POINTS:
        points |= written
    return sorted(points)


def _most_fatalities(number: Number) -> float:
    """Return how far the F–N curve must reach for a number of dead: its end, or its 99.9th percentile."""
    if isinstance(number, Distribution):
        _, top = number.ends
        if not math.isfinite(top):
            top = np.asarray(number.quantile(np.array([0.999]))).item()
        return min(top, 1e9)
    return number if is_plain(number) else _TOP_OF_A_FORMULA
