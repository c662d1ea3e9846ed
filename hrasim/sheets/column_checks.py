"""Check a sheet's columns: their names, their units, and cells that stand under no header."""

import itertools

from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import squashed
from hrasim.notes import Severity
from hrasim.sheets.findings import Findings
from hrasim.sheets.headers import NOTES, REMARKS, Header, Layout, nearly
from hrasim.sheets.raw_rows import Row, Spoilt, column_letters
from hrasim.sheets.sources import SheetSource
from hrasim.sheets.summary_rows import number_in
from hrasim.sheets.units import Unit, unit_in


def named_columns(source: SheetSource, layout: Layout, findings: Findings) -> dict[str, int]:
    """Return the position of each column to read. Report unknown, repeated and missing ones."""
    header = source.header
    if not header.found:
        advice = (
            f"Name the columns, such as {listed(layout.required or layout.columns)}, in one row"
        )
        if source.can_map_columns:
            advice += ", or say which is which beside file, as in columns: {THEIRS: OURS}"
        raise Invalid(f"found no header row. {advice}.")
    columns: dict[str, int] = {}
    for column, (text, name) in enumerate(zip(header.row.cells, header.names, strict=True)):
        if name is None:
            _report_unknown_column(column, source, layout, findings)
        elif name in columns:
            message = f"{quoted(text)} repeats column {column_letters(columns[name])}. Keep one."
            findings.fail(header.row, column, message)
        elif name != NOTES:
            columns[name] = column
    if missing := [name for name in layout.required if name not in columns]:
        advice = "Add a column for each"
        if source.can_map_columns:
            advice += f", or name yours beside file, as in columns: {{THEIRS: {missing[0]}}}"
        findings.fail(header.row, None, f"the header lacks {listed(missing)}. {advice}.")
    for column in columns.values():
        for message in header.row.remarks.get(column, ()):
            findings.remark(header.row, column, message)
    return columns


def _report_unknown_column(
    column: int, source: SheetSource, layout: Layout, findings: Findings
) -> None:
    """Refuse a header that is nearly a known one, and warn of any other but a column of remarks."""
    row = source.header.row
    text = row[column]
    if isinstance(text, Spoilt):
        message = f"ignored this column, since in its header {text}"
        findings.warn("unknown-column", row, column, message, Severity.GRAVE)
    elif near := nearly(text, layout):
        advice = "Correct it"
        if unit_in(text) and source.can_map_columns:
            advice = f"Map it to {near} under columns, which keeps its unit"
        findings.fail(
            row,
            column,
            f"the column {quoted(text)} is nearly '{near}'. "
            f"{advice}, or call it 'notes' if it is not to be read.",
        )
    elif text and squashed(text) not in REMARKS:
        found = source.header.found
        defaults = [default for name, default in layout.defaults.items() if name not in found]
        instead = f"Without it, {listed(defaults)}." if defaults else "Nothing takes its place."
        advice = "Rename it, or call it notes."
        if source.can_map_columns:
            advice = "Under columns, map it to the column that it stands for, or to notes."
        message = f"ignored the unknown column {quoted(text)}. {instead} {advice}"
        findings.warn("unknown-column", row, column, message, Severity.GRAVE)


def column_units(
    header: Header, columns: dict[str, int], rows: list[Row], layout: Layout, findings: Findings
) -> dict[str, Unit]:
    """Return the unit of each column whose header gives one, and warn where it is in doubt."""
    units = {}
    for name, column in columns.items():
        if name in layout.labels:
            continue
        text, below = header.row[column], header.below.get(column, "")
        is_our_name = layout.columns.find(text) == name
        unit = unit_in(below if is_our_name else f"{text} {below}".strip())
        cells = (row[column] for row in rows if "%" not in row[column])
        numbers = [number for number in map(number_in, cells) if number]
        if unit:
            units[name] = unit
            if unit.is_percent and numbers and max(numbers) <= 1:
                message = (
                    f"the numbers under {quoted(unit.header)} were read as percentages, though "
                    f"none is over 1: {numbers[0]} is {numbers[0]}%. If they are fractions, "
                    "take the unit out of the header. If not, give each its % sign."
                )
                findings.remark(header.row, column, message)
        elif numbers and below.strip("()[]-–— "):
            message = (
                f"ignored {quoted(below)} under the header {quoted(text)}, and read the numbers "
                "as they are. If it is a unit, write the numbers in full. Then delete it."
            )
            findings.remark(header.row, column, message)
    return units


def check_row_above_header(
    row: Row, header: Header, columns: dict[str, int], layout: Layout, findings: Findings
) -> None:
    """Warn if a title row holds a column's unit, or data that sorting moved above the header."""
    filled = {k for k in columns.values() if row[k].strip() not in ("", header.row[k])}
    if len(filled - set(row.spans)) >= max(2, min(3, len(columns))):
        findings.warn("row-above-header", row, None, "ignored a row above the header.")
    for name, column in columns.items():
        text = row[column].strip()
        is_in_header = text in (header.row[column], header.below.get(column))
        may_be_title = column == 0 or name in layout.labels
        if text and not is_in_header and not may_be_title and unit_in(text):
            message = (
                f"ignored {quoted(text)} above the header. If it is the column's unit, move "
                "it into the header, as in HEP (%)."
            )
            findings.remark(row, column, message)


def check_cells_without_header(header: Header, rows: list[Row], findings: Findings) -> None:
    """Warn of a column with no header. Refuse a row that is too long: its cells may have moved."""
    named = {k for k, text in enumerate(header.row.cells) if text or header.names[k]}
    last_column = max([*named, *header.row.spans.values()])
    first_rows: dict[int, Row] = {}
    for row in rows:
        stray = [k for k, text in enumerate(row.cells) if text and k not in named]
        for column in stray:
            first_rows.setdefault(column, row)
        beyond = [column for column in stray if column > last_column]
        if beyond or (len(row.cells) > len(header.row.cells) and _has_split_number(row)):
            findings.fail(
                row,
                beyond[0] if beyond else len(row.cells) - 1,
                "this row has more cells than the header. Name the column, or put quotes "
                "around any cell that holds a comma, such as a decimal comma.",
            )
    for column, row in first_rows.items():
        findings.warn("column-without-header", row, column, "ignored a column with no header.")


def _has_split_number(row: Row) -> bool:
    """Return whether two neighbouring cells of a CSV file look like 0,25 cut at its comma."""
    return any(
        type(left) is type(right) is str and left.endswith("0") and right.isdigit()
        for left, right in itertools.pairwise(row.cells)
    )
