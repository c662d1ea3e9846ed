"""From a study's baseline to a network in GeNIe's .xdsl format."""

import itertools
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hrasim.errors import StudyError, listed, quoted
from hrasim.model.evaluation import Evaluation
from hrasim.output.spreadsheets import for_xml
from hrasim.parts.network.elimination import eliminate
from hrasim.parts.network.network import Network
from hrasim.parts.network.nodes import Node
from hrasim.presentation.layered_layout import layered
from hrasim.study.keys import STUDY
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import as_constant
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import is_plain
from hrasim.uncertainty.inputs import Inputs
from hrasim.uncertainty.shares import PerEncounter, Varying, average

_MOST_CAUSES = 14
_NODE_SIZE, _PITCH = (120, 50), (140, 110)  # pixels


def xdsl_text(study: Study) -> tuple[bytes, list[str]]:
    """Return the file, and notes on what it loses."""
    model = model_of(study)
    network = next((part for part in model.baseline.parts if isinstance(part, Network)), None)
    if network is None:
        raise StudyError("An .xdsl file holds a network, and this study has none. Write YAML.")
    values, ids = Evaluation(model.baseline, Inputs()), _identifiers(network.nodes)
    root = Element(
        "smile", version="1.0", id=_identifiers([model.title])[model.title], numsamples="10000"
    )
    nodes = SubElement(root, "nodes")
    genie = SubElement(SubElement(root, "extensions"), "genie", version="1.0", app="hrasim")
    genie.set("name", for_xml(model.title))

    places = layered({name: list(node.parents) for name, node in network.nodes.items()}).nodes
    renamed, averaged = [name for name in ids if ids[name] != name], []
    for name in sorted(places, key=places.__getitem__):  # GeNIe wants parents first.
        node, table = network.nodes[name], SubElement(nodes, "cpt", id=ids[name])
        for state, identifier in _identifiers(node.states).items():
            SubElement(table, "state", id=identifier)
            if identifier != state:
                renamed.append(state)
        if node.parents:
            SubElement(table, "parents").text = " ".join(ids[parent] for parent in node.parents)
        entries = list(_table(network, node, values))
        if any(isinstance(entry, Varying) for entry in entries):
            averaged.append(name)
        numbers = (float(as_constant(average(entry))) for entry in entries)
        SubElement(table, "probabilities").text = " ".join(map(repr, numbers))
        genie.append(_appearance(ids[name], node.title, *places[name]))
    indent(root)
    notes = _losses(network, json.loads(model.document), renamed, averaged)
    return tostring(root, "UTF-8", xml_declaration=True) + b"\n", list(notes)


def _table(network: Network, node: Node, values: Evaluation) -> Iterator[PerEncounter[Value]]:
    """Yield a node's whole table, with its own state varying fastest. A noisy-OR is written out."""
    scope = [*((parent, 0) for parent in node.parents), node.variable]
    links = [of_link[-1] for of_link in node.scopes[:-1]]
    if len(links) > _MOST_CAUSES:
        raise StudyError(
            f"The noisy-OR {quoted(node.name)} has {len(links)} causes, and its table would be too "
            f"large to write. Split it into nodes of at most {_MOST_CAUSES}."
        )
    table = eliminate(network.drawn(node, values).potentials, links)
    places = [scope.index(variable) for variable in table.scope]
    sizes = map(len, [*node.parents.values(), node.states])
    for states in itertools.product(*map(range, sizes)):
        yield table.entries.get(tuple(states[k] for k in places), 0.0)


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """Return a distinct id for each name: an ASCII letter, and then letters, digits and underscores."""
    found: dict[str, str] = {}
    taken = set()
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "_", plain))
        candidates = itertools.chain([stem], (f"{stem}_{k}" for k in itertools.count(2)))
        found[name] = next(new for new in candidates if new.lower() not in taken)
        taken.add(found[name].lower())
    return found


def _appearance(identifier: str, title: str, layer: float, place: float) -> Element:
    element = Element("node", id=identifier)
    SubElement(element, "name").text = for_xml(title)
    SubElement(element, "interior", color="e5f6f7")
    SubElement(element, "outline", color="000080")
    SubElement(element, "font", color="000000", name="Arial", size="8")
    left, top = round(20 + place * _PITCH[0]), round(20 + layer * _PITCH[1])
    corners = (left, top, left + _NODE_SIZE[0], top + _NODE_SIZE[1])
    SubElement(element, "position").text = " ".join(map(str, corners))
    return element


def _losses(
    network: Network, document: dict[str, Any], renamed: list[str], averaged: list[str]
) -> Iterator[str]:
    numbers = (number for node in network.nodes.values() for number in node.numbers)
    if network.concentrations or not all(map(is_plain, numbers)):
        yield "The file holds each probability at its point value, and none of the uncertainty."
    if averaged:
        yield (
            f"The tables of {listed(map(quoted, averaged))} differ between encounters, and were "
            "averaged one by one. GeNIe's answer may therefore differ from this study's."
        )
    if renamed:
        names = listed(map(quoted, dict.fromkeys(renamed)))
        yield f"GeNIe's ids have only letters, digits and underscores, so these were changed: {names}."
    lost = ["queries"] if network.has_written_queries else []
    for key, slot in STUDY.keys.items():
        if document.get(key) and key != "network" and not slot.key.is_metadata:
            lost.append(slot.label)
    if lost:
        yield f"The file holds only the baseline's nodes. It leaves out the {listed(lost)}."
