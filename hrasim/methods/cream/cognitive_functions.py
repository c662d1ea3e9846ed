"""CREAM's four cognitive functions: what activities demand of them, and how conditions weigh on them."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple

from pydantic import Field

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.names import Id, Names, Text, parse_mark
from hrasim.format.numbers import Domain
from hrasim.methods.base import ReferenceTable
from hrasim.methods.conditions import Graded
from hrasim.methods.tables import packaged_rows
from hrasim.methods.user_tables import OwnTable, read_table, table_option

FUNCTIONS = ("observation", "interpretation", "planning", "execution")
SOURCE = "Hollnagel (1998), second-hand from the open tool Perdura"
WEIGHTS_SOURCE = f"{SOURCE}; evening is assumed equal to night"

_Weight = Annotated[float, *Domain("a weighting factor", 0, 1e6, above_low=True).field]
_ALIASES = {"co-ordinate": "coordinate", "communication": "communicate", "monitoring": "monitor"}

Weights = Mapping[str, Mapping[str, tuple[float, ...]]]
"""For each function and CPC, a factor for each level."""


class WeightRow(Fields):
    cpc: Id = Field(description="The CPC's name.")
    level: Id = Field(description="The level's name.")
    observation: _Weight
    interpretation: _Weight
    planning: _Weight
    execution: _Weight
    note: Text = ""


class ActivityRow(Fields):
    activity: Id = Field(description="The activity's name.")
    observation: Text = "no"
    interpretation: Text = "no"
    planning: Text = "no"
    execution: Text = "no"


WEIGHTS_OPTION = table_option(OwnTable(WeightRow, ("cpc", "level", "note")))
ACTIVITIES_OPTION = table_option(OwnTable(ActivityRow, ("activity", *FUNCTIONS)))


class Activities(NamedTuple):
    names: Names
    demands: Mapping[str, tuple[str, ...]]


def _given_or_shipped(entry: Entry, file: str) -> Entry:
    """Return the user's table, or else an entry that holds the rows of the shipped `file`."""
    if entry.given:
        return entry
    rows = [
        {key: text for key, text in row.items() if text} for row in packaged_rows(__package__, file)
    ]
    return entry.holding({"rows": rows})


def read_activities(entry: Entry) -> Activities:
    demands = {}
    for cell, row in read_table(_given_or_shipped(entry, "activities.csv"), ActivityRow):
        if row.activity in demands:
            cell["activity"].fail(f"{quoted(row.activity)} is given twice. Keep one.")
        marked = (
            function
            for function in FUNCTIONS
            if cell[function].given and cell[function].parse(parse_mark)
        )
        demands[row.activity] = tuple(marked)
    return Activities(Names("activity", demands, _ALIASES), demands)


def read_weights(entry: Entry, cpcs: Mapping[str, Graded], names: Names) -> Weights:
    """Read the weighting factors. Rows for CPCs that the study's catalogue lacks are passed over."""
    problems_before, rows = len(entry.problems), {}
    for cell, row in read_table(_given_or_shipped(entry, "weights.csv"), WeightRow):
        name = names.find(row.cpc)
        if name and (level := cpcs[name].spellings.find(row.level)):
            if (name, level) in rows:
                cell["level"].fail(f"{level} of {name} is given twice. Keep one.")
            rows[name, level] = row
    levels = ((name, level) for name, cpc in cpcs.items() for level in cpc.levels)
    missing = [f"{name}/{level}" for name, level in levels if (name, level) not in rows]
    if missing and len(entry.problems) == problems_before:
        advice = "Use cpcs: hollnagel, or give weights: {file: ...}."
        if entry.given:
            advice = "Add those rows."
        entry.fail(f"there are no weighting factors for {listed(missing)}. {advice}")
    if len(entry.problems) > problems_before:
        return {}
    return {
        function: {
            name: tuple(getattr(rows[name, level], function) for level in cpc.levels)
            for name, cpc in cpcs.items()
        }
        for function in FUNCTIONS
    }


def reference_tables() -> Iterator[ReferenceTable]:
    yield ReferenceTable(
        "weighting-factors", WEIGHTS_SOURCE, packaged_rows(__package__, "weights.csv")
    )
    yield ReferenceTable("activities", SOURCE, packaged_rows(__package__, "activities.csv"))
