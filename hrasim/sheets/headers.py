"""What a kind of sheet holds, and which of a sheet's columns is which."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from hrasim import limits
from hrasim.format.names import Names, squashed
from hrasim.sheets.raw_rows import Row, Spoilt
from hrasim.sheets.units import unit_in

NOTES = "notes"
"""The name of any column that is not to be read."""
REMARKS = {"note", NOTES, "comment", "comments", "remark", "remarks", "source", "description"}

_NUMBERED = re.compile(r"(.+?)[ _.#-]*(\d{1,2})")


class Layout(NamedTuple):
    """What a kind of sheet holds."""

    columns: Names
    required: Sequence[str]
    labels: Collection[str]
    """Columns that hold text, however much it looks like a number."""
    most: tuple[int, str] = (limits.SHEET_CELLS, "rows")
    """How many of what it may hold."""
    counted_by: str | None = None
    """A column whose different values are counted, if a thing may have several rows."""
    series: Names = Names("column", ())
    """Columns that hold the same kind of value, such as CPCs. A merged cell may span them."""
    corner: str | None = None
    """The column of a matrix's row names, which needs no header."""
    customary: Mapping[str, Sequence[str]] = {}
    """The headers that analysts use for a column, best first. They give way to its own name."""
    repeatable: Collection[str] = ()
    """Columns that may come several times, as `name`, `name 2` and so on."""
    never_summed: Collection[str] = ()
    """Columns that a row of totals would leave empty."""
    has_results: bool = False
    """Whether each row gets a result of its own, so that an `average` one may be meant."""
    key_suffices: bool = False
    """Whether rows with nothing but their first required cell are usual."""
    defaults: Mapping[str, str] = {}
    """What is used in place of each column, if the sheet lacks it."""
    optional: Collection[str] = ()
    """Columns whose near misses are only skipped, with the usual warning."""
    contested: Mapping[str, Callable[[str], bool]] = {}
    """Columns whose names analysts use for other things, each with a test that most cells must pass."""
    unread: Collection[str] = ()
    """Columns whose cells are handed over as they are, since their meaning depends on their row."""
    revise: Callable[["Header", list[Row]], None] | None = None
    """Renames a header's columns in the light of the first rows under it."""


class Header(NamedTuple):
    row: Row
    names: list[str | None]
    """What each column is."""
    customary: set[str]
    """The names that come from analysts' own headers."""
    below: Mapping[int, str] = {}
    """What stands under a column's name, in a header of several rows."""

    @property
    def found(self) -> set[str]:
        return {name for name in self.names if name and name != NOTES}

    def fit(self, layout: Layout) -> int:
        """2 if it has the required columns by their own names, 1 if by others, and else 0."""
        if not self.found or not self.found >= set(layout.required):
            return 0
        return 1 if self.customary & set(layout.required) else 2

    def rank(self, layout: Layout) -> tuple[int, int, int]:
        """Return a key that sorts the likeliest header last. Our own column names count most."""
        by_our_names = len(self.found - self.customary)
        is_clearly_ours = by_our_names > 1 and self.fit(layout) == 2
        return by_our_names if is_clearly_ours else 0, len(self.found), by_our_names


def find_header(top: list[Row], layout: Layout, renamed: Mapping[str, str]) -> Header:
    """The first of the rows that names the most columns. `renamed` has squashed keys."""
    headers = [_named(row, layout, renamed) for row in top] or [Header(Row(0, []), [], set())]
    header = max(headers, key=lambda header: header.rank(layout))
    for row in top:  # Cells that are merged down, or units, make a header of several rows.
        named = [k for k, name in enumerate(header.names) if name]
        if row.number == header.row.number + 1 and (
            row.from_above.intersection(named) or _holds_units(row)
        ):
            header = _with_lower_row(header, row, layout, renamed)
    for name, fits in layout.contested.items():
        if name in header.names and name not in renamed.values():
            column = header.names.index(name)
            cells = [row[column].strip() for row in top if row.number > header.row.number]
            if 2 * sum(map(fits, filter(None, cells))) < sum(map(bool, cells)):
                others = layout.columns.among(
                    "column", (other for other in layout.columns if other != name)
                )
                return find_header(top, layout._replace(columns=others), renamed)
    if layout.revise:
        layout.revise(header, [row for row in top if row.number > header.row.number])
    if layout.corner and layout.corner not in header.found:
        _name_corner(header, top, layout)
    return header


def _with_lower_row(header: Header, row: Row, layout: Layout, renamed: Mapping[str, str]) -> Header:
    """Return a header joined with the row under it, which may hold a column's name or its unit."""
    named = {k for k, name in enumerate(header.names) if name}
    width = max(len(row.cells), len(header.names))
    cells = [header.row[k] if k in named else row[k] or header.row[k] for k in range(width)]
    below = dict(header.below)
    for column in row.written:
        upper, lower = header.row[column], row[column]
        if column in named:
            extra = lower
        elif upper and _is_unit(lower):
            cells[column], extra = upper, lower
        else:
            extra = upper if unit_in(upper) else ""
        if extra.strip():
            below[column] = f"{below.get(column, '')} {extra}".strip()
    joined = _named(Row(row.number, cells, row.remarks, header.row.spans), layout, renamed)
    return joined._replace(below=below)


def _is_unit(text: str) -> bool:
    unit = unit_in(text)
    return unit is not None and not unit.rest and not text.strip()[0].isdigit()


def _holds_units(row: Row) -> bool:
    """Whether a row has units, and else only such marks as `(-)`."""
    texts = [text for cell in row.cells if (text := cell.strip(" -–—"))]
    return any(map(_is_unit, texts)) and all(
        _is_unit(t) or t[0] + t[-1] in ("()", "[]") for t in texts
    )


def _without_unit(text: str, layout: Layout) -> str:
    """Return a header without its unit, if what is left is one of our names, as in `HEP (%)`."""
    unit = None if not text or layout.columns.find(text) else unit_in(text)
    if unit and unit.rest and layout.columns.find(unit.rest) in layout.optional:
        return unit.rest
    if unit and unit.rest and (near := nearly(text, layout)):
        numbered = _NUMBERED.fullmatch(unit.rest) if near in layout.repeatable else None
        if near == layout.columns.find(numbered[1] if numbered else unit.rest):
            return unit.rest
    return text


def _named(row: Row, layout: Layout, renamed: Mapping[str, str]) -> Header:
    """Read a row as a header. The user's `renamed` come first, then our names, then customary ones."""
    texts = ["" if isinstance(cell, Spoilt) else cell.strip()[:200] for cell in row.cells]
    keys = [squashed(text) if text else "" for text in texts]
    texts = [_without_unit(text, layout) for text in texts]
    names = [
        renamed.get(key) or layout.columns.find(text) if text else None
        for key, text in zip(keys, texts, strict=True)
    ]
    for column, text in enumerate(texts):
        if text and names[column] is None and (name := layout.series.find(text)) not in names:
            names[column] = name
    free = {keys[k].rstrip(".:"): k for k in reversed(range(len(keys))) if keys[k] and not names[k]}
    customary: set[str] = set()
    for name, choices in layout.customary.items():
        # A header that could have been the key column's is left alone if ours took its place.
        spare = [
            c
            for key in layout.required
            if key not in {name, *customary}
            for c in layout.customary.get(key, ())
        ]
        usable = [squashed(c) for c in choices if squashed(c) in free and c not in spare]
        if usable and name not in names:
            names[free.pop(usable[0])] = name
            customary.add(name)
    if layout.repeatable:
        _number_repeats(texts, names, layout)
    return Header(row, names, customary)


def _number_repeats(texts: list[str], names: list[str | None], layout: Layout) -> None:
    """Name columns that come several times, as `epcs 2`: by the header's number, or in order."""
    seen: Counter[str] = Counter()
    for column, text in enumerate(texts):
        name = names[column]
        if name and name in layout.repeatable:
            seen[name] += 1
            if seen[name] > 1:
                names[column] = f"{name} ({seen[name]})"
        elif name is None and (numbered := _NUMBERED.fullmatch(text)):
            name = layout.columns.find(numbered[1])
            if name in layout.repeatable:
                names[column] = f"{name} {int(numbered[2])}"


def _name_corner(header: Header, top: list[Row], layout: Layout) -> None:
    """Name the column of a matrix's row names: the nearest to its left, or else to its right."""
    series = set(layout.series)
    first = next((k for k, name in enumerate(header.names) if name in series), 0)
    if not series & header.found:
        return
    below = [row for row in top if row.number > header.row.number]
    width = max((len(row.cells) for row in below), default=0)
    header.names.extend([None] * (width - len(header.names)))
    header.row.cells.extend([""] * (width - len(header.row.cells)))
    for column in [*reversed(range(first)), *range(first, width)]:
        if not header.names[column] and any(
            layout.series.find(row[column].strip()) for row in below
        ):
            header.names[column] = layout.corner
            return


def nearly(text: str, layout: Layout) -> str | None:
    """The column of which a header may be a slip."""
    spellings, typed = layout.columns.spellings, squashed(text)[:100]
    if not typed or typed in REMARKS:
        return None
    close = difflib.get_close_matches(typed, spellings, n=1, cutoff=0.75)
    close += [name for name in spellings if len(name) > 5 and name in typed]
    return next((spellings[c] for c in close if spellings[c] not in layout.optional), None)
