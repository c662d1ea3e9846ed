"""Read `event_trees`."""

import graphlib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Entry
from hrasim.format.names import parse_id, parse_text
from hrasim.methods.references import RAUZY
from hrasim.model.explanation import Explanation
from hrasim.parts.base import Reader
from hrasim.parts.event_trees.keys import EventTreeFields, EventTreeScenarioKeys, EventTreeStudyKeys
from hrasim.parts.event_trees.paths import FAILS, STATES, Path, forks_of, is_a_title
from hrasim.parts.event_trees.sequences import EventTree, EventTrees

_PATH = "{restart: fails, anchor: holds}"
_SEQUENCES = "{recovered: {restart: holds}, adrift: {restart: fails}}"
_EXPLANATION = Explanation(
    "A sequence of an event tree is the probability that its initiator and its failing barriers all "
    "fail, and that its holding barriers all hold. An event that they share counts once, through a "
    "binary decision diagram. Any other probability is an independent event.",
    (RAUZY,),
)


class EventTreesReader(Reader):
    study_keys, scenario_keys = EventTreeStudyKeys, EventTreeScenarioKeys

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        section, known = study["event_trees"], len(study.problems)
        written = dict(section.items(f"{{after_blackout: {{sequences: {_SEQUENCES}}}}}"))
        self._outputs = dict.fromkeys(earlier)
        sequences = {name: self._claim_sequences(entry) for name, entry in written.items()}
        self.names = [name for of_tree in sequences.values() for name in of_tree]
        trees = [self._read(name, entry, sequences[name]) for name, entry in written.items()]
        self.baseline = None
        if trees and len(study.problems) == known:
            self.baseline = _without_loops(EventTrees(list(filter(None, trees))), section)

    def _claim_sequences(self, tree: Entry) -> dict[str, Entry]:
        """Return a tree's sequences by name. A later tree may name them, and so may an earlier one."""
        found = {}
        for key, entry in tree["sequences"].items(_SEQUENCES):
            name = entry.holding(key).parse(parse_id)
            if name in self._outputs:
                entry.fail(f"{quoted(name)} is already the name of an output. Choose another.")
            elif name is not None:
                self._outputs[name], found[name] = None, entry
        return found

    def _read(self, name: str, entry: Entry, sequences: Mapping[str, Entry]) -> EventTree | None:
        known, fields = len(entry.problems), entry.read(EventTreeFields)
        if fields is None:
            return None
        if fields.initiator is not None and fields.initiator not in self._outputs:
            entry["initiator"].fail(unknown("task", fields.initiator, self._outputs))
        paths, titles = [], {sequence: sequence for sequence in sequences}
        for sequence, written in sequences.items():
            each = written.elements(_PATH) if isinstance(written.value, list) else [written]
            if not written.value:
                written.fail(f"this has no path. Say what each barrier does, as in {_PATH}.")
            paths += [self._read_path(sequence, path, fields.initiator, titles) for path in each]
        if not entry["sequences"].value:
            entry["sequences"].fail(f"there are none. Give some, as in {_SEQUENCES}.")
        if len(entry.problems) == known and len(sequences) == len(entry["sequences"].value):
            entry["sequences"].parse(lambda _: forks_of(paths))
        return EventTree(name.strip(), fields.title or name, fields.initiator, paths, titles)

    def _read_path(
        self, sequence: str, path: Entry, initiator: str | None, titles: dict[str, str]
    ) -> Path:
        """If the path has a title, put that into `titles`."""
        states, known = {}, len(path.problems)
        for key, cell in path.items(_PATH):
            if is_a_title(key, cell.value):
                titles[sequence] = cell.parse(parse_text) or sequence
            elif (barrier := cell.holding(key).parse(parse_id)) is None:
                continue
            elif barrier not in self._outputs:
                cell.fail(unknown("task", barrier, self._outputs))
            elif barrier == initiator:
                cell.fail("this is the initiator, which has failed on every path. Remove it here.")
            else:
                states[barrier] = cell.parse(STATES.parse) == FAILS
        if path.value and not states and len(path.problems) == known:
            path.fail(f"this names no barrier. Say what each does, as in {_PATH}.")
        return Path(sequence, states)

    def changed(self, name: str, scenario: Entry) -> EventTrees | None:
        return self.baseline  # type: ignore[return-value]

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        return [_EXPLANATION] if document.get("event_trees") else []


def _without_loops(part: EventTrees, section: Entry) -> EventTrees | None:
    reads = {name: quantity.reads for name, quantity in part.quantities.items()}
    try:
        graphlib.TopologicalSorter(reads).prepare()
    except graphlib.CycleError as error:
        names = listed(map(quoted, error.args[1][1:]))
        section.fail(f"{names} would be among its own barriers or initiators. Break the loop.")
        return None
    return part
