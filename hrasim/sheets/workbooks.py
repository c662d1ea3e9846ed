"""List the sheets of an xlsx workbook, and load with openpyxl those that are read."""

import functools
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import openpyxl
from openpyxl.worksheet.cell_range import MultiCellRange

from hrasim.errors import listed, unknown
from hrasim.format.entries import Invalid
from hrasim.sheets.raw_rows import Grid
from hrasim.sheets.worksheets import Calculation, sheet_rows, unescaped
from hrasim.sheets.xlsx_archive import Archive, SheetCopy

_OPENPYXL_READERS = r"openpyxl\.(reader\.|worksheet\.(_reader|header_footer)|styles\.stylesheet)"
_TOP_ROWS = 200  # more than a search for a header looks at


def workbook_sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    """Return the rows of the wanted sheet, or of every visible sheet, by the sheet's name."""
    sheets, visible = every_sheet(data)
    if wanted is None:
        return {name: sheets[name]() for name in visible}
    for name, read_rows in sheets.items():
        if name.strip().casefold() == wanted.casefold():
            return {name: read_rows()}
    raise Invalid(f"{unknown('sheet', wanted, sheets)} It has {listed(sheets)}.")


def every_sheet(data: bytes) -> tuple[dict[str, Callable[[], Grid]], list[str]]:
    """Return a function that reads each sheet, by its name, and the names of the visible sheets."""
    # openpyxl warns of what it could not save again. A filter that stays is safe among threads,
    # and `catch_warnings` is not.
    warnings.filterwarnings("ignore", category=UserWarning, module=_OPENPYXL_READERS)
    with _refusing_damage("this is not an xlsx workbook, or it is damaged. Save it again as xlsx."):
        archive = Archive(data)
        parts = {unescaped(part.title): part for part in archive.sheets()}
    sheets: dict[str, Callable[[], Grid]] = {
        name: _SheetLoader(archive, part.path).rows for name, part in parts.items()
    }
    return sheets, [name for name, part in parts.items() if part.is_visible]


class _LoadedSheet(NamedTuple):
    """openpyxl gives a cell's saved value or its formula, but not both from one load."""

    values: Any
    formulas: Any
    has_every_row: bool


class _SheetLoader:
    """Loads the top of a sheet when a row is first asked for, and the rest only if it is read.

    A search for a header looks at the top of every sheet, even of one that is too large to read.
    """

    def __init__(self, archive: Archive, path: str) -> None:
        self._archive, self._path = archive, path
        self._calculation = Calculation.from_attributes(archive.settings("calcPr"))

    def rows(self) -> Grid:
        with _refusing_damage("the sheet is damaged. Open the workbook and save it again."):
            last_number = 0
            for row in sheet_rows(self._top.values, self._top.formulas, self._calculation):
                last_number = row.number
                yield row
            if self._top.has_every_row:
                return
            for row in sheet_rows(self._whole.values, self._whole.formulas, self._calculation):
                if row.number > last_number:
                    yield row

    @functools.cached_property
    def _top(self) -> _LoadedSheet:
        return _load(self._archive.copy_sheet(self._path, _TOP_ROWS))

    @functools.cached_property
    def _whole(self) -> _LoadedSheet:
        return _load(self._archive.copy_sheet(self._path, None))


def _load(copy: SheetCopy) -> _LoadedSheet:
    [values] = openpyxl.load_workbook(io.BytesIO(copy.workbook), read_only=True, data_only=True)
    [formulas] = openpyxl.load_workbook(io.BytesIO(copy.workbook), rich_text=True)
    formulas.merged_cells = MultiCellRange(copy.merged_ranges)
    return _LoadedSheet(values, formulas, copy.has_every_row)


@contextmanager
def _refusing_damage(message: str) -> Iterator[None]:
    """Turn whatever a damaged workbook raises, which can be nearly anything, into `message`."""
    try:
        yield
    except Invalid:
        raise
    except Exception:
        raise Invalid(message) from None
