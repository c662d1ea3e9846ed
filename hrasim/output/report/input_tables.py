"""Lay a study's inputs out as tables. A panel's answers make a matrix."""

import itertools
from collections import Counter
from collections.abc import Iterator

from hrasim.output.report.inputs import Input
from hrasim.presentation.table import Table

_MOST_COLUMNS = 5
_MOST_SHORT_COLUMNS, _SHORT = 10, 8  # columns, and characters in a cell


def input_tables(inputs: list[Input]) -> Iterator[Table]:
    for section, group in itertools.groupby(inputs, lambda found: found.section):
        found = list(group)
        if len({row.expert for row in found}) > 1 and all(row.expert for row in found):
            yield from _matrices(section, found)
            continue
        rows = [[row.label, row.value, row.status, row.source] for row in found]
        size = 4 if any(row[3] for row in rows) else 3
        header = ["Input", "Value", "Status", "Source"][:size]
        yield Table(section, header, [row[:size] for row in rows], text_columns=size)


def _matrices(section: str, answers: list[Input]) -> Iterator[Table]:
    """Yield a row for each question and a column for each expert, for as many experts as fit."""
    [(usual, _)] = Counter((row.status, row.source) for row in answers).most_common(1)

    def status(pair: tuple[str, str]) -> str:
        return ": ".join(filter(None, pair))

    cells: dict[str, dict[str, str]] = {}
    for row in answers:
        remark = (
            "" if (row.status, row.source) == usual else f" ({status((row.status, row.source))})"
        )
        cells.setdefault(row.expert, {})[row.question] = row.value + remark
    note = f"Unless it is marked, each is {status(usual)}. An empty cell has no answer."
    questions = list(dict.fromkeys(row.question for row in answers))
    is_short = all(len(text) <= _SHORT for column in cells.values() for text in column.values())
    width = _MOST_SHORT_COLUMNS if is_short else _MOST_COLUMNS
    if len(questions) <= width < len(cells):
        rows = [[expert, *(said.get(q, "") for q in questions)] for expert, said in cells.items()]
        yield Table(section, ["Expert", *questions], rows, note, 1 + len(questions))
        return
    experts = list(cells)
    size = -(-len(experts) // -(-len(experts) // width))
    for first in range(0, len(experts), size):
        some = experts[first : first + size]
        rows = [
            [question, *(cells[expert].get(question, "") for expert in some)]
            for question in questions
        ]
        title = section if size == len(experts) else f"{section} {first + 1} to {first + len(some)}"
        yield Table(
            title, ["Question", *some], [row for row in rows if any(row[1:])], note, 1 + len(some)
        )
