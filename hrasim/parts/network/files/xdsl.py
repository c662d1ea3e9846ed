"""Read GeNIe's .xdsl files."""

from collections.abc import Iterator

from hrasim.errors import Problem, StudyError, quoted, unknown
from hrasim.format.entries import Placed
from hrasim.format.xml_text import Element, parse_xml
from hrasim.parts.network.files.common import ONLY_CHANCE_NODES, NodeCollector, numbers_in, refusal

_READ = ("cpt", "deterministic")


def read_nodes(content: bytes, file: str) -> Placed:
    root = parse_xml(content, file)
    if root.tag != "smile":
        raise refusal(
            root.place, f"found <{root.tag}>, where GeNIe writes <smile>. Check the file."
        )
    for section in _children(root, "dynamic"):
        raise refusal(section.place, "this is a dynamic network. Unroll it in GeNIe first.")
    elements = [node for section in _children(root, "nodes") for node in section.children]
    if refused := [element for element in elements if element.tag not in _READ]:
        raise StudyError([_unread(element) for element in refused])

    titles = dict(title for section in _children(root, "extensions") for title in _titles(section))
    collector = NodeCollector()
    for element in elements:
        name = element.attributes.get("id", "")
        states = [state.attributes.get("id", "") for state in _children(element, "state")]
        collector.add(name, titles.get(name, ""), states, element.place)
    for element in elements:
        name = element.attributes.get("id", "")
        if element.tag == "cpt":
            numbers = numbers_in(_words(element, "probabilities"), element.place)
        else:
            numbers = _certainties(element, collector.states_of(name, element.place))
        collector.set_table(name, _words(element, "parents"), numbers, element.place)
    return collector.finished()


def _unread(element: Element) -> Problem:
    name = quoted(element.attributes.get("id"))
    return Problem(
        element.place, "", f"{name} is a node of the type {element.tag}. {ONLY_CHANCE_NODES}"
    )


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def _words(element: Element, tag: str) -> list[str]:
    return [word for child in _children(element, tag) for word in child.text.split()]


def _certainties(element: Element, states: list[str]) -> list[float]:
    """Return a deterministic node's table."""
    results = _words(element, "resultingstates")
    for result in results:
        if result not in states:
            raise refusal(element.place, unknown("state", result, states))
    return [float(state == result) for result in results for state in states]


def _titles(element: Element) -> Iterator[tuple[str, str]]:
    """Yield each node's id and name, in submodels too."""
    for child in element.children:
        if child.tag == "node":
            for name in _children(child, "name"):
                yield child.attributes.get("id", ""), name.text
        else:
            yield from _titles(child)
