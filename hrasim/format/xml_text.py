"""XML as elements that know their lines. Entities are never expanded."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException, sax

from hrasim import limits
from hrasim.errors import Problem, StudyError
from hrasim.format.entries import Invalid


@dataclass(eq=False)
class Element:
    tag: str
    attributes: Mapping[str, str]
    place: str
    children: list[Element] = field(default_factory=list)
    text: str = ""


class _Builder(ContentHandler):
    def __init__(self, name: str) -> None:
        self.open, self._name, self._count = [Element("", {}, name)], name, 0
        self._position: Any = None

    def setDocumentLocator(self, locator: Any) -> None:
        self._position = locator

    @property
    def place(self) -> str:
        return (
            f"{self._name}, line {self._position.getLineNumber()}" if self._position else self._name
        )

    def startElement(self, name: str, attrs: Any) -> None:
        self._count += 1
        if self._count > limits.YAML_NODES:
            raise Invalid(f"the file passes the limit of {limits.YAML_NODES:,} elements. Split it.")
        if len(self.open) > limits.TREE_DEPTH:
            raise Invalid(f"elements pass the limit of {limits.TREE_DEPTH} deep. Flatten them.")
        self.open[-1].children.append(element := Element(name, dict(attrs), self.place))
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if not content.isspace() or self.open[-1].text:
            self.open[-1].text += content


def parse_xml(content: bytes, name: str) -> Element:
    builder = _Builder(name)
    try:
        sax.parseString(content, builder)
    except SAXParseException as error:
        place, message = (
            f"{name}, line {error.getLineNumber()}",
            f"this is not XML: {error.getMessage()}. Correct it.",
        )
    except DefusedXmlException:
        place, message = (
            builder.place,
            "entities and outside files are not read. Write their contents out.",
        )
    except (ValueError, LookupError) as fault:
        place, message = (
            builder.place,
            str(fault) if isinstance(fault, Invalid) else f"{fault}. Save the file as UTF-8.",
        )
    else:
        return builder.open[0].children[0]
    raise StudyError([Problem(place, "", message)], name)
