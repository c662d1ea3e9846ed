"""Read `evidence`."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import OUTPUT, Key
from hrasim.format.names import Id, ItemId, Source, Title
from hrasim.format.numbers import Domain
from hrasim.model.evidence import Evidence
from hrasim.model.scenario import BASELINE, Scenario

_COUNT = Domain("a count", 0, 10**12, whole=True)
_IS_YEARLY_BY_KEYS: dict[tuple[str, ...], bool] = {
    ("failures", "trials"): False,
    ("events", "years"): True,
}


class EvidenceFields(Fields):
    id: ItemId = Field(description="A unique id.")
    output: Annotated[Id, Key(refers_to=OUTPUT)] = Field(
        description="The output that was observed."
    )
    title: Title = None
    scenario: Annotated[Id, Key(refers_to="scenario")] = Field(
        BASELINE, description="The scenario in which it was observed."
    )
    failures: Annotated[int | None, *_COUNT.field, Key(help="How many of the trials failed.")] = (
        None
    )
    trials: Annotated[
        int | None,
        *Domain("a number of trials", 1, 10**12, whole=True).field,
        Key(help="How many times the task was tried."),
    ] = None
    events: Annotated[int | None, *_COUNT.field, Key(help="How many happened in those years.")] = (
        None
    )
    years: Annotated[
        float | None,
        *Domain("a number of years", 0, 1e12, above_low=True).field,
        Key(help="How many years."),
    ] = None
    weight: Annotated[float, *Domain("a weight of evidence", 0, 1).field] = Field(
        1.0, description="Below 1, it discounts data that are not quite about this ship."
    )
    source: Source = None


def read_evidence(entry: Entry, scenarios: Mapping[str, Scenario]) -> tuple[Evidence, ...]:
    elements = entry.elements("[{id: simulator, output: berth, failures: 3, trials: 400}]")
    if len(elements) > limits.EVIDENCE:
        entry.fail(f"these pass the limit of {limits.EVIDENCE}. Add up those on one output.")
        return ()
    found: dict[str, Evidence] = {}
    for element in elements:
        known = len(entry.problems)
        fields = element.read(EvidenceFields)
        if fields is None or len(entry.problems) > known:
            continue
        if fields.id in found:
            element["id"].fail(f"duplicate id {quoted(fields.id)}. Give each its own id.")
        elif observation := _read_observation(
            element.at(f"evidence/{fields.id}"), fields, scenarios
        ):
            found[fields.id] = observation
    return tuple(found.values())


def _read_observation(
    entry: Entry, fields: EvidenceFields, scenarios: Mapping[str, Scenario]
) -> Evidence | None:
    given = tuple(key for pair in _IS_YEARLY_BY_KEYS for key in pair if entry[key].given)
    if fields.scenario not in scenarios:
        entry["scenario"].fail(unknown("scenario", fields.scenario, scenarios))
        return None
    scenario = scenarios[fields.scenario]
    if fields.output not in scenario.quantities:
        entry["output"].fail(unknown("output", fields.output, scenario.quantities))
        return None
    is_yearly = _IS_YEARLY_BY_KEYS.get(given)
    if is_yearly is None:
        entry.fail("give failures and trials, or else events and years.")
        return None
    count, exposure = (getattr(fields, key) for key in given)
    quantity, name = scenario.quantities[fields.output], quoted(fields.output)
    if is_yearly and quantity.yearly is None:
        advice = "Give failures and trials, or name" if quantity.is_probability else "Name"
        entry["output"].fail(
            f"{name} has no yearly rate of events. {advice} an accident or a quantity."
        )
    elif not is_yearly and not (quantity.is_probability or quantity.could_be_probability):
        entry["output"].fail(
            f"{name} is not a probability, so it has no trials. Give events and years."
        )
    elif not is_yearly and count > exposure:
        entry["failures"].fail(
            f"{count:,} failures cannot come of {exposure:,} trials. Check the two."
        )
    title = fields.title or fields.id
    return Evidence(
        fields.id, title, fields.output, scenario, count, exposure, is_yearly, fields.weight
    )
