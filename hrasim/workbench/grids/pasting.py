"""Put a block of cells, as a spreadsheet copies it, into a table."""

import csv
import io
import re

from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.sheets.cell_kinds import cell_kind, holds_text
from hrasim.sheets.cells import Values
from hrasim.study.keys import STUDY
from hrasim.workbench.draft import Data
from hrasim.workbench.grids.table import Table

Block = list[list[str]]
_NUMBER = re.compile(r"[-+\d.,/ ]*")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NOTHING = re.compile(r"[-–—xX]?|0([.,]0*)?")


def block_of(text: str) -> Block:
    """Split tab-separated text into rows of one length, without the empty rows at its end."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # Excel leaves a cell's own quotes as they are, if it has only one line.
        rows = [line.split("\t") for line in text.splitlines()]
    rows = [[cell.strip() for cell in row] for row in rows]
    while rows and not any(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def paste(table: Table, data: Data, text: str, row: int, column: int) -> None:
    """Paste at a cell. Headers and row names, where the block has them, overrule that place.

    Raises `Invalid` if the block does not fit, and `data` must then be thrown away.
    """
    block = block_of(text)
    if not block:
        return
    numbers = Values((cell for line in block for cell in line), has_semicolons=False)
    if len(block) == len(block[0]) == 1:
        columns: list[int | None] = [column]
        rows = _rows_from(table, data, row, 1)
    else:
        if has_headers := _are_headers(table, data, block[0]):
            header, *block = block
            columns = _columns_by_name(table, data, header, block)
        else:
            columns = _columns_from(table, data, column, block)
        if has_names := table.has_row_names and 0 in columns:
            block = [line for line in block if any(line)]
            rows = _rows_by_name(table, data, [line[columns.index(0)] for line in block])
            columns[columns.index(0)] = None
        else:
            rows = _rows_from(table, data, row, len(block))
        if table.is_square and has_headers != has_names:
            _check_order(rows if has_names else [k - 1 for k in columns if k is not None])
    for place, line in zip(rows, block, strict=True):
        for target, cell in zip(columns, line, strict=True):
            if target is not None:
                _fill(table, data, place, target, cell, numbers)


def _is_a_word(text: str) -> bool:
    """A number never shows that a block has labels, though an expert may be called 1."""
    return not _NUMBER.fullmatch(text)


def _are_headers(table: Table, data: Data, line: list[str]) -> bool:
    """In a square table, a name in the first cell may be only that of its row."""
    if line[1:] and _starts_with_row_names(table, data, [line]):
        line = line[1:]
    return any(_is_a_word(cell) and table.find_column(cell) is not None for cell in line)


def _check_order(places: list[int]) -> None:
    """Refuse a square block whose one labelled side shows that its other side is in another order."""
    if places and places != list(range(places[0], places[0] + len(places))):
        raise Invalid(
            "the block's order is not the grid's. Copy both its headers and its row names, so "
            "that each number finds its cell."
        )


def _starts_with_row_names(table: Table, data: Data, block: Block) -> bool:
    return any(_is_a_word(line[0]) and table.find_row(data, line[0]) is not None for line in block)


def _columns_by_name(table: Table, data: Data, header: list[str], block: Block) -> list[int | None]:
    """Return the table's column for each header. An empty column of the block has none."""
    if not block:
        raise Invalid("the block has only headers. Copy the rows below them too.")
    columns = [table.find_column(text) if text else None for text in header]
    has_corner = table.has_row_names and columns[0] is None and 0 not in columns
    is_blank_corner = not header[0] and any(line[0] for line in block)
    if has_corner and (is_blank_corner or _starts_with_row_names(table, data, block)):
        columns[0] = 0
    for k, (text, column) in enumerate(zip(header, columns, strict=True)):
        if column is None and (text or any(line[k] for line in block)):
            titles = listed(each.title for each in table.columns)
            fault = f"no column is called {quoted(text)}" if text else "a column has no header"
            raise Invalid(f"{fault}. The columns are {titles}.")
        if column is not None and column in columns[:k]:
            raise Invalid(f"{table.columns[column].title} is in the block twice. Keep one.")
    return columns


def _columns_from(table: Table, data: Data, first: int, block: Block) -> list[int | None]:
    """Return the table's columns for a block with no headers, pasted at column `first`."""
    width, room = len(block[0]), len(table.columns)
    columns: list[int | None] = list(range(first, first + width))
    if first and _starts_with_row_names(table, data, block):
        columns = [0, *columns[:-1]]
    elif (
        not first
        and table.has_row_names
        and 2 < width < room - (table.columns[-1].name == "others")
    ):
        raise Invalid(
            f"the block has {width} of the {room} columns, and no headers to say which. Copy its "
            "headers too, or leave out the names and paste the rest where it belongs."
        )
    if (columns[-1] or 0) >= room:
        raise Invalid(
            f"the block has {width} columns, and there are {room - first} from "
            f"{table.columns[first].title} on. Start further left, or copy its headers too."
        )
    return columns


def _rows_by_name(table: Table, data: Data, names: list[str]) -> list[int]:
    if not all(names):
        raise Invalid("a row of the block has no name. Give each one, in its first column.")
    in_use = {row for name in names if (row := table.find_row(data, name)) is not None}
    rows: list[int] = []
    for name in names:
        row = table.find_row(data, name)
        if row in rows:
            raise Invalid(f"{quoted(name)} is in the block twice. Keep one.")
        rows.append(table.add_row(data, name, {*in_use, *rows}) if row is None else row)
    return rows


def _rows_from(table: Table, data: Data, first: int, count: int) -> list[int]:
    first = min(first, table.row_count(data))
    while table.row_count(data) < first + count:
        table.add_row(data)
    return list(range(first, first + count))


def _fill(table: Table, data: Data, row: int, column: int, text: str, numbers: Values) -> None:
    """`numbers` knows whether the block's commas are decimal marks."""
    cell = table.cell(data, row, column)
    if cell.route is None:
        is_as_shown = cell.value is not None and text == cell.value
        if not is_as_shown and not _NOTHING.fullmatch(text):
            raise Invalid(
                f"{quoted(text)} falls on row {row + 1} of {table.columns[column].title}, which "
                "takes no value. Check where the block starts."
            )
        return
    if _MAYBE_THOUSANDS.fullmatch(text) and not holds_text(cell_kind(cell.route, STUDY)):
        text = str(numbers.parse(text))
    table.type(data, row, column, text)
