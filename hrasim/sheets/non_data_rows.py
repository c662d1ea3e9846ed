"""Tell a table's rows from the notes, headings and totals that stand among and under them."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hrasim.errors import quoted
from hrasim.sheets.headers import Layout
from hrasim.sheets.raw_rows import Row, Spoilt
from hrasim.sheets.summary_rows import (
    AVERAGE,
    TOTAL,
    WEIGHTS,
    may_be_a_name,
    number_in,
    statistic_called,
)

_MARKED = re.compile(
    r"[*†‡#※¹²³]|//|[(\[]?\w[)\]]\s|(notes?|sources?|nb|n\.b\.|legend)(\W|$)", re.IGNORECASE
)
_LABEL = re.compile(r"[*†‡※]+|[^\d:]+:|(notes?|sources?|nb)\s*:.*", re.IGNORECASE)
_DIGITS = re.compile(r"\d+")
_MOST_CHECKED = 50


class Aside(NamedTuple):
    """A row that is not, or may not be, one of the table's."""

    row: Row
    is_skipped: bool
    warning: str


def asides(rows: list[Row], columns: Mapping[str, int], layout: Layout) -> Iterator[Aside]:
    """Yield the rows that are, or may be, notes or summaries. No row may be empty."""
    table = _RowClassifier(rows, columns, layout)
    for place, row in enumerate(rows):
        text = quoted(table.openings[place])
        if table.is_note(place):
            advice = "If it is a row of the table, fill in its other cells."
            yield Aside(row, True, f"ignored {text}, as a note or heading. {advice}")
        elif table.may_be_note(place):
            advice = "If it is a note, leave an empty row above it."
            yield Aside(row, False, f"{text} was counted as a row like the others. {advice}")
        elif label := table.labels[place]:
            if table.is_surely_a_summary(place):
                advice = "If it is a row like the others, rename it."
                yield Aside(
                    row, True, f"ignored {quoted(label)}, as a summary of other rows. {advice}"
                )
            else:
                advice = "If it only sums up other rows, delete it. If not, rename it."
                yield Aside(
                    row, False, f"{quoted(label)} was counted as a row like the others. {advice}"
                )


def _is_filled(cell: str) -> bool:
    return bool(cell.strip("-–—"))


def _counts_words(cell: str, above: list[str]) -> bool:
    """Whether a number stands under nothing but words."""
    are_words = bool(above) and not any(_DIGITS.search(text) for text in above)
    return are_words and number_in(cell) is not None


class _RowClassifier:
    """Judges a sheet's rows, each of which goes by its `place` in the list."""

    def __init__(self, rows: list[Row], columns: Mapping[str, int], layout: Layout) -> None:
        self._rows, self._read = rows, set(columns.values())
        self._values = {k for name, k in columns.items() if name not in layout.labels}
        self._key = next((columns[name] for name in layout.required if name in columns), 0)
        self._written = [row.written for row in rows]
        self.openings = [self._opening(*pair) for pair in zip(rows, self._written, strict=True)]
        self._layout, self._title = layout, columns.get("title")
        self._never_summed = [columns[name] for name in layout.never_summed if name in columns]
        self.labels = self._labels()
        """What calls each row a summary, if anything does."""
        self._skipped: set[int] = set()
        self._checked = 0
        solid = [place for place in range(len(rows)) if self._is_solid(place)]
        self.last = solid[-1] if solid else 0
        """The place of the last row that surely belongs to the table."""
        keys = {rows[place][self._key] for place in solid or [0]}
        self._shapes = {_DIGITS.sub("", key) for key in keys}
        self._most_words = max(len(key.split()) for key in keys)
        self._longest = max(map(len, keys))
        self._has_other_cells = bool(solid)
        self._has_marked_keys = any(_MARKED.match(key) for key in keys)
        self._key_suffices = layout.key_suffices

    def _opening(self, row: Row, written: list[int]) -> str:
        """Return the text of a row's key cell, or else of its first filled one."""
        text = row[self._key if self._key in written else written[0]]
        return "" if isinstance(text, Spoilt) else text[:200]

    def _labels(self) -> list[str]:
        labels = list(map(self._label, range(len(self._rows))))
        if labels and statistic_called(labels[0]) is not WEIGHTS:
            labels[0] = ""  # The first has none to sum up.
        padded = ["", *labels, ""]
        for place, label in enumerate(labels):
            is_alone = {padded[place], padded[place + 2]} <= {"", label}
            if may_be_a_name(label) and is_alone and not self._has_numbers(place):
                labels[place] = ""
        return labels

    def _label(self, place: int) -> str:
        row, text = self._rows[place], self.openings[place]
        if any(k in self._written[place] and _is_filled(row[k]) for k in self._never_summed):
            return ""
        statistic = statistic_called(text)
        # Beside a merged name, "average" may be a level.
        if statistic and (statistic is TOTAL or self._key not in row.from_above):
            return text
        title = "" if self._title is None else row[self._title][:200]
        return title if TOTAL.label.fullmatch(title) else ""

    def _cells(self, place: int) -> dict[int, str]:
        """A row's values, without its label."""
        row = self._rows[place]
        columns = (k for k in self._written[place] if k in self._values)
        return {k: row[k] for k in columns if _is_filled(row[k]) and row[k] != self.openings[place]}

    def _has_numbers(self, place: int) -> bool:
        return any(number_in(cell) is not None for cell in self._cells(place).values())

    def is_surely_a_summary(self, place: int) -> bool:
        """Return whether a labelled row sums up others. Ask from the top down: it keeps the answers."""
        is_sure = self._is_no_row(place) or self._stands_apart(place) or self._adds_up(place)
        if is_sure:
            self._skipped.add(place)
        return is_sure

    def _is_no_row(self, place: int) -> bool:
        """Whether a labelled row could not be read as a row of the table anyway."""
        label, cells = self.labels[place], self._cells(place)
        if self._layout.corner and self.openings[place] == label and not may_be_a_name(label):
            return not self._layout.series.find(label)
        if self._key not in self._written[place]:
            return True
        if not cells:
            is_bare = len(self._read.intersection(self._written[place])) == 1
            return is_bare and not self._key_suffices and not may_be_a_name(label)
        return any(isinstance(cell, Spoilt) for cell in cells.values()) and place > self.last

    def _stands_apart(self, place: int) -> bool:
        """Whether a labelled row lies under the table, set off from it as a summary would be."""
        label = self.labels[place]
        if place <= self.last or not (self._is_apart(place) or place - 1 in self._skipped):
            return False
        if self._layout.has_results:  # Empty rows may only group the tasks.
            is_total = statistic_called(label) is TOTAL and " of " not in label.lower()
            return is_total and label == self.openings[place]
        if not may_be_a_name(label) or place - 1 in self._skipped or self._has_company(place):
            return True
        # An empty row may only start the rows of another expert, who goes by these letters.
        has_gaps = self._rows[self.last].number - self._rows[0].number > self.last
        has_words = any(number_in(cell) is None for cell in self._cells(place).values())
        is_repeated = label in self.labels[place - 1 : place + 2 : 2]
        return not (has_gaps or has_words or is_repeated or label.lower() in ("min", "max"))

    def _has_company(self, place: int) -> bool:
        """Whether a row next to it has another summary's label."""
        return bool(set(self.labels[place - 1 : place + 2]) - {"", self.labels[place]})

    def _adds_up(self, place: int) -> bool:
        """Whether a row holds the statistic that its label names, of all rows above or the last group."""
        label, cells = self.labels[place], self._cells(place)
        statistic = statistic_called(label)
        self._checked += 1
        if not statistic or not cells or self._checked > _MOST_CHECKED:
            return False
        if self._layout.has_results and statistic is not TOTAL:
            return False
        if label.lower() in ("min", "max") and not self._has_company(place):
            return False  # Anyone may agree with the highest answer.
        above = [k for k in range(place) if k not in self._skipped]
        start = next(
            (k for k in reversed(range(place)) if k in self._skipped or not self._cells(k)), 0
        )
        statistics = (
            [statistic, AVERAGE]
            if "overall" in label.lower() and not self._layout.has_results
            else [statistic]
        )
        for group in (above, [k for k in above if k >= start]):
            columns = {
                c: [self._rows[k][c] for k in group if _is_filled(self._rows[k][c])] for c in cells
            }
            if not self._layout.has_results and any(
                _counts_words(cells[c], columns[c]) for c in cells
            ):
                return place > self.last and not may_be_a_name(label)
            if any(all(s.gives(cells[c], columns[c]) for c in cells) for s in statistics):
                return True
        return False

    def _is_solid(self, place: int) -> bool:
        """Whether a row surely belongs to the table: it has several cells, and no label."""
        if self.labels[place] or _LABEL.fullmatch(self.openings[place]):
            return False
        return len(self._written[place]) > 1 or bool(self._rows[place].from_above & self._read)

    def is_note(self, place: int) -> bool:
        row, written, text = self._rows[place], self._written[place], self.openings[place]
        if not self._read.intersection(written):
            return True
        if not text or self.labels[place]:
            return False
        if len(written) == 1 and written[0] not in self._values:
            covered = range(written[0], row.spans.get(written[0], 0) + 1)
            if len(self._read.intersection(covered)) > 1 and not row.from_above:
                return True  # a banner across the table
        if place <= self.last:
            return False
        if _MARKED.match(text) and not self._has_marked_keys:
            return True
        is_apart = self._is_apart(place)
        if len(written) > 1:  # It starts with a label, such as "Date:".
            return is_apart and self._has_other_cells
        if written[0] in self._values or row.from_above:
            return is_apart and len(text.split()) > 2
        if written[0] != self._key:
            return True
        return self._is_prose(text, is_apart) and (is_apart or not self._key_suffices)

    def may_be_note(self, place: int) -> bool:
        """Whether a row that is kept, under the table, holds nothing but a sentence."""
        is_alone = place > self.last and self._written[place] == [self._key]
        return is_alone and self._is_prose(self.openings[place], is_apart=False)

    def _is_apart(self, place: int) -> bool:
        """Whether an empty row lies between the table and this one."""
        return self._rows[place].number - self._rows[self.last].number > place - self.last

    def _is_prose(self, text: str, is_apart: bool) -> bool:
        """Whether a lone cell is a sentence, and too long for the name of an expert or a step."""
        words = len(text.split())
        if _DIGITS.sub("", text) in self._shapes:
            return False
        if not is_apart:
            return self._has_other_cells and words > max(3, self._most_words + 1)
        if not self._has_other_cells:
            return words > max(3, self._most_words + 1)
        longest_name = self._most_words if self._key_suffices else 1
        return words > longest_name or (not text.isascii() and len(text) > 2 * self._longest)
