"""A pandas DataFrame as a sheet."""

import numbers
from typing import Any

from hrasim.format.phrases import phrase
from hrasim.sheets.raw_rows import Exact, Grid, Row, turned_into_date


def rows_of_frame(frame: Any) -> Grid:
    """Return a DataFrame's rows. Its index is a column, unless it only counts them."""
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
