"""The tasks as a table-tree, with the fields of the one that is chosen."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.analyses.simulate.view import Bands
from hrasim.format.paths import STEPS, Route, mapping_at, tasks_in, value_at
from hrasim.format.phrases import phrase
from hrasim.model.scenario import BASELINE
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.presentation import amounts
from hrasim.study.labels import capitalised
from hrasim.workbench import tree_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import draw_keys
from hrasim.workbench.forms.sheet_fields import offer_a_sheet
from hrasim.workbench.forms.strays import stray, strays
from hrasim.workbench.tabs.overview_table import Row, details_pane, overview_table
from hrasim.workbench.widgets import button, group, remove_button

TreeEdit = Callable[[Data, Route], Route]
_TASKS: Route = ("tasks",)
_CHOSEN_ID: Route = ("tasks", "id")
"""Under which the chosen task's id is kept, so that the choice follows it when it moves."""
_ADDITIONS: list[tuple[str, str, TreeEdit]] = [
    ("Add a step", "add", tree_edits.add_step),
    ("Add under", "subdirectory_arrow_right", tree_edits.add_under),
    ("Repeat a step", "repeat", tree_edits.add_repeat),
]
_MOVES: list[tuple[str, str, TreeEdit]] = [
    ("Up", "arrow_upward", partial(tree_edits.move, by=-1)),
    ("Down", "arrow_downward", partial(tree_edits.move, by=1)),
    ("Out", "format_indent_decrease", tree_edits.outdent),
    ("In", "format_indent_increase", tree_edits.indent),
]


class _TaskTree:
    def __init__(self, form: Form) -> None:
        self._form, self._chosen = form, form.selection.chosen
        self._settle_choice()
        form.watch(_TASKS)
        self._buttons()
        if self._route:
            headers = {"task": "Task or step", "gate": "Gate", "judgement": "Judged as"}
            estimates = {"mean": "Mean HEP", "band": "90% band"}
            overview_table(form, "tasks", headers, estimates, self._rows, self._choose)
            self._redraw_details = details_pane(form, self._details)
        for place, task in enumerate(value_at(form.data, _TASKS) or []):
            if not isinstance(task, dict):
                stray(form, (*_TASKS, place))

    @property
    def _route(self) -> Route:
        return self._chosen.get(_TASKS, ())

    def _settle_choice(self) -> None:
        """Choose the task that a link leads to, or else the one that was chosen, or else the first."""
        tasks = dict(tasks_in(self._form.data))
        linked = [route for route in tasks if self._form.selection.leads_to_target(route)]
        name = self._chosen.get(_CHOSEN_ID)
        with_the_id = [route for route, task in tasks.items() if name and task.get("id") == name]
        if linked:
            self._chosen[_TASKS] = linked[-1]
        elif with_the_id and self._route not in with_the_id:
            self._chosen[_TASKS] = with_the_id[0]
        elif self._route not in tasks:
            self._chosen[_TASKS] = next(iter(tasks), ())

    def _buttons(self) -> None:
        with ui.row().classes("tools"):
            for text, icon, edit in _ADDITIONS if self._route else []:
                button(text, partial(self._add, edit), icon)
            add_top = partial(self._add, tree_edits.add_top_task)
            button("Add a separate task" if self._route else "Add a task", add_top, "playlist_add")
            offer_a_sheet(self._form, _TASKS)
            if self._route:
                with ui.row().classes("gap-0 no-wrap"):
                    for text, icon, edit in _MOVES:
                        move = button("", partial(self._move, edit), icon)
                        move.props.update({"aria-label": text, "title": text})
                    remove_button("this task", self._remove)

    def _change(self, edit: TreeEdit, data: Data) -> None:
        self._chosen.update({_TASKS: edit(data, self._route), _CHOSEN_ID: None})

    def _move(self, edit: TreeEdit) -> None:
        self._form.change(partial(self._change, edit))

    def _add(self, edit: TreeEdit) -> None:
        def change(data: Data) -> None:
            self._change(edit, data)
            first = "same_as" if "same_as" in mapping_at(data, self._route) else "id"
            self._form.selection.target = (*self._route, first)

        self._form.change(change)

    async def _remove(self) -> None:
        await self._form.remove(self._route, partial(self._change, tree_edits.remove))

    def _choose(self, key: str) -> None:
        routes = {_key(route): route for route, _ in tasks_in(self._form.data)}
        if routes.get(key, self._route) != self._route:
            self._chosen[_TASKS] = routes[key]
            self._redraw_details()

    def _details(self) -> None:
        form, route = self._form, self._route

        def follow() -> None:
            task = mapping_at(form.data, route)
            self._chosen[_CHOSEN_ID] = task.get("id")
            form.session.select_step(str(task.get("same_as") or task.get("id", "")).strip())

        with group("The chosen task", "plain") as pane:
            form.watch(route)
            draw_keys(form, route, [key for key in form.outline.keys(route) if key != STEPS])
            strays(form, route)
            for place, step in enumerate(value_at(form.data, (*route, STEPS)) or []):
                if not isinstance(step, dict):
                    stray(form, (*route, STEPS, place))
        form.after_each_edit(pane, follow)
        follow()

    def _rows(self) -> list[Row]:
        form = self._form
        revision, bands = form.session.estimates.tasks
        faulty = {_task_of(problem.route) for problem in form.problems_under(_TASKS)}
        return [
            {
                "key": _key(route),
                "task": form.vocabulary.label(route),
                "gate": gate_in_words(task),
                "judgement": _judgement_in_words(task),
                **_figures(bands, str(task.get("same_as") or task.get("id"))),
                "depth": len(route) // 2 - 1,
                "is_top": len(route) == 2,
                "is_chosen": route == self._route,
                "is_stale": revision != form.session.draft.revision,
                "has_problem": route in faulty,
            }
            for route, task in tasks_in(form.data)
        ]


def _key(route: Route) -> str:
    """Return a row's key: its task's places in the lists above it."""
    return "-".join(str(key) for key in route if isinstance(key, int))


def _task_of(route: Route | None) -> Route:
    """Return the route of the innermost task that a route leads through."""
    route, depth = route or (), 2
    while route[depth : depth + 1] == (STEPS,) and route[depth + 1 :]:
        depth += 2
    return route[:depth]


def gate_in_words(task: dict[str, Any]) -> str:
    if task.get("relation") is None:
        return ""
    if task.get("at_least") is not None:
        return f"Vote: {task['at_least']} must fail"
    dependence = task.get("dependence")
    relation = capitalised(str(task["relation"]))
    return relation if dependence in (None, "none") else f"{relation}, {dependence} dependence"


def _judgement_in_words(task: dict[str, Any]) -> str:
    if task.get("hep") is not None:
        return "Given HEP"
    parts = [phrase(task[key]) for key in STEP_KEYS if isinstance(task.get(key), str)]
    for key in STEP_KEYS:
        if key == "epcs" and isinstance(task.get(key), dict | list):
            parts.append(f"EPC {', '.join(map(str, task[key]))}")
        elif key != "comparisons" and isinstance(task.get(key), dict):
            parts.insert(0, " or ".join(task[key]))
    return "; ".join(parts)


def _figures(bands: Bands | None, name: str) -> dict[str, str]:
    if bands is None or name not in bands.outputs:
        return {"mean": "", "band": ""}
    output = bands.outputs[name]
    band = bands.band(BASELINE, output)
    ends = amounts.quantiles(band, output, bands.ends) if band.is_uncertain else []
    return {"mean": amounts.bare(band.mean, output), "band": " to ".join(ends)}


def _draw_tasks(form: Form, route: Route) -> None:
    _TaskTree(form)


TASKS = Editor(
    lambda form, route: route == _TASKS and isinstance(value_at(form.data, route), list | None),
    _draw_tasks,
)
