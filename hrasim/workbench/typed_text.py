"""What people type in a field, and the value that it stands for. A field is read as a workbook's cell."""

import json
import re
from collections.abc import Mapping
from typing import Any

from hrasim.format.entries import Invalid
from hrasim.format.keys import Cell
from hrasim.format.names import Names, squashed
from hrasim.format.paths import Route
from hrasim.sheets.cell_kinds import cell_for, cell_kind, read_cell
from hrasim.sheets.raw_rows import Verbatim
from hrasim.study.keys import STUDY

_THOUSANDS = r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?"
_IN_A_PHRASE = re.compile(rf"(?<![\d.,]){_THOUSANDS}(?=,?\s|;|$)")
_LONE_SUM = re.compile(rf"[-+]?{_THOUSANDS}")
_OTHER_SEPARATOR = re.compile(r",\s|\sto\s|[;|]")


def without_thousands(text: str, route: Route) -> str:
    """Turn `200,000` into `200000`, unless its commas could part the numbers of a list."""
    kind = cell_kind(route, STUDY)
    if kind is Cell.TEXT or kind.holds_ids or text.lower().startswith(("formula", "{")):
        return text
    if _LONE_SUM.fullmatch(text):
        return text.replace(",", "")
    if _OTHER_SEPARATOR.search(text):
        return _IN_A_PHRASE.sub(lambda found: found[0].replace(",", ""), text)
    return text


def typed_value(text: str, route: Route) -> Any:
    """What cannot be read is kept as it was typed, and the library says why. Nothing gives None."""
    text = text.strip()
    if not text:
        return None
    try:
        return read_cell(Verbatim(without_thousands(text, route)), route, STUDY)
    except Invalid:
        return text


def as_typed(value: Any, route: Route) -> str:
    if value is None or (isinstance(value, str) and typed_value(value, route) == value):
        return value or ""
    return cell_for(value, route, STUDY) or json.dumps(value, ensure_ascii=False)


def choice_for(text: str, choices: Mapping[str, str], is_whole: bool = False) -> str | None:
    """Return the choice that a text names, or else the only one that begins with it, or holds it.

    A text that `is_whole` must name one outright.
    """
    if text in choices:
        return text
    name = Names("", choices, {title: name for name, title in choices.items()}).find(text)
    if name or is_whole:
        return name
    typed = squashed(text)
    spelt = {name: (squashed(name), squashed(title)) for name, title in choices.items()}
    starting = [name for name, both in spelt.items() if any(s.startswith(typed) for s in both)]
    holding = [name for name, (_, title) in spelt.items() if typed in title]
    found = starting or holding
    return found[0] if typed and len(found) == 1 else None
