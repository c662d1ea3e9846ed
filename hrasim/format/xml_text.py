"""XML as elements that know their lines. Entities are never expanded."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lxml import etree

from hrasim import limits
from hrasim.errors import Problem, StudyError


@dataclass(eq=False)
class Element:
    tag: str
    attributes: Mapping[str, str]
    place: str
    children: list[Element] = field(default_factory=list)
    text: str = ""


def parse_xml(content: bytes, name: str) -> Element:
    """Return the root element. `name` is the file's name, for places and errors."""
    if content.count(b"<") - content.count(b"</") > limits.YAML_NODES:
        message = f"the file passes the limit of {limits.YAML_NODES:,} elements. Split it."
        raise StudyError([Problem(name, "", message)], name)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root: Any = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        message = f"this is not XML: {error.msg}. Correct it."
        raise _refusal(name, error.lineno or 1, message) from None
    doctype = root.getroottree().docinfo.internalDTD
    if (doctype is not None and (doctype.system_url or doctype.entities())) or _has_entity(root):
        message = "entities and outside files are not read. Write their contents out."
        raise _refusal(name, root.sourceline, message)
    return _element(root, name, depth=1)


def _has_entity(root: Any) -> bool:
    return next(root.iter(etree.Entity), None) is not None


def _element(node: Any, name: str, depth: int) -> Element:
    """Convert one of lxml's elements, and all within it. A default namespace is ignored."""
    if depth > limits.TREE_DEPTH:
        message = f"elements pass the limit of {limits.TREE_DEPTH} deep. Flatten them."
        raise _refusal(name, node.sourceline, message)
    tag = etree.QName(node).localname
    return Element(
        tag=f"{node.prefix}:{tag}" if node.prefix else tag,
        attributes=dict(node.attrib),
        place=f"{name}, line {node.sourceline}",
        children=[_element(child, name, depth + 1) for child in node],
        text="".join([node.text or "", *(child.tail or "" for child in node)]),
    )


def _refusal(name: str, line: int, message: str) -> StudyError:
    return StudyError([Problem(f"{name}, line {line}", "", message)], name)
