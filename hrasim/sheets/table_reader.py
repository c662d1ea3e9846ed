"""One reader for every sheet: it checks the columns, picks out the rows and reads their cells."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hrasim import limits
from hrasim.errors import Problem, listed, quoted
from hrasim.format.entries import Entry, Invalid, Placed
from hrasim.format.names import Names, squashed
from hrasim.format.sheet_references import InMemory, SheetReference
from hrasim.notes import Severity
from hrasim.sheets.cells import DATE, Values
from hrasim.sheets.frames import rows_in_memory
from hrasim.sheets.grids import (
    TOO_MANY_CELLS,
    Exact,
    Row,
    Spoilt,
    Verbatim,
    letters,
    turned_into_date,
)
from hrasim.sheets.headers import NOTES, REMARKS, Layout, nearly
from hrasim.sheets.non_data_rows import asides
from hrasim.sheets.sources import Source, open_sheet, source_of
from hrasim.sheets.summary_rows import number_in
from hrasim.sheets.units import Unit, unit_in


class Record(Placed):
    """A row's filled cells by column name. The place of the row itself is under ''."""

    from_above: frozenset[str] = frozenset()
    """The cells that are merged down from an earlier row."""


@dataclass
class Sheet:
    name: str
    columns: dict[str, int]
    rows: list[Record]
    customary: set[str]
    """The columns that go by analysts' own headers."""
    values: Values


def read_sheet(
    entry: Entry, reference: SheetReference, folder: Path, layout: Layout
) -> Sheet | None:
    """Problems go to `entry`, and if there are any there is no sheet."""
    known = len(entry.problems)
    ours = Names("column", [*layout.columns, NOTES], layout.columns.spellings)
    renamed = {
        squashed(theirs): entry["columns"][theirs].parse(ours.parse) or NOTES
        for theirs in reference.columns
    }
    if len(entry.problems) > known:
        return None
    source = sheet = None
    try:
        given = entry["file"].value
        source = (
            source_of(given, rows_in_memory(given), layout, renamed)
            if isinstance(given, InMemory)
            else open_sheet(folder, reference, layout, renamed)
        )
        headers = set(map(squashed, source.header.row.cells))
        for theirs in (key for key in reference.columns if squashed(key) not in headers):
            found = listed(quoted(text) for text in source.header.row.cells if text)
            entry["columns"][theirs].fail(
                f"{source.name} has no such column. Name one of its headers, which are {found}."
            )
        if source.rivals:
            entry.warn(
                "several-sheets-fit",
                f"{source.name} was read, since it has hrasim's own headers, but "
                f"{listed(map(quoted, source.rivals), 'or')} could be meant. "
                "Say which to read, as in sheet: NAME.",
            )
        sheet = _Reader(entry, source, layout).read()
    except Invalid as fault:
        message = str(fault)
        named = message.startswith(("the file '", "cannot read", "'"))
        entry["file"].fail(message if named else f"{reference.file}: {message}")
    if source and source.decoded.doubt:
        doubt = f"{source.name}: {source.decoded.doubt}"
        if len(entry.problems) > known:
            entry["file"].fail(doubt)
        else:
            entry.warn("guessed-encoding", doubt)
    return sheet if len(entry.problems) == known else None


class _Reader:
    def __init__(self, entry: Entry, source: Source, layout: Layout) -> None:
        self._entry, self._source, self._layout = entry, source, layout
        self._header = source.header.row
        self._header.cells = [
            cell if isinstance(cell, Spoilt) else cell.strip() for cell in self._header.cells
        ]
        self._columns: dict[str, int] = {}
        self._units: dict[str, Unit] = {}
        self._remarks: dict[str, list[str]] = {}  # the places of each

    def _place(self, row: Row, column: int | None = None) -> str:
        return f"{self._source.name}, {_cell_name(row, column)}"

    def _fail(self, place: str, message: str) -> None:
        self._entry.problems.append(Problem(place, self._entry.path, message))

    def _remark(self, row: Row, column: int | None, message: str) -> None:
        self._remarks.setdefault(message, []).append(_cell_name(row, column))

    def read(self) -> Sheet:
        if not self._source.header.found:
            wanted = listed(self._layout.required or self._layout.columns)
            raise Invalid(
                f"found no header row. Name the columns, such as {wanted}, in one row, or say "
                "which is which beside file, as in columns: {THEIRS: OURS}."
            )
        self._name_columns()
        for column in self._columns.values():
            for message in self._header.remarks.get(column, ()):
                self._remark(self._header, column, message)
        rows = self._without_asides(list(self._filled()))
        if not rows:
            raise Invalid("the sheet has no rows under its header. Fill it in.")
        for row in rows:
            self._follow_merges(row)
        self._check_unnamed(rows)
        self._find_units(rows)
        numeric = [k for name, k in self._columns.items() if name not in self._layout.labels]
        values = Values((row[k] for row in rows for k in numeric), self._source.has_semicolons)
        records = [self._record(row, values) for row in rows]
        for message, places in self._remarks.items():
            self._entry.warn("non-data-row", f"{self._source.name}, {listed(places)}: {message}")
        return Sheet(
            self._source.name, self._columns, records, self._source.header.customary, values
        )

    def _name_columns(self) -> None:
        header, layout, columns = self._source.header, self._layout, self._columns
        used = [text for name, text in layout.defaults.items() if name not in header.found]
        for column, (text, name) in enumerate(zip(header.row.cells, header.names, strict=True)):
            place = self._place(header.row, column)
            if name in columns:
                self._fail(
                    place, f"{quoted(text)} repeats column {letters(columns[name])}. Keep one."
                )
            elif name is not None:
                if name != NOTES:
                    columns[name] = column
            elif isinstance(text, Spoilt):
                self._entry.warn(
                    "unknown-column",
                    f"{place}: ignored this column, since in its header {text}",
                    Severity.GRAVE,
                )
            elif near := nearly(text, layout):
                advice = "Correct it"
                if unit_in(text):
                    advice = f"Map it to {near} under columns, which keeps its unit"
                self._fail(
                    place,
                    f"the column {quoted(text)} is nearly '{near}'. "
                    f"{advice}, or call it 'notes' if it is not to be read.",
                )
            elif text and squashed(text) not in REMARKS:
                instead = f"Without it, {listed(used)}." if used else "Nothing takes its place."
                self._entry.warn(
                    "unknown-column",
                    f"{place}: ignored the unknown column {quoted(text)}. {instead} "
                    "Under columns, map it to the column that it stands for, or to notes.",
                    Severity.GRAVE,
                )
        if missing := [name for name in layout.required if name not in columns]:
            self._fail(
                self._place(header.row),
                f"the header lacks {listed(missing)}. Add a column for each, or name yours beside "
                f"file, as in columns: {{THEIRS: {missing[0]}}}.",
            )

    def _find_units(self, rows: list[Row]) -> None:
        for name, column in self._columns.items():
            if name in self._layout.labels:
                continue
            text, below = self._header[column], self._source.header.below.get(column, "")
            is_ours = self._layout.columns.find(text) == name
            unit = unit_in(below if is_ours else f"{text} {below}".strip())
            numbers = [
                n for row in rows if "%" not in row[column] and (n := number_in(row[column]))
            ]
            if unit:
                self._units[name] = unit
                if unit.is_percent and numbers and max(numbers) <= 1:
                    message = (
                        f"the numbers under {quoted(unit.header)} were read as percentages, though "
                        f"none is over 1: {numbers[0]} is {numbers[0]}%. If they are fractions, "
                        "take the unit out of the header. If not, give each its % sign."
                    )
                    self._remark(self._header, column, message)
            elif numbers and below.strip("()[]-–— "):
                message = (
                    f"ignored {quoted(below)} under the header {quoted(text)}, and read the numbers "
                    "as they are. If it is a unit, write the numbers in full. Then delete it."
                )
                self._remark(self._header, column, message)

    def _filled(self) -> Iterator[Row]:
        """The rows under the header that hold anything of their own."""
        size, seen = 0, set[object]()
        (most, what), key = self._layout.most, self._columns.get(self._layout.counted_by or "")
        read, header = set(self._columns.values()), _trimmed(self._header.cells)
        for row in self._source.rows:
            if row.number <= self._header.number:
                self._check_above(row)
                continue
            size += len(row.cells) + 1
            if size > limits.SHEET_CELLS:
                raise Invalid(TOO_MANY_CELLS)
            row.cells = [c if isinstance(c, Spoilt | Exact) else c.strip() for c in row.cells]
            if not any(row.cells) or _trimmed(row.cells) == header:
                continue
            if row.from_above and not read.intersection(row.written):
                continue  # the lower part of a tall row
            seen.add(row.number if key is None else row[key])
            if len(seen) > most:
                raise Invalid(f"it passes the limit of {most:,} {what}. Split the study.")
            yield row

    def _check_above(self, row: Row) -> None:
        """Sorting a sheet along with its header leaves data above it, among the titles."""
        if row.number == self._header.number:
            return
        filled = [k for k in self._columns.values() if row[k].strip() not in ("", self._header[k])]
        if len(set(filled) - set(row.spans)) >= max(2, min(3, len(self._columns))):
            self._entry.warn(
                "row-above-header", f"{self._place(row)}: ignored a row above the header."
            )
        for name, column in self._columns.items():
            text = row[column].strip()
            is_apart = text not in (self._header[column], self._source.header.below.get(column))
            is_title = column == 0 or name in self._layout.labels
            if text and is_apart and not is_title and unit_in(text):
                message = (
                    f"ignored {quoted(text)} above the header. If it is the column's unit, move "
                    "it into the header, as in HEP (%)."
                )
                self._remark(row, column, message)

    def _without_asides(self, rows: list[Row]) -> list[Row]:
        skipped = set()
        for aside in asides(rows, self._columns, self._layout) if rows else ():
            self._remark(aside.row, None, aside.warning)
            if aside.is_skipped:
                skipped.add(aside.row.number)
        return [row for row in rows if row.number not in skipped]

    def _follow_merges(self, row: Row) -> None:
        """Give each named column what the author sees in it."""
        if not row.spans and not self._header.spans:
            return
        row.cells.extend([""] * (len(self._header.cells) - len(row.cells)))
        for name, first in self._columns.items():
            under = range(first, min(self._header.spans.get(first, 0) + 1, len(row.cells)))
            filled = [column for column in under if row[column]]
            if len(filled) > 1 and name not in self._layout.labels:
                message = f"the header {quoted(self._header[first])} spans two values. Keep one."
                self._fail(self._place(row, filled[1]), message)
            elif filled and filled[0] != first:
                _copy_cell(row, filled[0], first)
                row.cells[filled[0]] = ""
        series = [self._columns[name] for name in self._layout.series if name in self._columns]
        for first, last in row.spans.items():
            for column in series if first in series else ():
                if first < column <= last:
                    _copy_cell(row, first, column)

    def _check_unnamed(self, rows: list[Row]) -> None:
        """A cell beyond the header may mean that those before it have moved along."""
        header, names = self._header, self._source.header.names
        named = {column for column, text in enumerate(header.cells) if text or names[column]}
        last = max([*named, *header.spans.values()])
        unnamed: dict[int, Row] = {}
        for row in rows:
            stray = [k for k, text in enumerate(row.cells) if text and k not in named]
            for column in stray:
                unnamed.setdefault(column, row)
            extra = [column for column in stray if column > last]
            split = len(row.cells) > len(header.cells) and any(
                type(a) is type(b) is str and b.isdigit() and a.endswith("0")
                for a, b in itertools.pairwise(row.cells)
            )
            if extra or split:
                self._fail(
                    self._place(row, extra[0] if extra else len(row.cells) - 1),
                    "this row has more cells than the header. Name the column, or put quotes "
                    "around any cell that holds a comma, such as a decimal comma.",
                )
        for column, row in unnamed.items():
            self._entry.warn(
                "column-without-header",
                f"{self._place(row, column)}: ignored a column with no header.",
            )

    def _record(self, row: Row, values: Values) -> Record:
        record = Record()
        record.places[""] = self._place(row)
        for name, column in self._columns.items():
            record.places[name] = self._place(row, column)
            try:
                if name in self._layout.unread:
                    record.update({name: row[column]} if row[column] else {})
                elif text := self._text(row[column], name):
                    record[name] = str(text) if name in self._layout.labels else values.parse(text)
                    if name in self._units:
                        record[name] = self._units[name].apply(record[name])
                    if isinstance(text, Exact) and text.doubt and name not in self._layout.labels:
                        self._remark(row, column, text.doubt)
            except Invalid as fault:
                self._fail(record.places[name], str(fault))
        if row.from_above:
            record.from_above = frozenset(n for n in record if self._columns[n] in row.from_above)
        if row.remarks:
            self._pass_on_remarks(row, [self._columns[name] for name in record])
        return record

    def _text(self, text: str, name: str) -> str:
        if name == "source" and isinstance(text, Spoilt):
            return text.date
        if (
            text
            and name not in ("title", "source")
            and not isinstance(text, Spoilt | Verbatim)
            and DATE.fullmatch(text)
        ):
            text = turned_into_date(text)
        if isinstance(text, Spoilt):
            if self._is_only_a_remark(name):
                return ""
            raise Invalid(text)
        return text

    def _is_only_a_remark(self, name: str) -> bool:
        return name == "source" or (name == "title" and name in self._source.header.customary)

    def _pass_on_remarks(self, row: Row, read: list[int]) -> None:
        """What holds for all the cells of a row is said of the row."""
        own = [column for column in read if column not in row.from_above]
        for message in dict.fromkeys(text for k in own for text in row.remarks.get(k, ())):
            columns = [column for column in own if message in row.remarks.get(column, ())]
            for column in [None] if columns == own else columns:
                self._remark(row, column, message)


def _cell_name(row: Row, column: int | None) -> str:
    return f"row {row.number}" if column is None else f"row {row.number}, column {letters(column)}"


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _copy_cell(row: Row, source: int, target: int) -> None:
    row.cells[target] = row[source]
    row.remarks[target] = row.remarks.get(source, [])
    if source in row.from_above:
        row.from_above.add(target)
