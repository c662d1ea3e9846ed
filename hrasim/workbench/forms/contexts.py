"""A context's fields: each condition as a level, a belief or a share."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.entries import Invalid
from hrasim.format.names import squashed
from hrasim.format.numbers import PROBABILITY
from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.methods.base import Method
from hrasim.methods.conditions import Condition, Graded, Scaled
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench.data_edits import put
from hrasim.workbench.forms.fields import PickList, TextField
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.strays import strays
from hrasim.workbench.typed_text import choice_for
from hrasim.workbench.vocabulary import LEFT_BLANK
from hrasim.workbench.widgets import LOOK, group, note, remove_button

_KINDS = {"level": "One level", "belief": "A belief", "share": "A share", "blend": "A blend"}
_HELP = (
    "A belief: one level holds, and we are unsure which. What it lacks of 1 is unknown. "
    "A share: the level changes between encounters. A blend: it is truly between levels."
)
_OTHERS = "others"


def draw_context(form: Form, route: Route) -> None:
    """The study's context has a row for each condition. Any other has those that it assesses."""
    method = form.outline.method(route)
    form.watch(route)
    if method is None:
        note("The conditions depend on the method. Finish that first, under Method.")
        return
    written = {
        method.condition_names.find(key) or squashed(key): key
        for key in mapping_at(form.data, route)
    }
    places = {name: (*route, written.get(name, name)) for name in (*method.conditions, _OTHERS)}
    if not method.conditions:
        note("This method has no conditions to assess.")
        places = {}
    offered = {}
    for name, place in places.items():
        if len(route) == 1 or name in written or _is_asked_for(form, place):
            _row(form, place, method.conditions.get(name))
        else:
            offered[name] = _title(method, name)
    strays(form, route)
    if offered:
        _offer(form, route, offered)


def _title(method: Method, name: str) -> str:
    return method.conditions[name].title if name in method.conditions else LEFT_BLANK


def _is_asked_for(form: Form, route: Route) -> bool:
    if form.selection.leads_to_target(route):
        form.selection.unfolded[route] = True
    return form.selection.unfolded.get(route, False)


def _offer(form: Form, route: Route, offered: dict[str, str]) -> None:
    def picked(event: Any) -> None:
        if name := choice_for(event.value or "", offered):
            form.selection.target = (*route, name)
        form.redraw()

    ui.select(
        dict(offered),  # NiceGUI adds typed text to it.
        label="Assess a condition",
        with_input=True,
        new_value_mode="add-unique",
        on_change=picked,
    ).props(LOOK).classes("adder")


def _row(form: Form, route: Route, condition: Condition | None) -> None:
    def remove() -> None:
        form.selection.unfolded.pop(route, None)
        form.change(lambda data: put(data, route, None))

    title = condition.title if condition else LEFT_BLANK
    with group(title, "condition"):
        ui.label(capitalised(title)).classes("name")
        if isinstance(condition, Graded):
            _graded(form, route, condition)
        elif isinstance(condition, Scaled):
            TextField(
                form,
                route,
                f"Score, from {condition.scale.low:g} (worst) to {condition.scale.high:g} (best)",
            )
        else:
            PickList(form, route, "Count as", {"neutral": "Neutral", "unknown": "Unknown"})
        if route[2:]:
            remove_button(title, remove, "")


def _kind(value: Any) -> str:
    """Return whether an assessment is a level, a belief, a share or a blend."""
    if not isinstance(value, dict):
        return "level"
    return next(iter(value)) if list(value) in (["share"], ["blend"]) else "belief"


def _graded(form: Form, route: Route, condition: Graded) -> None:
    kind = _kind(value_at(form.data, route))
    may_vary = route[0] != "experts"
    kinds = {
        name: text for name, text in _KINDS.items() if may_vary or name in ("level", "belief", kind)
    }
    recast = partial(_recast, form, route, condition)
    given_as = ui.select(kinds, label="Given as", value=kind, on_change=recast)
    given_as.props(LOOK).classes("kind").props["data-help"] = _HELP
    if kind == "level":
        levels = (*condition.levels, "neutral", "unknown")
        PickList(form, route, "Level", {level: capitalised(word_for(level)) for level in levels})
        return
    holder = route if kind == "belief" else (*route, kind)
    written = {condition.spellings.find(key) or key: key for key in mapping_at(form.data, holder)}
    with ui.element().classes("parts"):
        for level in dict.fromkeys([*condition.levels, *written]):
            _part(form, (*holder, written.get(level, level)), capitalised(word_for(level)))
    if kind == "belief":
        _what_is_unknown(form, route)
    form.watch(route)


def _what_is_unknown(form: Form, route: Route) -> None:
    """Say what a belief lacks of 1, which the library takes without a word."""

    def show() -> None:
        try:
            rest = 1 - sum(map(PROBABILITY.parse, mapping_at(form.data, route).values()))
        except Invalid:
            rest = 0
        what = "All of it" if rest == 1 else f"The rest, {rest:.3g},"
        label.set_text(
            f"{what} is unknown, and is spread evenly over the levels." if rest > 1e-9 else ""
        )

    label = note("").classes("unknown")
    show()
    form.after_each_edit(label, show)


def _part(form: Form, route: Route, label: str) -> None:
    """Draw one level's part. An empty one is left out, but the last leaves its belief or share standing."""

    def write(data: Any, value: Any) -> None:
        if value is None:
            mapping_at(data, route[:-1]).pop(str(route[-1]), None)
        else:
            put(data, route, value)

    part = TextField(form, route, label, keeps_its_key=True, write=write)
    part.element.props("inputmode=decimal").style(f"--letters: {len(label)}")
    part.element.props["data-help"] = _HELP


def recast(value: Any, kind: str, condition: Graded) -> Any:
    """Return an assessment as another kind. It keeps its fractions, or its likeliest level.

    What was unknown or blank stays so, as a belief or a share with no parts yet.
    """
    was = _kind(value)
    if was != "level":
        parts = mapping_at(value, () if was == "belief" else (was,))
    elif level := condition.spellings.find(str(value)):
        parts = {level: 1}
    else:
        parts = {condition.neutral: 1} if value == "neutral" and condition.neutral else {}
    if kind == "level":
        sizes = {name: part if isinstance(part, int | float) else 0 for name, part in parts.items()}
        return max(sizes, key=sizes.__getitem__, default="unknown")
    return parts if kind == "belief" else {kind: parts}


def _recast(form: Form, route: Route, condition: Graded, event: Any) -> None:
    new = recast(value_at(form.data, route), event.value, condition)
    form.change(lambda data: put(data, route, new))


CONTEXT = Editor(lambda form, route: form.outline.slot(route).name == "context", draw_context)
