"""The panel's grid, with the other keys of the expert who is chosen in it."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.names import squashed
from hrasim.format.paths import Route, list_at, value_at
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import chosen_key, draw_keys
from hrasim.workbench.forms.strays import strays
from hrasim.workbench.grids.grid import Grid, offer_a_sheet_while_empty
from hrasim.workbench.grids.panel_table import EXPERTS, PanelTable, add_expert
from hrasim.workbench.grids.table import is_rows
from hrasim.workbench.tabs.overview_table import details_pane
from hrasim.workbench.typed_text import choice_for
from hrasim.workbench.widgets import LOOK, button, group, note, remove_button

_CHOSEN_TASK: Route = (*EXPERTS, "tasks")
_WHOLE_STUDY = ""
_ALSO_IN_THE_GRID = ("context", "tasks")


class _Panel:
    def __init__(self, form: Form) -> None:
        self._form, selection = form, form.selection
        self._tasks = form.vocabulary.choices((*EXPERTS, 0, "tasks"))
        task = self._chosen_task()
        selection.chosen[EXPERTS] = chosen_key(form, EXPERTS) or 0
        self._tools(task)
        target = selection.target
        if target and self._is_for_the_fields(target):
            selection.target = None
        self._grid = Grid(
            form, lambda: PanelTable(form.outline, form.vocabulary, task), self._follow
        )
        note(
            "Type in the empty row to add an expert, or paste a block from Excel, with its headers. "
            "Yellow marks a column on which the experts disagree, and answers that differ from the "
            "commonest. Grey answers are inherited."
        )
        selection.target = None if self._grid.has_target else target
        self._drawn_for = self._layout()
        self._redraw_details = details_pane(form, self._details)
        selection.target = target
        form.after_each_edit(ui.element().classes("hidden"), self._follow)

    def _is_for_the_fields(self, target: Route) -> bool:
        """A link leads to a cell if there is one, unless the expert's answers are open below."""
        is_open = self._form.selection.unfolded.get(target[:3], False)
        return bool(target[2:]) and target[2] in _ALSO_IN_THE_GRID and (is_open or not target[3:])

    def _chosen_task(self) -> str | None:
        """Return the task that a link leads to, or else the one that was chosen."""
        selection = self._form.selection
        target = selection.target or () if selection.leads_to_target(EXPERTS) else ()
        if target[2:3] == ("tasks",) and target[3:]:
            selection.chosen[_CHOSEN_TASK] = choice_for(str(target[3]), self._tasks, is_whole=True)
        elif target[2:3] == ("context",):
            selection.chosen[_CHOSEN_TASK] = None
        task = selection.chosen.get(_CHOSEN_TASK)
        return task if task in self._tasks else None

    def _tools(self, task: str | None) -> None:
        form = self._form

        def choose(event: Any) -> None:
            form.selection.chosen[_CHOSEN_TASK] = event.value
            form.redraw()

        def add(data: Data) -> None:
            form.selection.target = (*EXPERTS, add_expert(data), "id")

        with ui.row().classes("tools w-full"):
            ui.select(
                {_WHOLE_STUDY: "The whole study", **self._tasks},
                label="Judgements of",
                value=task or _WHOLE_STUDY,
                with_input=True,
                on_change=choose,
            ).props(LOOK).classes("adder")
            button("Add an expert", partial(form.change, add), "add")
            offer_a_sheet_while_empty(form, EXPERTS)

    def _layout(self) -> tuple[Any, ...]:
        """Return what decides the fields below the grid: the expert, and the kinds of any answers."""
        form, row = self._form, chosen_key(self._form, EXPERTS)
        places = [(*EXPERTS, row, key) for key in _ALSO_IN_THE_GRID]
        unfolded = [place for place in places if form.selection.unfolded.get(place)]
        return row, [value_at(form.data, place) for place in unfolded]

    def _follow(self) -> None:
        """Draw the expert's fields again if another is chosen, or if the grid has outdated them."""
        before, self._drawn_for = self._drawn_for, self._layout()
        if before[0] != self._drawn_for[0] or (self._grid.is_editing and before != self._drawn_for):
            self._redraw_details()

    def _details(self) -> None:
        form, row = self._form, chosen_key(self._form, EXPERTS)
        if row is None:
            return
        route = (*EXPERTS, row)
        for key in _ALSO_IN_THE_GRID:
            form.selection.unfolded.setdefault((*route, key), False)
        keys = [key for key in form.outline.keys(route) if key not in ("id", "weight")]
        if squashed(str(form.outline.value(("method", "influence")))) == "dematel":
            form.selection.unfolded.setdefault((*route, "influence"), True)
            keys.sort(key=lambda key: key != "influence")

        def retitle() -> None:
            if row < len(list_at(form.data, EXPERTS)):
                title.set_text(form.vocabulary.label(route))

        with group("The chosen expert", "card"):
            with ui.element().classes("card-head"):
                title = ui.label(form.vocabulary.label(route)).classes("heading grow")
                remove_button("this expert", partial(form.remove, route))
            form.after_each_edit(title, retitle)
            draw_keys(form, route, keys)
            strays(form, route)


def _draw_panel(form: Form, route: Route) -> None:
    _Panel(form)


PANEL = Editor(
    lambda form, route: route == EXPERTS and is_rows(value_at(form.data, route)), _draw_panel
)
