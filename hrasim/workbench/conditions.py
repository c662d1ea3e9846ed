"""A context's fields: each condition as a level, a belief or a share."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.methods.conditions import Graded
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench.forms import LOOK, TabForm, typed_value
from hrasim.workbench.routes import put

_KINDS = {"level": "One level", "belief": "A belief", "share": "A share", "blend": "A blend"}
_NOTE = (
    "A belief: one level holds, and we are unsure which. What is missing from 1 is unknown. "
    "A share: it changes between encounters."
)


def context_fields(form: TabForm, route: Route, may_vary: bool = True) -> None:
    """Draw a row for each condition. `may_vary` offers shares and blends, which no expert can give."""
    method = form.method
    if method is None or not method.conditions:
        ui.label("This method has no conditions to assess.").classes("note")
        return
    written = {method.condition_names.find(key) or key: key for key in mapping_at(form.data, route)}
    ui.label(_NOTE).classes("note")
    form.watch(route)
    for name, condition in method.conditions.items():
        place = (*route, written.get(name, name))
        with ui.element().classes("condition").props("role=group") as row:
            row.props["aria-label"] = condition.title
            ui.label(condition.title).classes("name")
            if isinstance(condition, Graded):
                _draw_graded_condition(form, place, condition, may_vary)
            else:
                form.field(place, label="Score", words={})
    with ui.element().classes("condition"):
        ui.label("All that nothing assesses").classes("name")
        form.field(
            (*route, "others"), label="Others", words={"neutral": "neutral", "unknown": "unknown"}
        )


def _kind(value: Any) -> str:
    """Return whether an assessment is a level, a belief, a share or a blend."""
    if not isinstance(value, dict):
        return "level"
    return next(iter(value)) if list(value) in (["share"], ["blend"]) else "belief"


def _draw_graded_condition(form: TabForm, route: Route, condition: Graded, may_vary: bool) -> None:
    value = value_at(form.data, route)
    kind = _kind(value)
    kinds = {
        name: text for name, text in _KINDS.items() if may_vary or name in ("level", "belief", kind)
    }
    ui.select(
        kinds, label="Given as", value=kind, on_change=partial(_recast, form, route, condition)
    ).props(LOOK).classes("kind")
    if kind == "level":
        form.field(
            route,
            label="Level",
            words={level: word_for(level) for level in (*condition.levels, "neutral", "unknown")},
        )
        return
    holder = route if kind == "belief" else (*route, kind)
    written = {condition.spellings.find(key) or key: key for key in mapping_at(form.data, holder)}
    with ui.element().classes("parts"):
        for level in dict.fromkeys([*condition.levels, *written]):
            key = written.get(level, level)
            part = ui.input(
                capitalised(word_for(level)), value=str(mapping_at(form.data, holder).get(key, ""))
            )
            part.props(f"{LOOK} inputmode=decimal").on_value_change(
                partial(_set_part, form, holder, key)
            )
            form.watch((*holder, key), part)
    form.watch(route)


def _set_part(form: TabForm, holder: Route, level: str, event: Any) -> None:
    form.set((*holder, level), typed_value(event.value, (*holder, level)))


def _recast(form: TabForm, route: Route, condition: Graded, event: Any) -> None:
    """Turn an assessment into the kind that was chosen. It keeps its fractions, or its likeliest level."""
    value = value_at(form.data, route)
    kind = _kind(value)
    if kind == "level":
        parts = {
            condition.spellings.find(str(value)) or condition.neutral or condition.levels[0]: 1
        }
    else:
        parts = mapping_at(form.data, route if kind == "belief" else (*route, kind))
    new: Any
    if event.value == "level":
        sizes = {
            level: part if isinstance(part, int | float) else 0 for level, part in parts.items()
        }
        new = max(sizes, key=sizes.__getitem__, default=None)
    elif event.value == "belief":
        new = parts
    else:
        new = {event.value: parts}
    form.change(lambda data: put(data, route, new))
