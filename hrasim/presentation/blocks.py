"""What a report is made of. It is built once, and each format only sets it."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from hrasim.errors import listed
from hrasim.presentation.figures import Plot
from hrasim.presentation.table import Table

_MOST_NUMBER_COLUMNS = 6
_ROOM_FOR_NUMBERS = 76  # characters, with two between columns
_ROOM_FOR_NAMES = 100  # characters
_UNDERSCORE = re.compile(r"(?<=[^\W_])_(?=[^\W_])")


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    style: Literal["plain", "lead", "note", "warning", "code", "equation"] = "plain"


class Figure(NamedTuple):
    plot: Plot
    caption: str


Block = Heading | Paragraph | Figure | Table


class Section(NamedTuple):
    title: str
    short_title: str
    """For a sheet's tab."""
    blocks: list[Block]


class Report(NamedTuple):
    title: str
    facts: Mapping[str, str]
    sections: list[Section]


def paragraphs(sentences: Iterable[str]) -> list[Block]:
    """Return one paragraph of all the sentences, or none if there is no sentence."""
    text = " ".join(sentences)
    return [Paragraph(text)] if text else []


def readable(block: Block) -> Block:
    """An id with no title reads as words. A warning or a command keeps ids as they must be typed."""

    def spaced(text: str) -> str:
        return _UNDERSCORE.sub(" ", text)

    if isinstance(block, Table):
        rows = [list(map(spaced, row)) for row in block.rows]
        return block._replace(
            title=spaced(block.title), header=list(map(spaced, block.header)), rows=rows
        )
    if isinstance(block, Paragraph) and block.style in ("plain", "lead"):
        return block._replace(text=spaced(block.text))
    return block


def fitted(tables: Iterable[Table], most_rows: int = 200, folds: bool = True) -> Iterator[Table]:
    """Yield each table with its repeats merged, cut to length, and split if too wide for a page."""
    for table in tables:
        if not table.rows and not table.note:
            continue
        if folds:
            table = _without_zero_rows(_turned_to_fit(_folded(_without_zero_rows(table))))
        if len(table.rows) > most_rows:
            note = (
                f"The first {most_rows} of {len(table.rows):,} rows; the saved result has them "
                f"all. {table.note}"
            )
            table = table._replace(
                rows=table.rows[:most_rows], indents=table.indents[:most_rows], note=note.strip()
            )
        texts, numbers = table.text_columns, len(table.header) - table.text_columns
        parts = 1 if _fits_a_page(table) else math.ceil(numbers / _MOST_NUMBER_COLUMNS)
        size = math.ceil(numbers / parts)
        for part in range(parts):
            kept = [
                *range(texts),
                *range(texts, len(table.header))[part * size : (part + 1) * size],
            ]
            yield table._replace(
                title=f"{table.title}, continued" if part else table.title,
                header=[table.header[k] for k in kept if k < len(table.header)],
                rows=[[row[k] for k in kept if k < len(row)] for row in table.rows],
                note=table.note if part == parts - 1 else "",
            )


def _fits_a_page(table: Table) -> bool:
    numbers = range(table.text_columns, len(table.header))
    widths = (
        max(
            map(
                len, ["", *table.header[k].split(), *(row[k] for row in table.rows if k < len(row))]
            )
        )
        + 2
        for k in numbers
    )
    return len(numbers) <= _MOST_NUMBER_COLUMNS or sum(widths) <= _ROOM_FOR_NUMBERS


def _turned_to_fit(table: Table) -> Table:
    """Swap the rows and columns of a table that is too wide, if it then fits."""
    if _fits_a_page(table) or table.text_columns != 1 or table.indents:
        return table
    header, *rows = map(list, itertools.zip_longest(table.header, *table.rows, fillvalue=""))
    turned = table._replace(header=["", *header[1:]], rows=rows)
    return turned if _fits_a_page(turned) else table


def _without_zero_rows(table: Table) -> Table:
    """Move the rows that are 0 in every column into the note, if each row has one name of its own."""
    is_zero = [
        len(row) > 2
        and all(set(cell.replace(" to ", "")) <= set("0.%") for cell in row[1:])
        and any(row[1:])
        for row in table.rows
    ]
    if table.text_columns != 1 or table.indents or all(is_zero) or not any(is_zero):
        return table
    names = listed(row[0] for row in itertools.compress(table.rows, is_zero))
    rows = [row for row, zero in zip(table.rows, is_zero, strict=True) if not zero]
    return table._replace(
        rows=rows, note=f"{table.note} Rows that hold only 0 are not shown: {names}.".strip()
    )


def _folded(table: Table) -> Table:
    """Merge neighbouring rows that differ only in their names. A row with steps under it stays."""
    if len(table.header) - table.text_columns == 1:  # One number in common is mere chance.
        return table
    indents = list(table.indents) or [0] * len(table.rows)
    keys = [
        (indent, *row[1:]) if row[0] and after <= indent else place
        for place, (row, indent, after) in enumerate(
            zip(table.rows, indents, [*indents[1:], 0], strict=False)
        )
    ]
    rows, kept = [], []
    for _, group in itertools.groupby(range(len(keys)), keys.__getitem__):
        places = list(group)
        names, place = [table.rows[k][0] for k in places], places[-1]
        named = max(
            sum(size <= _ROOM_FOR_NAMES for size in itertools.accumulate(map(len, names))), 1
        )
        if len(names) > named:
            names[named:] = [f"and {len(names) - named:,} more alike"]
        rows.append(["; ".join(names), *table.rows[place][1:]])
        kept.append(indents[place])
    return table._replace(rows=rows, indents=kept if table.indents else ())
