"""The option `modes`: a control mode from the index, or from a chart of the two counts."""

import math
from collections.abc import Mapping
from typing import Annotated, NamedTuple

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.names import Names, Text, one_of
from hrasim.format.numbers import Domain
from hrasim.methods.cream.control_modes import MODES, control_mode
from hrasim.methods.tables import packaged_rows
from hrasim.methods.user_tables import OwnTable, read_table, table_name, table_option
from hrasim.symbolic.functions import pick
from hrasim.symbolic.graph import Value

INDEX, CHART = "index", "chart"
FILE = "control-mode-chart.csv"
SOURCE = (
    "Hollnagel's (1998) chart, which was not seen: 18 of its 52 cells have printed evidence, mostly "
    "in Ahn and Kurt (2020), and the rest follow the index rule, but for one from a model's memory"
)
_Count = Annotated[int, *Domain("a count of CPCs", 0, 100, whole=True).field]
_ROUND_OFF = 1e-9
_BY_THE_INDEX = (
    "the index rule, from the number of CPCs that reduce reliability less those that improve it"
)


class ChartRow(Fields):
    reduced: _Count = Field(description="How many CPCs reduce reliability.")
    improved: _Count = Field(description="How many CPCs improve it.")
    chart: Annotated[str, *one_of("control mode", *MODES[::2])] = Field(
        description="The control mode."
    )
    evidence: Text = ""


MODES_OPTION = table_option(OwnTable(ChartRow, ("chart", "evidence")), (INDEX, CHART))


class Chart(NamedTuple):
    cells: Mapping[tuple[int, int], str]
    """By the counts of reducing and improving CPCs. It is empty under the index rule."""
    rule: str
    """For a reader: where a control mode comes from."""

    def cell_at(self, reduced: float, improved: float) -> str | None:
        """Each count goes to the nearest whole number, and a half to the worse side."""
        whole = math.floor(reduced + 0.5 + _ROUND_OFF), math.ceil(improved - 0.5 - _ROUND_OFF)
        return self.cells.get(whole)

    def code(self, reduced: Value, improved: Value, cpcs: int) -> Value:
        """Return the place, in `MODES`, of the mode at two counts. Off the chart, the index gives it."""
        counts = range(cpcs + 1)
        row = pick(reduced, [k + 0.5 - _ROUND_OFF for k in counts[:-1]], counts)
        column = pick(improved, [k + 0.5 + _ROUND_OFF for k in counts[:-1]], counts)
        modes = [self.cells.get((r, i)) or control_mode(r - i) for r in counts for i in counts]
        cuts = [k + 0.5 for k in range(len(modes) - 1)]
        return pick(row * len(counts) + column, cuts, [float(MODES.index(mode)) for mode in modes])


def read_chart(entry: Entry) -> Chart:
    if isinstance(entry.value, dict):
        rule = f"the study's own chart ({table_name(entry)})"
    elif entry.given and entry.parse(Names("rule", (INDEX, CHART)).parse) == CHART:
        entry = entry.holding({"rows": packaged_rows(__package__, FILE)})
        rule = "Hollnagel's chart of the two counts, which is unchecked against his book"
    else:
        return Chart({}, _BY_THE_INDEX)
    cells: dict[tuple[int, int], str] = {}
    for cell, row in read_table(entry, ChartRow):
        if (row.reduced, row.improved) in cells:
            cell.fail(
                f"{row.reduced} reduced with {row.improved} improved is given twice. Keep one."
            )
        cells[row.reduced, row.improved] = row.chart
    return Chart(cells, f"{rule}, or off the chart from the index rule")
