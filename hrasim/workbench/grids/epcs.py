"""A step's error-producing conditions (EPCs), each with its APOA and its multiplier."""

import copy
from collections.abc import Collection
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.format.phrases import phrase
from hrasim.methods.heart.names import epc_names, epc_rows
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.grids import comparisons
from hrasim.workbench.grids.comparisons import epc_number, epc_title, epcs_in
from hrasim.workbench.grids.grid import Grid
from hrasim.workbench.grids.table import Cell, Column, Table
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.typed_text import choice_for
from hrasim.workbench.widgets import LOOK, button, note, tell

_GIVEN, _COMPARED = "Given", "By pairwise comparisons"
_AN_APOA = (
    "How much of the EPC's full effect applies, from 0 to 1, or a phrase: uniform 0.2 to 0.6."
)


def multipliers(outline: StudyOutline, route: Route) -> dict[str, str]:
    """Return each EPC's multiplier in words: the study's own, or else the published one."""
    method = outline.method(route)
    name = method.options.name if method else str(outline.value(("method", "name"))).lower()
    lacking = "SOHRA has none: give one under Method" if name == "sohra" else "unknown"
    found = {number: row.get(name) or lacking for number, row in epc_rows().items()}
    for owner in ((), route[:2]):
        own = mapping_at(outline.data, (*owner, "method", "multipliers"))
        found |= {epc_number(key): f"{phrase(value)} (your own)" for key, value in own.items()}
    return found


def _is_compared(data: Data, route: Route) -> bool:
    return not isinstance(value_at(data, route), dict | None)


class EpcTable(Table):
    has_row_names = True

    def __init__(self, outline: StudyOutline, route: Route) -> None:
        self._multipliers = multipliers(outline, route)
        columns = [Column("epc", "EPC"), Column("apoa", "APOA", _AN_APOA)]
        super().__init__(route, "EPCs of the step", [*columns, Column("multiplier", "Multiplier")])

    def _epcs(self, data: Data) -> list[Any]:
        return epcs_in(value_at(data, self.route))

    def row_count(self, data: Data) -> int:
        return len(self._epcs(data))

    def cell(self, data: Data, row: int, column: int) -> Cell:
        epc = self._epcs(data)[row]
        if column == 0:
            return Cell(value=epc_title(epc_number(epc)))
        if column == 2:
            return Cell(value=self._multipliers.get(epc_number(epc), "unknown"))
        if _is_compared(data, self.route):
            return Cell(value="From the grades" if self.row_count(data) > 1 else "1")
        return Cell((*self.route, epc), value_at(data, (*self.route, epc)), data_edits.put_typed)

    def find_row(self, data: Data, text: str) -> int | None:
        numbers = list(map(epc_number, self._epcs(data)))
        return numbers.index(epc_number(text)) if epc_number(text) in numbers else None

    def add_row(self, data: Data, name: str | None = None, in_use: Collection[int] = ()) -> int:
        if name is None:
            return super().add_row(data)
        number = epc_names().find(name)
        if number is None or epc_names().doubt_about(name, number):
            raise Invalid(f"{quoted(name)} is no EPC. Give its number, or its name as listed.")
        if self.find_row(data, number) is not None:
            raise Invalid(f"this step has EPC {number} already.")
        if _is_compared(data, self.route):
            data_edits.put(data, self.route, [*self._epcs(data), int(number)])
            comparisons.add_missing_pairs(data, self.route[:-1])
        else:
            data_edits.add_entry(data, self.route, number, None)
        return self.row_count(data) - 1

    def remove_row(self, data: Data, row: int) -> None:
        """Remove an EPC, and the step's comparisons of it."""
        epcs = self._epcs(data)
        epc = epcs.pop(row)
        if _is_compared(data, self.route):
            data_edits.put(data, self.route, epcs)
            comparisons.drop_pairs_with(data, self.route[:-1], epc)
        else:
            data_edits.put(data, (*self.route, epc), None)


def recast(data: Data, route: Route, by_comparisons: bool) -> None:
    """Keep a step's EPCs, and drop their APOAs for comparisons, or the other way round."""
    numbers = list(map(epc_number, epcs_in(value_at(data, route))))
    if by_comparisons:
        data_edits.put(data, route, [int(each) if each.isdecimal() else each for each in numbers])
        comparisons.add_missing_pairs(data, route[:-1])
    else:
        data_edits.put(data, route, dict.fromkeys(numbers) or None)
        data_edits.put(data, (*route[:-1], "comparisons"), None)


async def _switch(form: Form, route: Route, event: Any) -> None:
    by_comparisons, revision = event.value == _COMPARED, form.session.draft.revision
    if by_comparisons:
        lost = "APOAs" if any(mapping_at(form.data, route).values()) else ""
    else:
        lost = "comparisons" if value_at(form.data, (*route[:-1], "comparisons")) else ""
    if lost:
        answer = await dialogs.chosen(f"This step's {lost} will go.", [], ["Drop them"])
        if not answer or revision != form.session.draft.revision:
            form.redraw()
            return
    form.selection.unfolded[(*route[:-1], "comparisons")] = by_comparisons
    form.change(lambda data: recast(data, route, by_comparisons))


def _offer_an_epc(form: Form, table: EpcTable) -> None:
    offered = {
        number: f"{epc_title(number)} ({'× ' * size[:1].isdigit()}{size})"
        for number, size in multipliers(form.outline, table.route).items()
        if number in epc_rows()
    }

    def add(data: Data, number: str) -> None:
        table.add_row(data, number)
        if not _is_compared(data, table.route):
            form.selection.target = (*table.route, number)

    def picked(event: Any) -> None:
        if number := choice_for(event.value or "", offered):
            form.change(partial(add, number=number))
        elif event.value:
            tell(f"No one EPC fits {quoted(event.value)}. Type its number, or pick it.")
        if not picker.is_deleted:
            picker.set_options(dict(offered), value=None)

    picker = ui.select(
        dict(offered),
        label="Add an EPC",
        with_input=True,
        new_value_mode="add-unique",
        on_change=picked,
    )
    picker.props(LOOK).classes("wide")


def _copy_epcs(data: Data, source: Route, step: Route) -> None:
    for key in ("epcs", "comparisons"):
        if value_at(data, (*step, key)) is None:
            data_edits.put(data, (*step, key), copy.deepcopy(value_at(data, (*source, key))))


def _draw_epcs(form: Form, route: Route) -> None:
    table, original = EpcTable(form.outline, route), form.outline.changed_route(route[:-1])
    with ui.element().classes("fields"):
        _offer_an_epc(form, table)
        ui.select(
            [_GIVEN, _COMPARED],
            label="APOAs",
            value=_COMPARED if _is_compared(form.data, route) else _GIVEN,
            on_change=partial(_switch, form, route),
        ).props(LOOK).classes("wide")
    if table.row_count(form.data):
        Grid(form, lambda: EpcTable(form.outline, route)).offer_removal("EPC", table.remove_row)
    else:
        form.watch(route)
    if original and (in_baseline := value_at(form.data, (*original, "epcs"))):
        note(f"EPCs given here replace all the baseline's, which are {phrase(in_baseline)}.")
        if value_at(form.data, route) is None:
            start = partial(_copy_epcs, source=original, step=route[:-1])
            button("Start from the baseline's", partial(form.change, start), "content_copy")


EPCS = Editor(
    lambda form, route: (
        route[-1:] == ("epcs",)
        and route[0] != "experts"
        and form.outline.slot(route).name == "epcs"
    ),
    _draw_epcs,
)
