"""A pandas DataFrame as a sheet."""

import numbers
from typing import Any

from hrasim.format.phrases import phrase
from hrasim.format.sheet_references import InMemory, is_frame
from hrasim.sheets.grids import Exact, Grid, Row, turned_into_date


def rows_in_memory(sheet: InMemory) -> Grid:
    return _rows_of_frame(sheet.content) if is_frame(sheet.content) else sheet.content()


def _rows_of_frame(frame: Any) -> Grid:
    """Its index is a column, unless it only counts the rows. The header is row 1."""
    is_counter = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    labels = [] if is_counter else [name or "" for name in frame.index.names]
    table = (frame if is_counter else frame.reset_index(allow_duplicates=True)).astype(object)
    header, cells = [*labels, *frame.columns], table.where(table.notna(), None).to_numpy().tolist()
    return (Row(number, list(map(_cell, row))) for number, row in enumerate([header, *cells], 1))


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return turned_into_date(str(value)) if hasattr(value, "isoformat") else phrase(value)
