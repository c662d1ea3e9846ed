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
from hrasim.parts.accidents.keys import AccidentFields, OutcomeFields
from hrasim.parts.accidents.risk import TOTALS, Accident, Accidents
from hrasim.parts.base import Reader
from hrasim.parts.shares import check_shares
from hrasim.uncertainty.distributions import Distribution, Number, is_plain

_EXAMPLE = "{grounding: {task: make_turn, exposures_per_year: 4200}}"
_MOST_OWN_POINTS = 30
_TOP_OF_A_FORMULA = 1000.0


class _StudyKeys(Fields):
    accidents: Annotated[
        Any,
        Holds(MapOf(AccidentFields)),
        Key(defines="accident", are_outputs=True, help="What a failed task can lead to."),
    ] = None


class _ScenarioKeys(Fields):
    accidents: Annotated[
        Any, Holds(MapOf(KeysOf(AccidentFields, changes=True))), Key(refers_to="accident")
    ] = None


class AccidentsReader(Reader):
    study_keys, scenario_keys = _StudyKeys, _ScenarioKeys
    baseline: Accidents | None

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._earlier, self._entries = earlier, _by_name(study["accidents"], earlier)
        written = study["situations"].value
        self._situations = Names(
            "situation", map(str.strip, written) if isinstance(written, dict) else ()
        )
        self._currency = str(study["economics"]["currency"].value or "").strip()
        self._fatalities: list[float] = []
        self._all: list[Accident] = []
        self.names = [*self._entries, *TOTALS] if self._entries else []
        for name in (name for name in TOTALS if name in earlier and self._entries):
            study["accidents"].fail(f"these add the output {quoted(name)}. Rename the study's own.")
        self.baseline = self._part(self._entries, {})

    def changed(self, name: str, scenario: Entry) -> Accidents | None:
        changes = {}
        for key, entry in scenario["accidents"].items("{grounding: {given_failure: 1e-4}}"):
            own = entry.holding(key).parse(parse_id)
            if own in self._entries and entry.items("{given_failure: 1e-4}"):
                changes[own] = entry.holding(_merged(self._entries[own].value, entry.value))
            elif own is not None and own not in self._entries:
                entry.fail(f"{unknown('accident', own, self._entries)} A scenario cannot add one.")
        return (
            self._part(changes, self.baseline.accidents)
            if changes and self.baseline
            else self.baseline
        )

    def _part(
        self, entries: Mapping[str, Entry], others: Mapping[str, Accident]
    ) -> Accidents | None:
        read = {name: own for name, entry in entries.items() if (own := self._read(name, entry))}
        self._all += read.values()
        if not entries or len(read) < len(entries):
            return None
        return Accidents({**others, **read}, self._currency, self._fatalities)

    def _read(self, name: str, entry: Entry) -> Accident | None:
        known, fields = len(entry.problems), entry.read(AccidentFields)
        if fields is None:
            return None
        if fields.task not in self._earlier:
            entry["task"].fail(unknown("task", fields.task, self._earlier))
        if fields.situation is not None:
            fields = fields.model_copy(
                update={"situation": entry["situation"].parse(self._situations.parse)}
            )
        written = entry["outcomes"].items(
            "{refloated: {share: 0.98, loss: 5e5}, wrecked: {share: 0.02}}"
        )
        outcomes = {
            key.strip(): found for key, own in sorted(written) if (found := own.read(OutcomeFields))
        }
        for _, own in written if len(written) > 1 else ():
            if isinstance(own.value, dict) and not own["share"].given:
                own["share"].fail("this is missing. Give the outcome's share of these accidents.")
        if len(entry.problems) > known:
            return None
        check_shares(
            entry["outcomes"], [own.share for own in outcomes.values()], "outcome", "accident"
        )
        return Accident(name, fields, outcomes)

    def finish(self, scenarios: Mapping[str, Entry]) -> None:
        self._fatalities += _fn_points(
            own.fatalities for a in self._all for own in a.outcomes.values()
        )


def _by_name(entry: Entry, earlier: Collection[str]) -> dict[str, Entry]:
    items = entry.items(_EXAMPLE)
    if len(items) > limits.ACCIDENTS:
        entry.fail(f"these pass the limit of {limits.ACCIDENTS:,}. Split the study.")
        return {}
    found: dict[str, Entry] = {}
    for key, own in items:
        name = own.holding(key).parse(parse_id)
        if name in earlier or name in found or name in TOTALS:
            own.fail(f"{quoted(name)} is already the name of an output. Choose another.")
        elif name is not None:
            found[name] = own
    return found


def _merged(old: dict[str, Any], new: dict[str, Any]) -> Placed:
    """Outcomes are replaced entry by entry."""
    merged = Placed(old, new)
    before, after = old.get("outcomes"), new.get("outcomes")
    if isinstance(before, dict) and isinstance(after, dict):
        both = (k for k in after if isinstance(before.get(k), dict) and isinstance(after[k], dict))
        merged["outcomes"] = Placed(
            before, after, {key: Placed(before[key], after[key]) for key in both}
        )
    return merged


def _fn_points(fatalities: Iterable[Number]) -> list[float]:
    """1, 2, 5, 10 and so on as far as the greatest number of dead, and the study's own numbers."""
    numbers = [number for number in fatalities if number != 0]
    if not numbers:
        return []
    own = {number for number in numbers if is_plain(number)}
    top = max(map(_top, numbers))
    steps = (
        step * 10.0**power
        for power in range(int(math.log10(max(top, 1))) + 1)
        for step in (1, 2, 5)
    )
    return sorted(
        {1.0, *(n for n in steps if n <= top), *(own if len(own) <= _MOST_OWN_POINTS else ())}
    )


def _top(number: Number) -> float:
    if isinstance(number, Distribution):
        return (
            min(number.ends[1], 1e9)
            if math.isfinite(number.ends[1])
            else min(float(number.quantile(np.array([0.999]))[0]), 1e9)
        )
    return number if is_plain(number) else _TOP_OF_A_FORMULA
