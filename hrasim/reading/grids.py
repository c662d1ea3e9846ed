"""The cells of a CSV, TSV or xlsx file, as text. Nothing is guessed to be a number or missing."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from hrasim import limits
from hrasim.errors import listed, unknown
from hrasim.reading.entries import Invalid

Grid = Iterator[list[str]]
DELIMITERS = (",", ";", "\t")

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"[<:]f[ />]")
_FIXED_DECIMALS = re.compile(r"0*\.(0+)")


class Spoilt(str):
    """A cell whose value cannot be trusted. The text says why."""


class Exact(str):
    """A number that a workbook stored as one, so its point is a decimal point."""


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_EXCEL):
        raise Invalid(
            "this is an old or password-protected workbook. Save it as plain xlsx or CSV."
        )
    return data.startswith(b"PK\x03\x04")


def text_grid(text: str, delimiter: str) -> Grid:
    if delimiter != "\t":  # A space after a closing quote would otherwise be an error.
        text = re.sub(f'" +(?={delimiter}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    row = 0
    try:
        for cells in reader:
            row += 1
            if len(cells) > limits.SHEET_COLUMNS:
                raise Invalid(
                    f"row {row} passes the limit of {limits.SHEET_COLUMNS:,} columns. Cut it."
                )
            yield cells
    except csv.Error as error:
        raise Invalid(
            f"row {row + 1} cannot be read ({error}). Check its quotation marks."
        ) from None


def workbook_sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    """The named sheet, or else all that are visible. Rows are read as they are asked for."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
                limit = limits.WORKBOOK_BYTES // 10**6
                raise Invalid(f"it unpacks to over the limit of {limit} MB. Copy out the sheet.")
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            # Only a second reading tells a formula with no value from an empty cell.
            twice = any(
                _FORMULA.search(archive.read(n)) for n in archive.namelist() if "sheet" in n
            )
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if twice else None
    except Invalid:
        raise
    except Exception:  # A damaged archive can raise nearly anything.
        raise Invalid(
            "this is not an xlsx workbook, or it is damaged. Save it again as xlsx."
        ) from None
    names = [sheet.title for sheet in values.worksheets]
    if wanted is None:
        chosen = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
    else:
        chosen = [name for name in names if name.strip().casefold() == wanted.casefold()][:1]
        if not chosen:
            raise Invalid(f"{unknown('sheet', wanted, names)} It has {listed(names)}.")
    return {name: _sheet_grid(values[name], formulas and formulas[name]) for name in chosen}


def _sheet_grid(values: Any, formulas: Any) -> Grid:
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # Many programs write a wrong size.
    if formulas is None:
        rows: Iterator[Any] = ((row, row) for row in values.iter_rows())
    else:
        rows = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    while True:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                pair = next(rows, None)
                cells = list(map(_cell_text, *pair)) if pair else None
        except Exception:
            raise Invalid("the sheet is damaged. Open the workbook and save it again.") from None
        if cells is None:
            return
        yield cells


def _cell_text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        if formula.data_type == "f" and cell.data_type != "str":
            return Spoilt(
                "this formula has no saved value. Open the workbook in a spreadsheet program "
                "and save it, or type the value."
            )
        return ""
    if cell.data_type == "e":
        return Spoilt(f"the cell holds the error {value}. Mend its formula.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return turned_into_date(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, bool | str):
        return str(value)
    if cell.number_format.endswith("%"):
        return Exact(f"{value * 100:.15g}%")
    if (decimals := _FIXED_DECIMALS.fullmatch(cell.number_format)) and (
        float(shown := f"{value:.{len(decimals[1])}f}") == value
    ):
        return Exact(shown)  # An id that is shown as 1.10 is 1.10.
    return Exact(f"{value:.15g}")


def turned_into_date(text: str) -> Spoilt:
    return Spoilt(
        f"the spreadsheet turned this into a date or time, '{text}', as it does with 1.10 and 1/3. "
        "Format the column as text, and type the value again."
    )
