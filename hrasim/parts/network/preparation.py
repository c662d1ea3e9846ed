"""Make a study's network whole before it is read: take in its file, and spell its booleans."""

import importlib
from pathlib import Path
from typing import Any

from hrasim.errors import StudyError, listed, quoted, unknown
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.files import read_bytes
from hrasim.format.names import Names, parse_text
from hrasim.format.paths import mapping_at
from hrasim.parts.network.outline import check_changes, with_changes

_MODULES = {".xdsl": "xdsl", ".net": "hugin", ".bif": "bif"}
ENDINGS = tuple(_MODULES)


def prepare_network(study: Entry, folder: Path) -> None:
    if not isinstance(study["network"].value, dict):
        return
    study.value = Placed(study.value, {"network": _with_words(study["network"].value)})
    for name, scenario in mapping_at(study.value, ("scenarios",)).items():
        if changes := mapping_at(scenario, ("network",)):
            changed = Placed(scenario, {"network": _with_words(changes)})
            study.value["scenarios"] = Placed(study.value["scenarios"], {name: changed})
    network = study["network"]
    if network["file"].given and (nodes := _nodes_in_file(network["file"], folder)):
        _apply_changes(nodes, network["nodes"])
        network.value["nodes"] = nodes
        del network.value["file"]


def _with_words(value: Any) -> Any:
    """Return a copy with yes and no where another reader of YAML has made booleans of them."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return Placed(value, {key: _with_words(child) for key, child in value.items()})
    if isinstance(value, list):
        items = PlacedList(value)
        items[:] = map(_with_words, value)
        return items
    return value


def _nodes_in_file(entry: Entry, folder: Path) -> Placed | None:
    def read(name: Any) -> Placed:
        path = folder / parse_text(name).replace("\\", "/")
        if path.suffix.lower() not in _MODULES:
            raise Invalid(
                f"{quoted(name)} is no network's file. Give a {listed(ENDINGS, 'or')} file."
            )
        reader = importlib.import_module(
            f"hrasim.parts.network.files.{_MODULES[path.suffix.lower()]}"
        )
        if nodes := reader.read_nodes(read_bytes(path), path.name):
            return nodes
        raise Invalid(f"{quoted(name)} has no nodes. Check that it is the right file.")

    try:
        return entry.parse(read)
    except StudyError as error:
        entry.problems.extend(error.problems)
        return None


def _apply_changes(nodes: Placed, changes: Entry) -> None:
    """Replace the file's nodes key by key. One that the file lacks is added, if it is whole."""
    names = Names("node", nodes)
    for key, entry in changes.items("{falls: {concentration: 10}}"):
        name = names.find(key)
        if not entry.items("{concentration: 10}"):
            continue
        if name:
            check_changes(nodes[name], entry)
            nodes[name] = with_changes(nodes[name], entry.value)
        elif entry["table"].given or entry["noisy_or"].given:
            nodes.put(key, entry.value, entry.place)
            entry.warn("added-node", f"the file has no node {quoted(key)}, so this adds one.")
        else:
            entry.fail(unknown("node", key, nodes))
