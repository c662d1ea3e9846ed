"""The editor's tabs that are forms."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.paths import Route, list_at, mapping_at, tasks_in, value_at
from hrasim.methods.base import Options
from hrasim.parts.accidents.keys import CostFields, EconomicsFields
from hrasim.parts.collision import CollisionFields
from hrasim.parts.tasks.keys import (
    EffectFields,
    ExpertFields,
    JudgementFields,
    RepeatFields,
    task_fields,
)
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.sheets.layouts.references import is_reference
from hrasim.study.evidence import EvidenceFields
from hrasim.study.keys import RunFields, ScenarioFields, StudyFields
from hrasim.study.provenance import AboutFields
from hrasim.workbench import dialogs, tree_edits
from hrasim.workbench.conditions import context_fields
from hrasim.workbench.draft import Data
from hrasim.workbench.forms import LOOK, TabForm, button, heading, plain_keys
from hrasim.workbench.routes import append, fresh, put, rename

_GATE_KEYS = ("relation", "dependence", "at_least")
_FOR_ANY_TASK = ("id", "title", "therp_dependence", "source")
_TREE_BUTTONS: list[tuple[str, str, Callable[[Data, Route], Route]]] = [
    ("Add under", "subdirectory_arrow_right", tree_edits.add_under),
    ("Up", "arrow_upward", partial(tree_edits.move, by=-1)),
    ("Down", "arrow_downward", partial(tree_edits.move, by=1)),
    ("Out", "format_indent_decrease", tree_edits.outdent),
    ("In", "format_indent_increase", tree_edits.indent),
    ("Remove", "delete", tree_edits.remove),
]


@dataclass
class Selection:
    """What one page is looking at."""

    task: Route = ()
    task_id: object = None
    """So that the selection follows a task that an undo or another page moves."""
    expert: int = 0
    judged_task: str = ""
    scenario: str = ""
    expanded: set[str] = field(default_factory=set)


def _is_in_a_sheet(form: TabForm, section: str) -> bool:
    """Return whether a section comes from another file, and if so draw an offer to copy it in."""
    if not is_reference(form.data.get(section)):
        return False

    def read_in() -> None:
        try:
            form.session.draft.read_sheets_in(section)
        except StudyError as error:
            ui.notify(str(error), type="negative", multi_line=True)
        form.session.changed()

    ui.label(
        f"The {section} come from {form.data[section]['file']}, which the workbench never changes."
    )
    form.watch((section,))
    button("Copy them into the study, to edit here", read_in, "download")
    return True


def _folded(chosen: Selection, title: str, draw: Callable[[], None], is_used: bool) -> None:
    """Draw a panel that folds away. `draw` makes its fields, only once it is opened."""

    def toggle(event: Any) -> None:
        chosen.expanded ^= {title}
        if event.value and not panel.default_slot.children:
            with panel:
                draw()

    with (
        ui.expansion(
            title,
            caption="Has entries" if is_used else None,
            value=title in chosen.expanded,
            on_value_change=toggle,
        )
        .classes("w-full")
        .props("dense") as panel
    ):
        if panel.value:
            draw()


def _label(task: dict[str, Any]) -> str:
    """Return a task's title, after its id if that is an outline number."""
    name, title = str(task.get("id", "")), str(task.get("title") or "")
    return f"{name} {title}".strip() if name[:1].isdigit() else title or name


def _nodes(data: Data, route: Route = ("tasks",)) -> list[dict[str, Any]]:
    found = []
    for place, task in enumerate(list_at(data, route)):
        written = task if isinstance(task, dict) else {}
        found.append(
            {
                "id": _node_id((*route, place)),
                "label": f"↺ {written['same_as']}" if "same_as" in written else _label(written),
                "children": _nodes(data, (*route, place, "steps")),
            }
        )
    return found


def _node_id(route: Route) -> str:
    """Return the id of a task in the tree widget: its places in the lists above it."""
    return "-".join(str(key) for key in route if isinstance(key, int))


def tasks_tab(form: TabForm, chosen: Selection) -> None:
    if _is_in_a_sheet(form, "tasks"):
        return
    routes = {_node_id(route): route for route, _ in tasks_in(form.data)}
    if (
        chosen.task_id is not None
        and mapping_at(form.data, chosen.task).get("id") != chosen.task_id
    ):
        moved = (route for route, task in tasks_in(form.data) if task.get("id") == chosen.task_id)
        chosen.task = next(moved, chosen.task)
    if chosen.task not in routes.values():
        chosen.task = next(iter(routes.values()), ())

    def act(edit: Callable[[Data, Route], Route]) -> None:
        def change(data: Data) -> None:
            chosen.task, chosen.task_id = edit(data, chosen.task), None

        if edit is tree_edits.remove:
            form.remove(chosen.task, change)
        else:
            form.change(change)

    def select(event: Any) -> None:
        chosen.task = routes.get(event.value, chosen.task)
        details.clear()
        form.forget()
        with details:
            _task_fields(form, chosen)
        form.refresh()

    with ui.row().classes("gap-1"):
        button("Add after" if routes else "Add a task", partial(act, tree_edits.add_after), "add")
        if routes:
            for text, icon, edit in _TREE_BUTTONS:
                button(text, partial(act, edit), icon)
    with ui.element().classes("two"):
        tree = (
            ui.tree(_nodes(form.data), on_select=select)
            .props("dense no-transition no-selection-unset selected-color=primary")
            .classes("tasks")
        )
        tree.props["selected"] = _node_id(chosen.task)
        tree.expand(
            [
                key
                for key in routes
                if len(routes) < 60 or f"{_node_id(chosen.task)}-".startswith(f"{key}-")
            ]
        )
        with ui.column().classes("gap-2 min-w-0") as details:
            _task_fields(form, chosen)

    def relabel() -> None:
        if (nodes := _nodes(form.data)) != tree.props["nodes"]:
            tree.props["nodes"] = nodes
            tree.update()
        task = mapping_at(form.data, chosen.task)
        chosen.task_id = task.get("id")
        form.session.select_step(str(task.get("same_as") or task.get("id", "")).strip())

    form.after_typing = relabel


def _task_fields(form: TabForm, chosen: Selection) -> None:
    route, task = chosen.task, mapping_at(form.data, chosen.task)
    if not route:
        return
    form.watch(route)
    if "same_as" in task:
        form.fields(route, RepeatFields)
        return
    fields = task_fields(*step_fields_in(form.data))
    keys = [
        key
        for key in plain_keys(fields)
        if key in _FOR_ANY_TASK or key in task or (key in _GATE_KEYS) == ("steps" in task)
    ]
    keys = [
        key for key in keys if key != "at_least" or key in task or task.get("relation") == "vote"
    ]
    form.fields(
        route, fields, sorted(keys, key=lambda key: key in ("hep", "therp_dependence", "source"))
    )
    _folded(
        chosen,
        "This task's own conditions",
        lambda: context_fields(form, (*route, "context")),
        "context" in task,
    )


def conditions_tab(form: TabForm, chosen: Selection) -> None:
    heading(
        "Conditions of the whole study",
        "An empty one comes from the experts, or else from the last row.",
    )
    context_fields(form, ("context",))


def _chooser(
    form: TabForm, label: str, options: Callable[[], dict[Any, str]], chosen: Selection, key: str
) -> None:
    """Draw a list that sets the attribute `key` of the selection. Its labels follow what is typed."""

    def choose(event: Any) -> None:
        setattr(chosen, key, event.value)
        form.redraw()

    def relabel() -> None:
        earlier()
        if select.options != options():
            select.set_options(options())

    if options():
        select = ui.select(options(), label=label, value=getattr(chosen, key), on_change=choose)
        select.props(LOOK).classes("w-64")
        earlier, form.after_typing = form.after_typing, relabel


def _expert_names(form: TabForm) -> dict[int, str]:
    experts = list_at(form.data, ("experts",))
    return {k: str(mapping_at(expert, ()).get("id", "")) for k, expert in enumerate(experts)}


def _scenario_titles(form: TabForm) -> dict[str, str]:
    scenarios = mapping_at(form.data, ("scenarios",))
    return {
        key: str(mapping_at(scenario, ()).get("title") or key)
        for key, scenario in scenarios.items()
    }


def experts_tab(form: TabForm, chosen: Selection) -> None:
    if _is_in_a_sheet(form, "experts"):
        return
    names = list(_expert_names(form).values())
    chosen.expert = min(chosen.expert, max(len(names) - 1, 0))
    route: Route = ("experts", chosen.expert)

    def add(data: Data) -> None:
        chosen.expert = len(names)
        append(data, ("experts",), {"id": fresh("expert", names)})

    with ui.row().classes("items-center"):
        _chooser(form, "Expert", partial(_expert_names, form), chosen, "expert")
        button("Add an expert", lambda: form.change(add), "person_add")
        if names:
            button(
                "Remove this expert",
                partial(form.remove, route),
                "delete",
            )
    form.watch(("experts",))
    if not names:
        return
    form.fields(route, ExpertFields, plain_keys(ExpertFields, ["tasks"]))
    tasks = {"": "The whole study"} | {
        str(task["id"]): _label(task) for _, task in tasks_in(form.data) if "id" in task
    }
    chosen.judged_task = chosen.judged_task if chosen.judged_task in tasks else ""
    _chooser(form, "Judgement of", tasks.copy, chosen, "judged_task")
    if chosen.judged_task:
        route = (*route, "tasks", chosen.judged_task)
        in_use = {"hep", *(key for keys in step_fields_in(form.data) for key in keys.model_fields)}
        form.fields(
            route, JudgementFields, [key for key in plain_keys(JudgementFields) if key in in_use]
        )
    context_fields(form, (*route, "context"), may_vary=False)


def scenarios_tab(form: TabForm, chosen: Selection) -> None:
    scenarios = mapping_at(form.data, ("scenarios",))
    chosen.scenario = chosen.scenario if chosen.scenario in scenarios else next(iter(scenarios), "")
    route: Route = ("scenarios", chosen.scenario)

    def add(data: Data) -> None:
        chosen.scenario = fresh("option", scenarios)
        put(data, ("scenarios", chosen.scenario), {"title": f"Option {len(scenarios) + 1}"})

    async def ask_for_a_name() -> None:
        new = await dialogs.asked(
            "Name", chosen.scenario, "Rename it", "Other entries refer to it by this."
        )
        if new != chosen.scenario and new in scenarios:
            ui.notify(f"Another scenario is called {new}. Choose another name.", type="negative")
        elif new and new != chosen.scenario:
            old, chosen.scenario = chosen.scenario, new
            form.change(lambda data: rename(data, "scenario", old, new))

    with ui.row().classes("items-center"):
        _chooser(form, "Scenario", partial(_scenario_titles, form), chosen, "scenario")
        button("Add a scenario", lambda: form.change(add), "add")
        if scenarios:
            button(f"Rename {chosen.scenario}", ask_for_a_name, "edit")
            button(
                "Remove this scenario",
                partial(form.remove, route),
                "delete",
            )
    if not scenarios:
        return
    form.watch(route)
    form.fields(route, ScenarioFields, plain_keys(ScenarioFields, ["tasks"]))
    heading("Cost", "It counts once the study has economics and accidents.")
    form.fields((*route, "cost"), CostFields)
    heading("Effects", "Give one of improve, worsen, mitigate and multiply.")
    _cards(form, (*route, "effects"), EffectFields, "effect", dict)
    _folded(
        chosen,
        "Conditions that it sets",
        lambda: context_fields(form, (*route, "context")),
        value_at(form.data, (*route, "context")) is not None,
    )


def _cards(
    form: TabForm, route: Route, fields: Any, noun: str, new: Callable[[], dict[str, Any]]
) -> None:
    for place in range(len(list_at(form.data, route))):
        with ui.element().classes("card").props("role=group") as card:
            card.props["aria-label"] = f"{noun} {place + 1}"
            form.watch((*route, place))
            form.fields((*route, place), fields)
            button(
                f"Remove this {noun}",
                partial(form.remove, (*route, place)),
                "delete",
            )
    button(
        "Add an effect" if noun == "effect" else f"Add {noun}",
        lambda: form.change(lambda data: append(data, route, new())),
        "add",
    )


def evidence_tab(form: TabForm, chosen: Selection) -> None:
    heading("Evidence", "Give failures and trials, or else events and years.")
    taken = [mapping_at(item, ()).get("id") for item in list_at(form.data, ("evidence",))]
    _cards(form, ("evidence",), EvidenceFields, "evidence", lambda: {"id": fresh("record", taken)})


def study_tab(form: TabForm, chosen: Selection) -> None:
    form.fields((), StudyFields, ["title", "headline"])
    form.fields(("about",), AboutFields)
    heading("Method")
    form.watch(("method",))
    options = type(form.method.options) if form.method else Options
    form.fields(("method",), options)
    for title, section, fields in [
        ("Sampling", "run", RunFields),
        ("Economics", "economics", EconomicsFields),
        ("Collision", "collision", CollisionFields),
    ]:
        heading(title)
        form.watch((section,))
        form.fields((section,), fields)  # type: ignore[arg-type]


FORMS = {
    "Tasks": tasks_tab,
    "Conditions": conditions_tab,
    "Experts": experts_tab,
    "Scenarios": scenarios_tab,
    "Evidence": evidence_tab,
    "Study": study_tab,
}
