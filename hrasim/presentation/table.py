"""A table of text, which the terminal and the report each set in their own way."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    indents: Sequence[int] = ()
    """Of each row's first cell, where rows are nested."""
