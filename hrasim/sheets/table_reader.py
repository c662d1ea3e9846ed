"""One reader for every sheet: it checks the columns, picks out the rows and reads their cells."""

from collections.abc import Iterator

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Entry, Invalid
from hrasim.sheets import column_checks
from hrasim.sheets.cells import DATE, Values
from hrasim.sheets.findings import Findings
from hrasim.sheets.headers import Layout
from hrasim.sheets.non_data_rows import asides
from hrasim.sheets.raw_rows import TOO_MANY_CELLS, Exact, Row, Spoilt, Verbatim, turned_into_date
from hrasim.sheets.records import Record, Sheet
from hrasim.sheets.sources import SheetSource


def read_table(entry: Entry, source: SheetSource, layout: Layout) -> Sheet:
    """Read a sheet's rows. A fault of a cell is noted on `entry`, and one of the sheet is raised."""
    return _TableReader(source, layout, Findings(entry, source.name)).read()


class _TableReader:
    def __init__(self, source: SheetSource, layout: Layout, findings: Findings) -> None:
        self._source, self._layout, self._findings = source, layout, findings
        self._header = source.header.row
        self._header.cells = [
            cell if isinstance(cell, Spoilt) else cell.strip() for cell in self._header.cells
        ]
        self._columns = column_checks.named_columns(source, layout, findings)

    def read(self) -> Sheet:
        header, layout, findings = self._source.header, self._layout, self._findings
        rows = self._without_asides(list(self._filled_rows()))
        if not rows:
            raise Invalid("the sheet has no rows under its header. Fill it in.")
        for row in rows:
            self._follow_merges(row)
        column_checks.check_cells_without_header(header, rows, findings)
        self._units = column_checks.column_units(header, self._columns, rows, layout, findings)
        numeric = [k for name, k in self._columns.items() if name not in layout.labels]
        values = Values((row[k] for row in rows for k in numeric), self._source.has_semicolons)
        records = [self._record(row, values) for row in rows]
        findings.warn_of_remarks()
        return Sheet(self._source.name, self._columns, records, header.customary, values)

    def _filled_rows(self) -> Iterator[Row]:
        """Yield the rows under the header, but for empty ones and repeats of the header."""
        cell_count, counted = 0, set[object]()
        most, what = self._layout.most
        counted_column = self._columns.get(self._layout.counted_by or "")
        read_columns, header_cells = set(self._columns.values()), _trimmed(self._header.cells)
        for row in self._source.rows:
            if row.number < self._header.number:
                column_checks.check_row_above_header(
                    row, self._source.header, self._columns, self._layout, self._findings
                )
            if row.number <= self._header.number:
                continue
            cell_count += len(row.cells) + 1
            if cell_count > limits.SHEET_CELLS:
                raise Invalid(TOO_MANY_CELLS)
            row.cells = [c if isinstance(c, Spoilt | Exact) else c.strip() for c in row.cells]
            if not any(row.cells) or _trimmed(row.cells) == header_cells:
                continue
            if row.from_above and not read_columns.intersection(row.written):
                continue  # the lower part of a tall row
            counted.add(row.number if counted_column is None else row[counted_column])
            if len(counted) > most:
                raise Invalid(f"it passes the limit of {most:,} {what}. Split the study.")
            yield row

    def _without_asides(self, rows: list[Row]) -> list[Row]:
        """Return the rows that are not notes, headings or totals, and warn of those that are."""
        if not rows:
            return []
        skipped = set()
        for aside in asides(rows, self._columns, self._layout):
            self._findings.remark(aside.row, None, aside.warning)
            if aside.is_skipped:
                skipped.add(aside.row.number)
        return [row for row in rows if row.number not in skipped]

    def _follow_merges(self, row: Row) -> None:
        """Copy the text of cells that are merged across to each column in which it is seen."""
        if not row.spans and not self._header.spans:
            return
        row.cells.extend([""] * (len(self._header.cells) - len(row.cells)))
        for name, first in self._columns.items():
            under = range(first, min(self._header.spans.get(first, 0) + 1, len(row.cells)))
            filled = [column for column in under if row[column]]
            if len(filled) > 1 and name not in self._layout.labels:
                message = f"the header {quoted(self._header[first])} spans two values. Keep one."
                self._findings.fail(row, filled[1], message)
            elif filled and filled[0] != first:
                _copy_cell(row, filled[0], first)
                row.cells[filled[0]] = ""
        series = [self._columns[name] for name in self._layout.series if name in self._columns]
        for first, last in row.spans.items():
            if first not in series:
                continue
            for column in series:
                if first < column <= last:
                    _copy_cell(row, first, column)

    def _record(self, row: Row, values: Values) -> Record:
        record = Record()
        record.number = row.number
        record.places[""] = self._findings.place(row)
        for name, column in self._columns.items():
            record.places[name] = self._findings.place(row, column)
            try:
                self._read_cell(row, name, values, record)
            except Invalid as fault:
                self._findings.fail(row, column, str(fault))
        if row.from_above:
            record.from_above = frozenset(n for n in record if self._columns[n] in row.from_above)
        if row.remarks:
            self._pass_on_remarks(row, [self._columns[name] for name in record])
        return record

    def _read_cell(self, row: Row, name: str, values: Values, record: Record) -> None:
        """Put the value of the row's cell in the column `name` into the record, unless it is empty."""
        column = self._columns[name]
        if name in self._layout.unread:
            if row[column]:
                record[name] = row[column]
            return
        text = self._trusted_text(row[column], name)
        if not text:
            return
        if name in self._layout.labels:
            record[name] = str(text)
            return
        record[name] = values.parse(text)
        if name in self._units:
            record[name] = self._units[name].apply(record[name])
        if isinstance(text, Exact) and text.doubt:
            self._findings.remark(row, column, text.doubt)

    def _trusted_text(self, text: str, name: str) -> str:
        """Return a cell's text. Refuse it if it was spoilt or garbled, unless it is only a remark."""
        if name == "source" and isinstance(text, Spoilt):
            return text.date
        may_be_date = name not in ("title", "source") and not isinstance(text, Spoilt | Verbatim)
        if text and may_be_date and DATE.fullmatch(text):
            text = turned_into_date(text)
        if isinstance(text, Spoilt):
            if self._is_only_a_remark(name):
                return ""
            raise Invalid(text)
        return text

    def _is_only_a_remark(self, name: str) -> bool:
        return name == "source" or (name == "title" and name in self._source.header.customary)

    def _pass_on_remarks(self, row: Row, read_columns: list[int]) -> None:
        """Report remarks on the cells that were read. One that all share is said of the row."""
        written = [column for column in read_columns if column not in row.from_above]
        for message in dict.fromkeys(text for k in written for text in row.remarks.get(k, ())):
            columns = [column for column in written if message in row.remarks.get(column, ())]
            if columns == written:
                self._findings.remark(row, None, message)
                continue
            for column in columns:
                self._findings.remark(row, column, message)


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
