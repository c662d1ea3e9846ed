"""Read MEF files, with those that they include."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from hrasim.errors import Problem, StudyError, quoted
from hrasim.exchange.mef_refusals import Refusals, Refused
from hrasim.format.entries import Invalid
from hrasim.format.files import read_bytes
from hrasim.format.xml_text import Element, parse_xml

_ROOT = "opsa-mef"
_POINTERS = (None, "xpointer(/opsa-mef/*)")
_MOST_FILES = 200


def read_roots(paths: Sequence[Path], refusals: Refusals) -> Iterator[Element]:
    """Yield the root of each file, with what it includes in place of each `xi:include`."""
    seen = {path.resolve() for path in paths}
    for path in paths:
        try:
            root = parse_xml(read_bytes(path), path.name)
        except Invalid as fault:
            raise StudyError([Problem("", "", str(fault))], str(path)) from None
        with refusals.recorded():
            if root.tag != _ROOT:
                raise Refused(
                    root, f"found <{root.tag}>. Give an Open-PSA file, which starts with <{_ROOT}>."
                )
            _Includer(path.resolve().parent, seen, refusals).expand(root, path.resolve().parent)
            yield root


class _Includer:
    def __init__(self, model_folder: Path, seen: set[Path], refusals: Refusals) -> None:
        self._model_folder, self._seen, self._refusals = model_folder, seen, refusals

    def expand(self, element: Element, folder: Path) -> None:
        children = []
        for child in element.children:
            if child.tag.rpartition(":")[2] != "include":
                self.expand(child, folder)
                children.append(child)
                continue
            with self._refusals.recorded():
                children += self._included(child, folder)
        element.children = children

    def _included(self, include: Element, folder: Path) -> list[Element]:
        href = unquote(include.attributes.get("href", ""))
        if include.attributes.get("xpointer") not in _POINTERS or "parse" in include.attributes:
            raise Refused(
                include, f"hrasim includes only whole files. Give <{include.tag}> just an href."
            )
        path = (folder / href.replace("\0", "")).resolve()
        if ":" in href or not path.is_relative_to(self._model_folder):
            raise Refused(
                include,
                f"{quoted(href)} is outside the model's folder. Copy it in, and name it there.",
            )
        if path in self._seen:
            raise Refused(include, f"{quoted(href)} is already a part of the model. Name it once.")
        if len(self._seen) >= _MOST_FILES:
            raise Refused(
                include, f"the model passes the limit of {_MOST_FILES} files. Merge some."
            )
        self._seen.add(path)
        try:
            root = parse_xml(read_bytes(path), path.name)
        except Invalid as fault:
            raise Refused(include, str(fault)) from None
        holder = root if root.tag == _ROOT else Element(_ROOT, {}, root.place, [root])
        self.expand(holder, path.parent)
        return holder.children
