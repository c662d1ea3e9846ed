"""Read a step's pairwise comparisons, and check that they are whole and consistent."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.keys import Cell, Key
from hrasim.format.names import Names, Text
from hrasim.format.numbers import Domain
from hrasim.format.shapes import Holds
from hrasim.methods.heart import ahp
from hrasim.methods.heart.ahp import Grade
from hrasim.methods.panel import Expert

_TERMS = {"EI": 1, "MMI": 3, "SMI": 5, "VSMI": 7, "EMI": 9}
_INCONSISTENT = 0.10
_SIZE = Domain("a grade", 0.01, 99)
_MIXED_FRACTION = re.compile(r"\d\s+\d")  # 1 1/2 is not 11/2.


class Comparison(Fields):
    more: Text = Field(description="The EPC that matters more.")
    less: Text = Field(description="The EPC that matters less.")
    grades: Annotated[
        Any,
        Holds({"type": ["array", "object"]}),
        Key(cell=Cell.LIST, refers_to="expert", is_one_for_each=True),
    ] = Field(description="A grade for each expert: 1 to 9, a reciprocal such as 1/3, or a term.")


@dataclass(frozen=True, eq=False)
class Comparisons:
    epcs: tuple[str, ...]
    judges: dict[str, float]
    """The normalised weight of each expert, or of each place in the lists if there is no panel."""
    grades: ahp.Grades

    @property
    def fuzzy_matrix(self) -> ahp.Matrix:
        return ahp.fuzzy_matrix(len(self.epcs), self.grades, list(self.judges.values()))

    @property
    def crisp_matrix(self) -> ahp.Matrix:
        return ahp.crisp_matrix(len(self.epcs), self.grades, list(self.judges.values()))


def parse_grade(value: Any) -> Grade:
    """A number or a term, under any number of numerators: 1/2/3 is the reciprocal of 2/3."""
    *numerators, text = str(value).replace(" ", "").split("/")
    try:
        size, inverse = _TERMS.get(text.upper()) or _SIZE.parse(text), False
        for numerator in map(_SIZE.parse, reversed(numerators)):
            if numerator == 1:
                inverse = not inverse
            else:
                size, inverse = _SIZE.check(numerator / Grade(size, inverse).ratio), False
    except Invalid:
        size, inverse = math.inf, False
    if size < 1:
        whole = round(1 / size)
        is_rounded = abs(size * whole - 1) < 0.041  # A spreadsheet shows 1/3 as 0.33.
        size = whole if is_rounded else 1 / size
        inverse = not inverse
    if size > 9 or _MIXED_FRACTION.search(str(value)):
        raise Invalid(
            f"{quoted(value)} is not a grade. Give a number from 1 to 9, a reciprocal such "
            f"as 1/3, or {listed(_TERMS, 'or')}."
        )
    return Grade(size, inverse)


def read_comparisons(entry: Entry, epcs: Names, experts: Sequence[Expert]) -> Comparisons | None:
    """Read a grade by each expert for each pair of a step's EPCs. Return None if there is a problem."""
    problems_before, order = len(entry.problems), list(epcs)
    grades: dict[ahp.Pair, list[Grade]] = {}
    judges = {expert.id: expert.weight for expert in experts}
    for element in entry.elements("[{more: 15, less: 2, grades: [3, 4]}]"):
        if element.read(Comparison) is None:
            continue
        more, less = (element[side].parse(epcs.parse) for side in ("more", "less"))
        if more is None or less is None:
            continue
        written = element["grades"].value
        if not judges and isinstance(written, list | dict):  # With no panel, these grades make one.
            names = written if isinstance(written, dict) else range(1, len(written) + 1)
            judges = dict.fromkeys(map(str, names), 1.0)
        i, j = order.index(more), order.index(less)
        pair = (min(i, j), max(i, j))
        if i == j:
            element.fail(f"EPC {more} is compared with itself. Name two different EPCs.")
        elif pair in grades:
            element.fail(
                f"the pair {order[pair[0]]} and {order[pair[1]]} is given twice. Keep one."
            )
        else:
            row = _read_grades(element["grades"], list(judges))
            is_reversed = i > j  # The pair is kept with its earlier EPC first.
            grades[pair] = [
                Grade(grade.size, grade.inverse != is_reversed)
                for grade in row
                if grade is not None
            ]
    all_pairs = itertools.combinations(range(len(order)), 2)
    missing = [pair for pair in all_pairs if pair not in grades]
    if missing:
        pairs = "; ".join(f"{order[i]} and {order[j]}" for i, j in missing)
        entry.fail(f"these pairs of EPCs are not compared: {pairs}. Add each, or give the APOAs.")
    whole = sum(judges.values())
    if len(entry.problems) > problems_before or not whole:
        return None
    weights = {name: weight / whole for name, weight in judges.items()}
    comparisons = Comparisons(tuple(order), weights, dict(sorted(grades.items())))
    _warn_if_inconsistent(entry, comparisons)
    return comparisons


def _read_grades(entry: Entry, judges: list[str]) -> list[Grade | None]:
    """Read one pair's grades, from a list in the panel's order or a mapping from the experts' ids."""
    if isinstance(entry.value, dict) and judges:
        cells = Names("expert", judges).keyed(entry, "")
        if absent := [name for name in judges if name not in cells]:
            entry.fail(f"{listed(absent)} gave no grade for this pair. Give one for each expert.")
        return [cells[name].parse(parse_grade) for name in judges if name in cells]
    elements = entry.elements("[3, 4]")
    if isinstance(entry.value, list) and len(elements) != max(len(judges), 1):
        entry.fail(f"found {len(elements)} grades. Give {len(judges) or 1}, one for each expert.")
    return [element.parse(parse_grade) for element in elements]


def _warn_if_inconsistent(entry: Entry, comparisons: Comparisons) -> None:
    matrix = comparisons.crisp_matrix
    if (ratio := ahp.consistency_ratio(matrix)) > _INCONSISTENT:
        first, second = (comparisons.epcs[k] for k in ahp.least_consistent_pair(matrix))
        tie = " With three EPCs, the other two pairs fit just as badly." if len(matrix) == 3 else ""
        entry.warn(
            "inconsistent-grades",
            f"the grades are inconsistent: their crisp consistency ratio is {ratio:.3f}, above "
            f"{_INCONSISTENT:.2f}. The least consistent pair is {first} and {second}.{tie}",
        )
