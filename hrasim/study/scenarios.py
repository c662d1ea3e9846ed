"""Have each part read the study as written, and then each scenario's changes."""

from collections.abc import Iterable

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Entry
from hrasim.format.names import parse_id
from hrasim.model.part import Part
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.parts.base import Combined, Reader
from hrasim.parts.registry import READERS
from hrasim.study.combine import combined
from hrasim.study.keys import ScenarioFields


def read_scenarios(study: Entry) -> tuple[dict[str, Scenario], dict[str, None]]:
    """Every scenario that could be read, with the baseline first, and the names of the outputs."""
    readers: list[Reader] = []
    names: dict[str, None] = {}
    for reader in READERS:
        known = len(study.problems)
        readers.append(reader(study, dict(names)))
        taken = [name for name in readers[-1].names if name in names]
        if taken and len(study.problems) == known:
            study[next(iter(reader.study_keys.model_fields))].fail(
                f"this adds the output {quoted(taken[0])}. Rename the study's own."
            )
        names |= dict.fromkeys(readers[-1].names)
    if not names and not study.problems:
        study["tasks"].fail("this is missing. Give a list of tasks, or give quantities.")

    scenarios = {
        BASELINE: Scenario(BASELINE, BASELINE, _present(reader.baseline for reader in readers))
    }
    changes: dict[str, Entry] = {}
    written = _named_entries(study["scenarios"])
    for name, as_written in written.items():
        fields = as_written.read(ScenarioFields) if as_written.given else ScenarioFields()
        if fields is not None:
            entry = combined(name, written)
            parts = (reader.changed(name, entry) for reader in readers)
            combines = tuple(entry.value.parts)[:-1] if isinstance(entry.value, Combined) else ()
            scenarios[name] = Scenario(name, fields.title or name, _present(parts), combines)
            changes[name] = entry
    for finished in readers:
        finished.finish(changes)
    return scenarios, names


def _present(parts: Iterable[Part | None]) -> tuple[Part, ...]:
    return tuple(part for part in parts if part is not None)


def _named_entries(scenarios: Entry) -> dict[str, Entry]:
    items = scenarios.items("{with_aid: {effects: [{improve: training}]}}")
    if len(items) > limits.SCENARIOS:
        scenarios.fail(f"these pass the limit of {limits.SCENARIOS}. Split the study.")
        return {}
    entries: dict[str, Entry] = {}
    for key, entry in items:
        name = entry.holding(key).parse(parse_id)
        if name == BASELINE or name in entries:
            reason = "names the study as written" if name == BASELINE else "is used twice"
            entry.fail(f"{quoted(name)} {reason}. Choose another name.")
        elif name:
            entries[name] = entry
    return entries
