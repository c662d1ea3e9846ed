"""THERP's dependence between steps (NUREG/CR-1278, chapter 10). It goes with any method."""

from typing import Annotated

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.names import Names, one_of
from hrasim.format.numbers import PROBABILITY
from hrasim.methods.user_tables import OwnTable, read_table, table_option
from hrasim.symbolic.graph import Value

LEVELS = {"zero": 0.0, "low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2, "complete": 1.0}
NAMES = Names(
    "level of dependence",
    LEVELS,
    dict(zip(("ZD", "LD", "MD", "HD", "CD"), LEVELS, strict=True))
    | {"none": "zero", "medium": "moderate"},
)
SOURCE = "THERP (NUREG/CR-1278, chapter 10), from secondary sources"


def conditional_hep(hep: Value, dependence: Value) -> Value:
    """A step's HEP given that the step before it failed.

    `dependence` is 0, 1/20, 1/7, 1/2 or 1, from zero to complete.

    >>> round(conditional_hep(0.02, 1 / 7), 6)  # (1 + 6p) / 7
    0.16
    """
    return dependence + (1 - dependence) * hep


class DependenceRow(Fields):
    level: Annotated[str, *one_of("level of dependence", *LEVELS)] = Field(description="A level.")
    dependence: Annotated[float, *PROBABILITY.field] = Field(
        description="The conditional HEP of a step that otherwise never fails."
    )


LEVELS_OPTION = table_option(OwnTable(DependenceRow, ("level",)))


def read_levels(entry: Entry) -> dict[str, float]:
    """Return what each level of dependence is worth. The user's table replaces those that it has."""
    if not entry.given:
        return dict(LEVELS)
    replaced: dict[str, float] = {}
    for cell, row in read_table(entry, DependenceRow):
        if row.level in replaced:
            cell["level"].fail(f"'{row.level}' is given twice. Keep one.")
        replaced[row.level] = row.dependence
    levels = LEVELS | replaced
    if list(levels.values()) != sorted(levels.values()):
        entry.fail("a stronger level has less dependence. Make them rise from zero to complete.")
    return levels
