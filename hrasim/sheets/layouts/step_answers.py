"""The columns in which experts judge single tasks: their HEPs, types, APOAs and weights.

APOAs and weights are mappings. One cell may hold a whole mapping, as in `2: 0.2 | 17: 0.6`, but
panels more often lay them out in parts: a row for each EPC, or a column for each EPC or PSF.
"""

from collections.abc import Collection
from typing import NamedTuple

from hrasim.format.entries import Fields, Placed
from hrasim.format.names import Names, parse_text
from hrasim.methods.base import Method
from hrasim.methods.heart.names import epc_names
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import JUDGED_KEYS
from hrasim.sheets.layouts.rows import DASHES, Rows
from hrasim.sheets.records import Record, Sheet

TASK_COLUMNS = ("task", "hep", *JUDGED_KEYS)
_MAPPINGS = ("epcs", "factors")
"""These are columns only under a method that has them. Other sheets use the words for notes."""


class Parts(Placed):
    """Some entries of a mapping, to which other rows may add."""


class _PartColumn(NamedTuple):
    key: str
    entry: str


class StepAnswers:
    def __init__(self, method: Method, step_fields: Collection[type[Fields]]) -> None:
        """`step_fields` has those of all the study's methods."""
        in_use = {key for fields in step_fields for key in fields.model_fields}
        self.conditions: Names = method.condition_names
        self.task_columns = [
            name
            for name in TASK_COLUMNS
            if self.conditions.find(name) is None and (name in in_use or name not in _MAPPINGS)
        ]
        self.aliases: dict[str, str] = {}
        self._parts: dict[str, _PartColumn] = {}
        if "epcs" in self.task_columns:
            self.aliases |= {"epc": "epcs", "apoas": "apoa"}
            for number in epc_names():
                self._add_part(_PartColumn("epcs", number), f"epc {number}")
        self.has_weights = "factors" in self.task_columns and method.steps_inherit
        if self.has_weights:
            for name in self.conditions:
                self._add_part(
                    _PartColumn("factors", name),
                    f"weight of {name}",
                    f"weight {name}",
                    f"{name} weight",
                )
        self.part_columns = [*self._parts, *(["apoa"] if "epcs" in self.task_columns else [])]

    def _add_part(self, part: _PartColumn, column: str, *aliases: str) -> None:
        if self.conditions.find(column) is None:
            self._parts[column] = part
            self.aliases |= dict.fromkeys(aliases, column)

    def gather(self, rows: Rows, sheet: Sheet) -> None:
        """Move each row's parts of a mapping under the mapping's key."""
        if "epcs" in sheet.columns and "apoa" not in sheet.columns:
            _skip_epcs_without_apoas(rows, sheet)
        for row in sheet.rows:
            if "apoa" in sheet.columns:
                _pair_epcs_with_apoas(rows, row)
            for column in [column for column in row if column in self._parts]:
                key, entry = self._parts[column]
                value = row.pop(column)
                if value in DASHES:
                    continue
                if key not in row:
                    row.put(key, Parts(), row.places[column])
                if isinstance(row[key], Parts):
                    rows.put(row[key], entry, value, row, column)
                else:
                    rows.fail(row, column, f"this row also has a cell of {key}. Keep one of them.")


def _skip_epcs_without_apoas(rows: Rows, sheet: Sheet) -> None:
    """Drop a column that only lists EPCs, as a reminder to those who fill the sheet in."""
    filled = [row for row in sheet.rows if "epcs" in row]
    if filled and not any(isinstance(row["epcs"], dict) for row in filled):
        rows.warn(
            "unused-column",
            filled[0].places["epcs"],
            "ignored the column of EPCs, since it has no APOAs. Add a column apoa beside it.",
            Severity.GRAVE,
        )
        for row in filled:
            del row["epcs"]


def _pair_epcs_with_apoas(rows: Rows, row: Record) -> None:
    """An EPC with no APOA beside it is a question that the expert left unanswered."""
    epcs, apoas = row.get("epcs"), row.pop("apoa", None)
    if apoas is None or apoas in DASHES:
        if not isinstance(epcs, dict):
            row.pop("epcs", None)
        return
    numbers = epcs if isinstance(epcs, list) else [epcs]
    values = apoas if isinstance(apoas, list) else [apoas]
    if epcs is None or isinstance(epcs, dict) or len(numbers) != len(values):
        rows.fail(row, "apoa", "give each APOA one EPC, by its number, in the column epc.")
        return
    parts = Parts()
    for number, value in zip(numbers, values, strict=True):
        rows.put(parts, parse_text(number), value, row, "apoa")
    row["epcs"] = parts
