"""The method and its options. A change of method offers to drop what the new one cannot use."""

import copy
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.workbench import dialogs
from hrasim.workbench.data_edits import put
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.fields import PickList
from hrasim.workbench.forms.form import Editor, Form, shortened
from hrasim.workbench.forms.sections import draw_keys
from hrasim.workbench.forms.strays import strays
from hrasim.workbench.method_change import leftovers
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.widgets import note

_DROP, _KEEP = "Drop them", "Keep them for now"


def _draw_method(form: Form, route: Route) -> None:
    form.watch(route)
    with ui.element().classes("fields"):
        PickList(form, (*route, "name"), on_pick=partial(_change_method, form, route))
    chosen = form.outline.method_class(route)
    if route == ("method",):
        options = mapping_at(form.data, route)
        explanation = next(iter(chosen.explain(options, {})), None) if chosen else None
        if explanation:
            note(f"{explanation.text} {explanation.equation}")
        else:
            note("With no method, every step needs its own HEP.")
    draw_keys(form, route, [key for key in form.outline.keys(route) if key != "name"])
    strays(form, route)


def _set_name(data: Data, route: Route, name: Any) -> None:
    is_short = isinstance(value_at(data, route), str)
    put(data, route if is_short else (*route, "name"), name)


async def _change_method(form: Form, route: Route, name: Any) -> None:
    draft, changed = form.session.draft, copy.deepcopy(form.data)
    revision = draft.revision
    _set_name(changed, route, name)
    after = StudyOutline(draft, changed)
    is_a_method = name is None or after.method_class(route) is not None
    unusable = leftovers(form.outline, after) if is_a_method else []
    if unusable:
        question = f"{name or 'A study with no method'} cannot use these:"
        places = shortened([form.vocabulary.place(place) for place in unusable])
        answer = await dialogs.chosen(question, places, [_DROP, _KEEP])
        if not answer or revision != draft.revision:
            form.redraw()
            return
        if answer == _KEEP:
            unusable = []

    def change(data: Data) -> None:
        _set_name(data, route, name)
        for place in reversed(unusable):
            put(data, place, None)

    form.change(change)


METHOD = Editor(lambda form, route: form.outline.slot(route).name == "method", _draw_method)
