"""The sheet of a network's tables, with a row for each probability.

Each row names its parents' states, so no order of rows, parents or states can change its meaning.
"""

import itertools
from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed, quoted
from hrasim.exchange.workbook.contents import Cells, ColumnHeading, SheetContent, Unwritten
from hrasim.format.entries import PlacedList
from hrasim.format.keys import A_NUMBER
from hrasim.format.names import Names, squashed
from hrasim.format.paths import value_at
from hrasim.parts.network.outline import REST, NodeOutline, outline_of
from hrasim.sheets.cell_kinds import column_cell_for
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.builder import StudyBuilder
from hrasim.sheets.layouts.rows import Rows
from hrasim.sheets.raw_rows import Verbatim
from hrasim.sheets.records import Record, Sheet
from hrasim.study.keys import STUDY

_HEADINGS = [
    ColumnHeading("node", "The id of a node in the sheet Nodes."),
    ColumnHeading("given", "The state of each of its parents, as in tired = yes; sea = calm."),
    ColumnHeading("state", "One of the node's own states. One state of each case may be left out."),
    ColumnHeading("probability", f"{A_NUMBER} Or rest."),
]
_COLUMNS = [heading.name for heading in _HEADINGS]
LAYOUT = Layout(
    Names("column", _COLUMNS),
    ["node", "state", "probability"],
    _COLUMNS[:-1],
    never_summed=["state"],
)


def _cases(node: NodeOutline, nodes: Mapping[str, NodeOutline]) -> list[str]:
    """Return the cell `given` of each of a table's rows."""
    choices = [[f"{name} = {state}" for state in nodes[name].states] for name in node.parents]
    return ["; ".join(case) for case in itertools.product(*choices)]


def _in_any_order(case: str) -> tuple[str, ...]:
    return tuple(sorted(squashed(part) for part in case.split(";") if part.strip()))


def node_tables_sheet(unwritten: Unwritten) -> SheetContent:
    rows: list[Cells] = []
    nodes = outline_of(unwritten.study)
    for name, node in nodes.items():
        route = ("network", "nodes", name, "table")
        if (table := value_at(unwritten.study, route)) is None:
            continue
        is_bare = not isinstance(table, list) or not (node.parents or isinstance(table[0], list))
        for case, row in zip(_cases(node, nodes), [table] if is_bare else table, strict=True):
            for state, entry in zip(
                node.states, row if isinstance(row, list) else [row], strict=False
            ):
                labels = {"node": name, "given": case, "state": state}
                cells: Cells = {column: Verbatim(text) for column, text in labels.items() if text}
                rows.append(cells | {"probability": column_cell_for(entry, route, STUDY) or ""})
        unwritten.take(route)
    return SheetContent("A row for each probability in the network's tables.", _HEADINGS, rows)


def add_node_tables(builder: StudyBuilder, sheet: Sheet) -> None:
    rows, nodes = Rows(builder.study, sheet), outline_of(builder.study.value)
    names, by_node = Names("node", nodes), dict[str, list[Record]]()
    for row in rows.filled("node", "state", "probability"):
        if name := builder.find(row, "node", names, "Nodes"):
            by_node.setdefault(name, []).append(row)
    for name, its_rows in by_node.items():
        if table := _table(rows, its_rows, nodes[name], _cases(nodes[name], nodes)):
            written = table if nodes[name].parents else table[0]
            builder.put(("network", "nodes", name, "table"), written, its_rows[0].places["node"])


def _table(
    rows: Rows, its_rows: list[Record], node: NodeOutline, cases: list[str]
) -> PlacedList | None:
    """Return a node's table as a study writes it, or None if a row or a case is missing."""
    spellings = {_in_any_order(case): case for case in cases}
    states, entries = Names("state", node.states), {case: Record() for case in cases}
    for row in its_rows:
        given = row.get("given", "")
        case = given if given in entries else spellings.get(_in_any_order(given))
        if case is None:
            example = quoted(cases[0]) if node.parents else "empty, as it has none"
            rows.fail(
                row, "given", f"this is no case of the node's parents. The first is {example}."
            )
            return None
        if state := rows.name(states, row, "state"):
            rows.put(entries[case], state, row["probability"], row, "probability")
    table = PlacedList()
    for case, given_entries in entries.items():
        missing = [state for state in node.states if state not in given_entries]
        if len(missing) > 1:
            where = f" where {case}" if case else ""
            rows.fail(
                its_rows[0], "node", f"this node has no row for {listed(missing)}{where}. Add them."
            )
            return None
        row_of_table: Any = [given_entries.get(state, REST) for state in node.states]
        if len(node.states) == 2 and missing == [node.states[1]]:
            row_of_table = row_of_table[0]
        table.add(row_of_table, next(iter(given_entries.places.values())))
    return table
