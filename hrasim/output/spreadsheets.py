"""Users' text in an Office file."""

import re
from typing import Any

_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]")


def for_xml(text: str) -> str:
    """With the control codes that XML cannot hold spelt out."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def put_text(cell: Any, text: str) -> None:
    """It stays text, even if it starts as a formula does, and even if it is then edited."""
    cell.number_format = "@"
    if text:
        cell.value = for_xml(text)
        cell.data_type, cell.quotePrefix = "s", text.startswith(tuple("=+-@"))
