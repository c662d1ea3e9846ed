"""Read the sheet that a `{file: ...}` in a study names."""

from pathlib import Path
from typing import Any

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Invalid
from hrasim.format.files import read_bytes
from hrasim.format.names import Names, squashed
from hrasim.format.sheet_references import InMemory, SheetReference
from hrasim.sheets.frames import rows_of_frame
from hrasim.sheets.headers import NOTES, Layout
from hrasim.sheets.records import Sheet
from hrasim.sheets.sources import SheetSource, open_sheet, source_of
from hrasim.sheets.table_reader import read_table


def is_reference(value: Any) -> bool:
    """A CPC of the user's own may be called file, but then it holds scores and not a name."""
    return isinstance(value, dict) and "file" in value and not isinstance(value["file"], dict)


def open_reference(
    entry: Entry, folder: Path, layout: Layout, keys: type[SheetReference] = SheetReference
) -> Sheet | None:
    """Problems go to `entry`, and if there are any there is no sheet."""
    known = len(entry.problems)
    reference = entry.read(keys)
    if reference is None or len(entry.problems) > known:
        return None
    ours = Names("column", [*layout.columns, NOTES], layout.columns.spellings)
    renamed = {
        squashed(theirs): entry["columns"][theirs].parse(ours.parse) or NOTES
        for theirs in reference.columns
    }
    if len(entry.problems) > known:
        return None
    source = sheet = None
    try:
        if source := _open_source(entry, reference, folder, layout, renamed):
            _check_source(entry, reference, source)
            sheet = read_table(entry, source, layout)
    except Invalid as fault:
        entry["file"].fail(f"{reference.file}: {fault}")
    if source and source.decoded.doubt:
        doubt = f"{source.name}: {source.decoded.doubt}"
        if len(entry.problems) > known:
            entry["file"].fail(doubt)
        else:
            entry.warn("guessed-encoding", doubt)
    return sheet if len(entry.problems) == known else None


def _open_source(
    entry: Entry, reference: SheetReference, folder: Path, layout: Layout, renamed: dict[str, str]
) -> SheetSource | None:
    """Open a DataFrame or a file. Return None, with the problem noted, if the file is unreadable."""
    given = entry["file"].value
    if isinstance(given, InMemory):
        return source_of(given, rows_of_frame(given.content), layout, renamed)
    try:
        data = read_bytes(folder / reference.file.replace("\\", "/"))
    except Invalid as fault:
        entry["file"].fail(str(fault))  # It names the file already.
        return None
    return open_sheet(data, reference, layout, renamed)


def _check_source(entry: Entry, reference: SheetReference, source: SheetSource) -> None:
    """Refuse `columns` that the sheet lacks, and warn if another sheet could have been meant."""
    headers = set(map(squashed, source.header.row.cells))
    for theirs in reference.columns:
        if squashed(theirs) not in headers:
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
