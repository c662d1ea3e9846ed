"""The option `adjust`: a neutral CPC takes the direction that enough of its influences share."""

import re
from collections.abc import Mapping
from typing import Annotated, NamedTuple

from pydantic import Field

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.names import Id, Names, Text, parse_mark
from hrasim.format.numbers import Domain
from hrasim.format.shapes import Holds, OneOf
from hrasim.methods.tables import packaged_rows
from hrasim.methods.user_tables import OwnTable, read_table, table_name, table_option
from hrasim.symbolic.functions import at_least
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, lift, together

FILE = "cpc-adjustments.csv"
SOURCE = (
    "Hollnagel's (1998) adjustments, unchecked against his book: only the row for crew collaboration "
    "was seen, and the rest is from a model's memory"
)
Flags = Mapping[str, PerEncounter[Value]]
"""For each CPC, 1 where it has some effect and 0 where not. At the point, the chance of that."""


class AdjustmentRow(Fields):
    cpc: Id = Field(description="The CPC that is adjusted.")
    influences: Text = Field(description="The CPCs that bear on it, parted by spaces or by |.")
    needed: Annotated[int, *Domain("a count of CPCs", 1, whole=True).field] = Field(
        description="How many of them must share a direction."
    )
    evidence: Text = ""


_TABLE, *_MARKS = table_option(
    OwnTable(AdjustmentRow, ("cpc", "influences", "evidence")), ("true", "false")
)
ADJUST_OPTION = Holds(OneOf(_TABLE.shape, {"type": ["boolean", "string"]})), *_MARKS


class Rule(NamedTuple):
    influences: tuple[str, ...]
    needed: int


class Adjustments(NamedTuple):
    rules: Mapping[str, Rule] = {}
    description: str = ""

    def applied(self, flags: Flags, opposite: Flags) -> dict[str, PerEncounter[Value]]:
        """Return the flags for one direction once adjusted. All are judged as they were before."""
        adjusted = dict(flags)
        for name, (influences, needed) in self.rules.items():
            enough = lift(at_least, needed, together(flags[other] for other in influences))
            adjusted[name] = lift(_adjusted_flag, flags[name], opposite[name], enough)
        return adjusted


def _adjusted_flag(flag: Value, opposite: Value, enough: Value) -> Value:
    return flag + (1 - flag - opposite) * enough


def read_adjustments(entry: Entry, cpcs: Names) -> Adjustments:
    if isinstance(entry.value, dict):
        description = f"the study's own table ({table_name(entry)})"
    elif entry.given and entry.parse(parse_mark):
        description = "Hollnagel's table, which is unchecked against his book"
        rows = packaged_rows(__package__, FILE)
        named = (name for row in rows for name in (row["cpc"], *row["influences"].split()))
        if lacking := next((name for name in named if not cpcs.find(name)), None):
            entry.fail(
                f"Hollnagel's adjustments need the CPC {quoted(lacking)}, which this catalogue lacks. "
                "Use cpcs: hollnagel, or give a table of your own."
            )
            return Adjustments()
        entry = entry.holding({"rows": rows})
    else:
        return Adjustments()
    rules: dict[str, Rule] = {}
    for cell, row in read_table(entry, AdjustmentRow):
        name, written = cell["cpc"].parse(cpcs.parse), row.influences
        parts = re.split(r"[|;\n]", written) if re.search(r"[|;\n]", written) else written.split()
        found = (cell["influences"].holding(part.strip()).parse(cpcs.parse) for part in parts)
        influences = tuple(dict.fromkeys(filter(None, found)))
        if name in rules:
            cell["cpc"].fail(f"{quoted(name)} is given twice. Keep one.")
        elif not len(influences) / 2 < row.needed <= len(influences):
            cell["needed"].fail(
                f"give more than half of its {len(influences)} influences and at most all, so that "
                "one direction can hold, and never both."
            )
        elif name:
            rules[name] = Rule(influences, row.needed)
    return Adjustments(rules, description)
