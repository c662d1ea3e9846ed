"""Users' text in an Office file."""

import re
from typing import Any

_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]")
_STARTS_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{1,4}_)")  # LibreOffice takes short codes too.


def for_xml(text: str) -> str:
    """With the control codes that XML cannot hold spelt out."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def for_workbook(text: str) -> str:
    """Return text as a workbook stores it, where a bare _x0041_ would stand for the letter A."""
    return _STARTS_AN_ESCAPE.sub("_x005F_", for_xml(text))


def put_text(cell: Any, text: str) -> None:
    """It stays text, even if it starts as a formula does, and even if it is then edited."""
    cell.number_format = "@"
    if text:
        cell.value = for_workbook(text)
        cell.data_type, cell.quotePrefix = "s", text.startswith(tuple("=+-@"))
