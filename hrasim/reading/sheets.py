"""One reader for every sheet: it finds the header, names the columns and reads the numbers."""

import difflib
import itertools
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.errors import Problem, listed, quoted
from hrasim.reading import grids
from hrasim.reading.entries import Entry, Fields, Invalid, Placed
from hrasim.reading.files import decode, read_bytes
from hrasim.reading.grids import Exact, Grid, Spoilt
from hrasim.reading.names import Names, Text, squashed
from hrasim.reading.yaml_text import parse_fragment, scalar

_ROWS_ABOVE_HEADER = 100
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "description"}
_MONTHS = (
    "jan|feb|m[aäá]r|mrz|apr|abr|avr|ma[yij]|jun|jul|au[gû]|ago|sep|o[ck]t|nov|de[csz]|ene|dic"
)
_DATE = re.compile(
    rf"\d\d?[-./ ]+({_MONTHS})[a-z]?\.?([-./ ]+\d+)?|({_MONTHS})[-./ ]\d\d"
    r"|\d{4}[-/]\d\d?[-/]\d\d?([ T][\d:]+)?|\d\d?[-./]\d\d?[-./](19|20)\d\d( [\d:]+)?|\d\d?/\d\d?/\d\d",
    re.IGNORECASE,
)
_WITH_COMMA = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?\s*%?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ANY_COMMA_NUMBER = re.compile(r"(?<![\d,])(0,\d+|\d+,(\d{1,2}|\d{4,}))(?![\d,])")
_ITEM_BREAK = re.compile(r"\s*[|;\n]\s*|,\s+(?=\d)|(?<=\d),\s+")


class SheetReference(Fields):
    file: Text
    sheet: Text | None = None


class Layout(NamedTuple):
    """What a kind of sheet holds."""

    columns: Names
    required: Collection[str]
    labels: Collection[str]
    """Columns that hold text, however much it looks like a number."""
    most: tuple[int, str] = (limits.SHEET_CELLS, "rows")
    """How many of what it may hold."""
    counted_by: str | None = None
    """A column whose different values are counted, if a thing may have several rows."""


@dataclass
class Sheet:
    name: str
    columns: dict[str, int]
    rows: list[Placed]
    """Each row's filled cells by column name. The place of a row itself is under ''."""


def read_sheet(
    entry: Entry, reference: SheetReference, folder: Path, layout: Layout
) -> Sheet | None:
    """Problems go to `entry`, and if there are any there is no sheet."""
    known = len(entry.problems)
    try:
        name, rows, decimal_comma = _open(folder, reference, layout)
        sheet = _Reader(entry, name, layout, decimal_comma).read(rows)
    except Invalid as fault:
        message = str(fault)
        named = message.startswith(("the file '", "cannot read", "'"))
        entry["file"].fail(message if named else f"{reference.file}: {message}")
        return None
    return sheet if len(entry.problems) == known else None


def _open(folder: Path, reference: SheetReference, layout: Layout) -> tuple[str, Grid, bool]:
    """The sheet's name, its rows, and whether a comma in a number is surely a decimal comma."""
    data = read_bytes(folder / reference.file.replace("\\", "/"))
    if grids.is_workbook(data):
        sheets = grids.workbook_sheets(data, reference.sheet)
        tops = {
            name: list(itertools.islice(rows, _ROWS_ABOVE_HEADER)) for name, rows in sheets.items()
        }
        fitting = [name for name, top in tops.items() if _fits(top, layout)] or list(sheets)
        if len(fitting) != 1:
            raise Invalid(f"say which sheet to read, as in sheet: NAME. It has {listed(fitting)}.")
        [name] = fitting
        return (
            f"{reference.file}, sheet {quoted(name)}",
            itertools.chain(tops[name], sheets[name]),
            False,
        )
    if reference.sheet is not None:
        raise Invalid("only a workbook has sheets. Remove sheet, or give an xlsx file.")
    text = decode(data)

    def columns_found(delimiter: str) -> int:
        top: list[list[str]] = []
        with suppress(Invalid):
            top.extend(
                itertools.islice(grids.text_grid(text[:200_000], delimiter), _ROWS_ABOVE_HEADER)
            )
        return len(_header(top, layout)[1])

    delimiter = max(grids.DELIMITERS, key=columns_found)
    return reference.file, grids.text_grid(text, delimiter), delimiter == ";"


def _header(top: list[list[str]], layout: Layout) -> tuple[int, set[str]]:
    """The first of the rows that names the most columns."""
    found = [
        {name for cell in row if cell and (name := layout.columns.find(cell[:200]))} for row in top
    ]
    return max(enumerate(found), key=lambda pair: len(pair[1]), default=(0, set()))


def _fits(top: list[list[str]], layout: Layout) -> bool:
    found = _header(top, layout)[1]
    return bool(found) and found >= set(layout.required)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class _Reader:
    def __init__(self, entry: Entry, name: str, layout: Layout, decimal_comma: bool) -> None:
        self._entry, self._name, self._layout = entry, name, layout
        self._decimal_comma = decimal_comma
        self._commas_seen = False

    def _place(self, row: int, column: int | None = None) -> str:
        return f"{self._name}, row {row}" + (
            "" if column is None else f", column {_letters(column)}"
        )

    def _fail(self, place: str, message: str) -> None:
        self._entry.problems.append(Problem(place, self._entry.path, message))

    def read(self, grid: Grid) -> Sheet:
        top = list(itertools.islice(grid, _ROWS_ABOVE_HEADER))
        above, found = _header(top, self._layout)
        if not found:
            wanted = listed(self._layout.required or self._layout.columns)
            raise Invalid(f"found no header row. Name the columns, such as {wanted}, in one row.")
        header = [cell.strip() for cell in top[above]]
        columns = self._columns(header, above + 1)
        self._check_above(top[:above], columns)
        rows = list(
            self._filled(itertools.chain(top[above + 1 :], grid), header, above + 2, columns)
        )
        if not rows:
            raise Invalid("the sheet has no rows under its header. Fill it in.")
        self._check_unnamed(rows, header)
        numeric = [place for name, place in columns.items() if name not in self._layout.labels]
        texts = (
            cells[k] for _, cells in rows for k in numeric if k < len(cells) and "," in cells[k]
        )
        self._commas_seen = any(_ANY_COMMA_NUMBER.search(t) for t in texts if not t.startswith("{"))
        return Sheet(self._name, columns, [self._row(*row, columns) for row in rows])

    def _columns(self, header: list[str], row: int) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, text in enumerate(header):
            name, place = self._layout.columns.find(text), self._place(row, column)
            if name in columns:
                self._fail(
                    place, f"{quoted(text)} repeats column {_letters(columns[name])}. Keep one."
                )
            elif name is not None:
                columns[name] = column
            elif near := self._nearly(text):
                self._fail(
                    place,
                    f"the column {quoted(text)} is nearly '{near}'. "
                    "Correct it, or call it 'notes' if it is not to be read.",
                )
            elif text and squashed(text) not in _REMARKS:
                self._entry.warn(f"{place}: ignored the unknown column {quoted(text)}.")
        if missing := [name for name in self._layout.required if name not in columns]:
            self._fail(
                self._place(row), f"the header lacks {listed(missing)}. Add a column for each."
            )
        return columns

    def _check_above(self, rows: list[list[str]], columns: dict[str, int]) -> None:
        """Sorting a sheet along with its header leaves data above it, among the titles."""
        for number, cells in enumerate(rows, 1):
            filled = [k for k in columns.values() if k < len(cells) and cells[k].strip()]
            if len(filled) >= max(2, min(3, len(columns))):
                self._entry.warn(f"{self._place(number)}: ignored a row above the header.")

    def _nearly(self, text: str) -> str | None:
        spellings, typed = self._layout.columns.spellings, squashed(text)[:100]
        if not typed or typed in _REMARKS:
            return None
        close = difflib.get_close_matches(typed, spellings, n=1, cutoff=0.75)
        close += [name for name in spellings if len(name) > 5 and name in typed]
        return spellings[close[0]] if close else None

    def _filled(
        self, grid: Grid, header: list[str], first: int, columns: dict[str, int]
    ) -> Iterator[tuple[int, list[str]]]:
        size, seen = 0, set[object]()
        (most, what), key = self._layout.most, columns.get(self._layout.counted_by or "")
        for number, raw in enumerate(grid, first):
            size += len(raw) + 1
            if size > limits.SHEET_CELLS:
                raise Invalid(
                    f"it passes the limit of {limits.SHEET_CELLS:,} cells. Delete spare ones."
                )
            cells = [cell if isinstance(cell, Spoilt | Exact) else cell.strip() for cell in raw]
            if any(cells) and cells != header:
                seen.add(number if key is None else tuple(cells[key : key + 1]))
                if len(seen) > most:
                    raise Invalid(f"it passes the limit of {most:,} {what}. Split the study.")
                yield number, cells

    def _check_unnamed(self, rows: list[tuple[int, list[str]]], header: list[str]) -> None:
        """A cell beyond the header may mean that those before it have moved along."""
        last = max(column for column, text in enumerate(header) if text)
        unnamed: dict[int, int] = {}
        for number, cells in rows:
            for column, text in enumerate(cells):
                if text and (column > last or not header[column]):
                    unnamed.setdefault(column, number)
            extra = [column for column in range(last + 1, len(cells)) if cells[column]]
            split = len(cells) > len(header) and any(
                type(a) is type(b) is str and a[-1:].isdigit() and b.isdigit() and a.endswith("0")
                for a, b in itertools.pairwise(cells)
            )
            if extra or split:
                self._fail(
                    self._place(number, extra[0] if extra else len(cells) - 1),
                    "this row has more cells than the header. Name the column, or put quotes "
                    "around any cell that holds a comma, such as a decimal comma.",
                )
        for column, number in unnamed.items():
            self._entry.warn(f"{self._place(number, column)}: ignored a column with no header.")

    def _row(self, number: int, cells: list[str], columns: dict[str, int]) -> Placed:
        row = Placed()
        row.places[""] = self._place(number)
        for name, column in columns.items():
            row.places[name] = self._place(number, column)
            text = cells[column] if column < len(cells) else ""
            if text and name != "title" and not isinstance(text, Spoilt) and _DATE.fullmatch(text):
                text = grids.turned_into_date(text)
            try:
                if isinstance(text, Spoilt):
                    raise Invalid(text)
                if text:
                    row[name] = str(text) if name in self._layout.labels else self._value(text)
            except Invalid as fault:
                self._fail(row.places[name], str(fault))
        return row

    def _value(self, text: str) -> Any:
        """A number, a word, `a | b`, `a: 0.3 | b: 0.7`, or YAML in braces."""
        if text.startswith("{"):
            return parse_fragment(text)
        items = [item for item in _ITEM_BREAK.split(text) if item] if type(text) is str else [text]
        if ":" not in text:
            return self._number(text) if len(items) < 2 else [self._number(item) for item in items]
        pairs = [[part.strip() for part in item.split(":")] for item in items]
        if any(len(pair) != 2 for pair in pairs) or len({p[0] for p in pairs}) < len(pairs):
            raise Invalid(
                f"cannot read {quoted(text)}. Give each name once, as in 17: 0.8 | 34: 0.2."
            )
        return {key: self._number(value) for key, value in pairs}

    def _number(self, text: str) -> Any:
        if not isinstance(text, Exact) and _MAYBE_THOUSANDS.fullmatch(text):
            uses_commas = self._commas_seen or (self._decimal_comma and "," in text)
            if uses_commas != ("," in text):
                raise Invalid(
                    f"{quoted(text)} may hold a decimal mark or a thousands separator. "
                    "Write it with fewer or more than three decimals, or with no separator."
                )
        return scalar(text.replace(",", ".") if _WITH_COMMA.fullmatch(text) else str(text))
