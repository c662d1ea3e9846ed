"""Tell a table's rows from the notes, headings and totals that stand among and under them."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hrasim.errors import quoted
from hrasim.reading.grids import Row, Spoilt
from hrasim.reading.headers import Layout

_TOTALS = (
    "totals?|sum|summe|gesamt|somme|suma|totale|totaal|toplam|razem|итого|всего|σύνολο"
    "|합계|合计|合計|总计"
)
_AVERAGES = (
    r"means?|averages?|avg|median|st(andar)?d?\.? ?dev(iation)?|variance|mittelwert|durchschnitt"
    "|moyenne|media|média|promedio|gemiddelde|gjennomsnitt|ortalama|średnia|среднее|평균|平均值?"
)
_SUMMARY = (
    r"((grand|sub|weighted|geometric|arithmetic|panel|group|overall|column)[ -]?)?({})"
    r"( (scores?|values?|weights?|ratings?|hep|of .*))?[ .:=]*(\(.*\))?[ :]*"
)
_TOTAL = re.compile(_SUMMARY.format(_TOTALS), re.IGNORECASE)
_AVERAGE = re.compile(_SUMMARY.format(_AVERAGES), re.IGNORECASE)
# Each of these could be a person's name or initials, unless it stands beside another summary.
_MINOR = re.compile(
    _SUMMARY.format("min(imum)?|max(imum)?|sd|std|n|count|mode|range"), re.IGNORECASE
)
_MARKED = re.compile(
    r"[*†‡#※¹²³]|//|[(\[]?\w[)\]]\s|(notes?|sources?|nb|n\.b\.|legend)(\W|$)", re.IGNORECASE
)
_LABEL = re.compile(r"[*†‡※]+|[^\d:]+:|(notes?|sources?|nb)\s*:.*", re.IGNORECASE)
_DIGITS = re.compile(r"\d+")


class Aside(NamedTuple):
    """A row that is not, or may not be, one of the table's."""

    row: Row
    is_skipped: bool
    warning: str


def asides(rows: list[Row], columns: Mapping[str, int], layout: Layout) -> Iterator[Aside]:
    """Each row must have something of its own in it."""
    table = _Table(rows, columns, layout)
    for place, row in enumerate(rows):
        text = quoted(table.openings[place])
        if table.is_note(place):
            advice = "If it is a row of the table, fill in its other cells."
            yield Aside(row, True, f"ignored {text}, as a note or heading. {advice}")
        elif table.may_be_note(place):
            advice = "If it is a note, leave an empty row above it."
            yield Aside(row, False, f"{text} was counted as a row like the others. {advice}")
        elif table.is_summary[place]:
            is_under = place > table.last and not layout.has_results
            if is_under or _TOTAL.fullmatch(table.openings[place]):
                advice = "If it is a row like the others, rename it."
                yield Aside(row, True, f"ignored {text}, as a summary of other rows. {advice}")
            else:
                advice = "If it only sums up other rows, delete it."
                yield Aside(row, False, f"{text} was counted as a row like the others. {advice}")


class _Table:
    def __init__(self, rows: list[Row], columns: Mapping[str, int], layout: Layout) -> None:
        self._rows, self._read = rows, set(columns.values())
        self._values = {k for name, k in columns.items() if name not in layout.labels}
        self._key = next((columns[name] for name in layout.required if name in columns), 0)
        self._written = [row.written for row in rows]
        self.openings = [self._opening(*pair) for pair in zip(rows, self._written, strict=True)]
        self.is_summary = self._summaries([columns[n] for n in layout.never_summed if n in columns])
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
        text = row[self._key if self._key in written else written[0]]
        return "" if isinstance(text, Spoilt) else text[:200]

    def _summaries(self, never_summed: list[int]) -> list[bool]:
        labels = [self._label(place, never_summed) for place in range(len(self._rows))]
        major = {text for text in set(labels) if _TOTAL.fullmatch(text) or _AVERAGE.fullmatch(text)}
        minor = {text for text in set(labels) if _MINOR.fullmatch(text)}
        found = [False]  # The first row has nothing to sum up.
        for text, following in itertools.pairwise([*labels[1:], ""]):
            has_company = found[-1] or (following in minor and following != text)
            found.append(text in major or (text in minor and has_company))
        return found

    def _label(self, place: int, never_summed: list[int]) -> str:
        """The text that could call a row a summary."""
        text = self.openings[place]
        if any(column in self._written[place] for column in never_summed):
            return ""
        if self._key in self._rows[place].from_above and not _TOTAL.fullmatch(text):
            return ""  # Beside a merged name, "average" may be a level.
        return text

    def _is_solid(self, place: int) -> bool:
        if self.is_summary[place] or _LABEL.fullmatch(self.openings[place]):
            return False
        return len(self._written[place]) > 1 or bool(self._rows[place].from_above & self._read)

    def is_note(self, place: int) -> bool:
        row, written, text = self._rows[place], self._written[place], self.openings[place]
        if not self._read.intersection(written):
            return True
        if not text or self.is_summary[place]:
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
        """A name alone may be an expert who gave no answers, or a step with nothing to set."""
        words = len(text.split())
        if _DIGITS.sub("", text) in self._shapes:
            return False
        if not is_apart:
            return self._has_other_cells and words > max(3, self._most_words + 1)
        if not self._has_other_cells:
            return words > max(3, self._most_words + 1)
        return words > 1 or (not text.isascii() and len(text) > 2 * self._longest)
