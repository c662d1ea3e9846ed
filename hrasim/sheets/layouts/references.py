"""A `{file: ...}` in a study."""

from pathlib import Path
from typing import Any

from hrasim.format.entries import Entry
from hrasim.format.sheet_references import SheetReference
from hrasim.sheets.headers import Layout
from hrasim.sheets.table_reader import Sheet, read_sheet


def is_reference(value: Any) -> bool:
    """A CPC of the user's own may be called file, but then it holds scores and not a name."""
    return isinstance(value, dict) and "file" in value and not isinstance(value["file"], dict)


def open_reference(
    entry: Entry, folder: Path, layout: Layout, keys: type[SheetReference] = SheetReference
) -> Sheet | None:
    known = len(entry.problems)
    reference = entry.read(keys)
    if reference is None or len(entry.problems) > known:
        return None
    return read_sheet(entry, reference, folder, layout)
