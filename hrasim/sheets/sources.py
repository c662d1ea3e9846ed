"""Open the sheet that a study names, whichever way it was saved."""

import itertools
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from hrasim.errors import listed, quoted
from hrasim.format.encodings import Decoded, decode
from hrasim.format.entries import Invalid
from hrasim.format.sheet_references import SheetReference
from hrasim.sheets import raw_rows
from hrasim.sheets.headers import Header, Layout, find_header
from hrasim.sheets.raw_rows import Grid, Row

ROWS_ABOVE_HEADER = 100


class SheetSource(NamedTuple):
    name: str
    header: Header
    rows: Grid
    """All of them, those above the header too."""
    has_semicolons: bool = False
    decoded: Decoded = Decoded("")
    rivals: tuple[str, ...] = ()
    """The workbook's other sheets that could have been meant."""
    can_map_columns: bool = True
    """Whether a `columns` key can say what its headers stand for. A study's workbook has none."""


def open_sheet(
    data: bytes, reference: SheetReference, layout: Layout, renamed: Mapping[str, str]
) -> SheetSource:
    if raw_rows.is_workbook(data):
        return _from_workbook(data, reference, layout, renamed)
    if reference.sheet is not None:
        raise Invalid("only a workbook has sheets. Remove sheet, or give an xlsx file.")
    decoded = decode(data, reference.encoding, can_be_told=True)

    def header_with(delimiter: str) -> Header:
        top: list[Row] = []
        with suppress(Invalid):
            grid = raw_rows.csv_rows(decoded.text[:200_000], delimiter)
            top.extend(itertools.islice(grid, ROWS_ABOVE_HEADER))
        return find_header(top, layout, renamed)

    delimiter = max(raw_rows.DELIMITERS, key=lambda choice: header_with(choice).rank(layout))
    source = source_of(reference.file, raw_rows.csv_rows(decoded.text, delimiter), layout, renamed)
    return source._replace(has_semicolons=delimiter == ";", decoded=decoded)


def source_of(name: str, grid: Grid, layout: Layout, renamed: Mapping[str, str]) -> SheetSource:
    top = list(itertools.islice(grid, ROWS_ABOVE_HEADER))
    return SheetSource(name, find_header(top, layout, renamed), itertools.chain(top, grid))


def _from_workbook(
    data: bytes, reference: SheetReference, layout: Layout, renamed: Mapping[str, str]
) -> SheetSource:
    from hrasim.sheets.workbooks import workbook_sheets  # openpyxl is slow to import.

    sources = {
        name: source_of(f"{reference.file}, sheet {quoted(name)}", grid, layout, renamed)
        for name, grid in workbook_sheets(data, reference.sheet).items()
    }
    fits = {name: source.header.fit(layout) for name, source in sources.items()}
    fitting = [name for name, fit in fits.items() if fit == max(fits.values())]
    if len(fitting) != 1:
        raise Invalid(f"say which sheet to read, as in sheet: NAME. It has {listed(fitting)}.")
    chosen = sources.pop(fitting[0])
    rivals = tuple(
        name
        for name, source in sources.items()
        if fits[name]
        and (source.header.found - set(layout.labels) or source.header.found >= chosen.header.found)
    )
    return chosen._replace(rivals=rivals)
