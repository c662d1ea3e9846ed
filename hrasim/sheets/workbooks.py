"""Open an xlsx workbook with openpyxl, and list its sheets."""

import functools
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from hrasim.errors import listed, unknown
from hrasim.format.entries import Invalid
from hrasim.sheets.grids import Grid
from hrasim.sheets.worksheets import Calculation, sheet_rows, unescaped
from hrasim.sheets.xlsx_archive import prepare_archive

_OPENPYXL_READERS = r"openpyxl\.(reader\.|worksheet\.(_reader|header_footer)|styles\.stylesheet)"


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
        archive = prepare_archive(data)
        # openpyxl gives a cell's formula or its saved value, but not both from one load.
        load = functools.partial(openpyxl.load_workbook, keep_links=False)
        formulas = load(io.BytesIO(archive.content), rich_text=True)
        values = load(io.BytesIO(archive.content), read_only=True, data_only=True)
    calculation = Calculation.from_attributes(archive.calculation)
    sheets: dict[str, Callable[[], Grid]] = {}
    visible = []
    for value_sheet, formula_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
        name = unescaped(value_sheet.title)
        sheets[name] = functools.partial(_grid, value_sheet, formula_sheet, calculation)
        if value_sheet.sheet_state == "visible":
            visible.append(name)
    return sheets, visible


def _grid(value_sheet: Any, formula_sheet: Any, calculation: Calculation) -> Grid:
    with _refusing_damage("the sheet is damaged. Open the workbook and save it again."):
        yield from sheet_rows(value_sheet, formula_sheet, calculation)


@contextmanager
def _refusing_damage(message: str) -> Iterator[None]:
    """Turn whatever a damaged workbook raises, which can be nearly anything, into `message`."""
    try:
        yield
    except Invalid:
        raise
    except Exception:
        raise Invalid(message) from None
