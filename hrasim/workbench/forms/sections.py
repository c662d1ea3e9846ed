"""Draw any place of a study from its declaration: a field, a mapping's keys, or a list of things."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, children, value_at
from hrasim.sheets.layouts.references import is_reference
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.adding import add_item, offer_an_entry, with_article
from hrasim.workbench.forms.fields import field, value_if_empty
from hrasim.workbench.forms.folds import folded
from hrasim.workbench.forms.form import Form
from hrasim.workbench.forms.layout import (
    editor_for,
    fits_one_field,
    goes_by_names,
    is_rare,
    names_other_things,
)
from hrasim.workbench.forms.sheet_fields import offer_a_sheet, sheet_reference
from hrasim.workbench.forms.strays import stray, strays
from hrasim.workbench.vocabulary import noun_for
from hrasim.workbench.widgets import LOOK, button, group, remove_button

_MOST_CARDS = 8
_MOST_ROWS = 60


def draw(form: Form, route: Route) -> None:
    slot, value = form.outline.slot(route), value_at(form.data, route)
    if slot.sheet_reference and is_reference(value):
        sheet_reference(form, route, slot.sheet_reference)
    elif editor := editor_for(form, route):
        editor.draw(form, route)
    elif fits_one_field(form, route):
        with ui.element().classes("fields"):
            _field_or_belief(form, route)
    elif not isinstance(value, dict | list | None):
        stray(form, route)
    elif isinstance(value, list) or (value is None and slot.is_a_list):
        list_of_things(form, route)
    elif goes_by_names(slot):
        named_things(form, route)
    else:
        draw_keys(form, route)


def _field_or_belief(form: Form, route: Route) -> None:
    """Draw a field. If its value may be a belief over its choices, offer to make it one."""
    if editor := editor_for(form, route):
        editor.draw(form, route)
        return
    if not form.outline.slot(route).key.may_be_a_belief:
        field(form, route)
        return

    def to_belief(data: Data) -> None:
        name = value_at(data, route)
        data_edits.put(data, route, {} if name is None else {str(name): 1})

    with ui.element().classes("with-button widest"):
        field(form, route)
        offer = button("Unsure", partial(form.change, to_belief))
        offer.props["aria-label"] = f"Unsure of {form.outline.slot(route).label}"
        offer.props["data-help"] = "Give several, each with how far you believe it."


def draw_keys(form: Form, route: Route, keys: Iterable[str] | None = None) -> None:
    """Draw a mapping's keys, or only these. The rare ones fold away."""
    outline, is_whole = form.outline, keys is None
    usable = outline.keys(route)
    shown = usable if keys is None else [key for key in keys if key in usable]
    plain = [key for key in shown if fits_one_field(form, (*route, key))]
    rare = [key for key in plain if is_rare(form, (*route, key))]
    if route and is_whole:
        form.watch(route)
    if usual := [key for key in plain if key not in rare]:
        _fields(form, route, usual)
    nested = [key for key in shown if key not in plain]
    for key in nested:
        if not is_rare(form, (*route, key)):
            section(form, (*route, key))
    if rare:
        places = [(*route, key) for key in rare]
        title = f"More: {', '.join(outline.slot(place).label for place in places)}"
        folded(form, title, places, partial(_fields, form, route, rare))
    for key in nested:
        if is_rare(form, (*route, key)):
            section(form, (*route, key))
    if is_whole:
        strays(form, route)
    redraw_if_changed(form, lambda: form.outline.keys(route))


def _fields(form: Form, route: Route, keys: list[str]) -> None:
    with ui.element().classes("fields"):
        for key in keys:
            _field_or_belief(form, (*route, key))


def redraw_if_changed(form: Form, layout: Callable[[], object]) -> None:
    """Draw the tab again if typing changes what `layout` gives, which decided the fields to draw."""
    drawn_for = layout()

    def check() -> None:
        if layout() != drawn_for:
            form.redraw()

    form.after_each_edit(ui.element().classes("hidden"), check)


def section(form: Form, route: Route) -> None:
    """Draw a key that takes more than one field, under its label."""
    is_open = not is_rare(form, route)
    folded(form, form.vocabulary.label(route), [route], partial(draw, form, route), is_open)


def list_of_things(form: Form, route: Route) -> None:
    form.watch(route)
    _things(form, route)
    with ui.row().classes("gap-2"):
        noun = with_article(noun_for(form.outline.slot(route)))
        button(f"Add {noun}", partial(add_item, form, route), "add")
        offer_a_sheet(form, route)


def named_things(form: Form, route: Route) -> None:
    """Draw a mapping whose keys the study chooses, or that name other things."""
    form.watch(route)
    _things(form, route)
    with ui.row().classes("gap-2 items-center w-full"):
        offer_an_entry(form, route)
        if form.outline.slot(route).key.may_be_a_belief:
            button("Give only one", partial(form.change, partial(_keep_likeliest, route=route)))
        offer_a_sheet(form, route)


def _keep_likeliest(data: Data, route: Route) -> None:
    beliefs = {
        name: size if isinstance(size, int | float) else 0
        for name, size in children(value_at(data, route))
    }
    data_edits.put(data, route, max(beliefs, key=beliefs.__getitem__, default=None))


def _things(form: Form, route: Route) -> None:
    """Draw each entry or item. If there are too many for that, draw the one that is chosen."""
    places = [(*route, key) for key, _ in children(value_at(form.data, route))]
    are_rows = all(fits_one_field(form, place) for place in places)
    if len(places) > (_MOST_ROWS if are_rows else _MOST_CARDS):
        places = [_chooser(form, route, places)]
    for place in places:
        if fits_one_field(form, place):
            _row(form, place)
        else:
            card(form, place)


def chosen_key(form: Form, route: Route) -> Any:
    """Return the key of the thing to show, of a list or mapping that shows one at a time."""
    selection, keys = form.selection, [key for key, _ in children(value_at(form.data, route))]
    if selection.target and selection.leads_to_target(route) and selection.target[len(route) :]:
        selection.chosen[route] = selection.target[len(route)]
    chosen = selection.chosen.get(route)
    if chosen not in keys:
        chosen = keys[-1] if isinstance(chosen, int) and keys else next(iter(keys), None)
    return chosen


def _chooser(form: Form, route: Route, places: list[Route]) -> Route:
    def choose(event: Any) -> None:
        form.selection.chosen[route] = event.value
        form.redraw()

    chosen, labels = chosen_key(form, route), {p[-1]: form.vocabulary.label(p) for p in places}
    ui.select(
        labels,
        label=f"Show one of {len(places):,}",
        value=chosen,
        with_input=True,
        on_change=choose,
    ).props(LOOK).classes("adder")
    return (*route, chosen)


def _row(form: Form, route: Route) -> None:
    label = form.vocabulary.label(route)
    with group(label, "entry"):
        ui.label(label).classes("what")
        field(form, route, _label_of_a_value(form, route), keeps_its_key=True)
        with ui.row().classes("gap-0 no-wrap"):
            _rename_and_remove(form, route)


def _label_of_a_value(form: Form, route: Route) -> str:
    if form.outline.slot(route[:-1]).key.may_be_a_belief:
        return "Belief"
    return "New value" if value_if_empty(form, route) is not None else "Value"


def card(form: Form, route: Route) -> None:
    """Draw one thing in a frame, under its title."""

    def retitle() -> None:
        if data_edits.has(form.data, route):
            title.set_text(form.vocabulary.label(route))

    with group(form.vocabulary.label(route), "card"):
        with ui.element().classes("card-head"):
            title = ui.label(form.vocabulary.label(route)).classes("heading grow")
            _rename_and_remove(form, route)
        form.after_each_edit(title, retitle)
        draw(form, route)


def _rename_and_remove(form: Form, route: Route) -> None:
    name, label = route[-1], form.vocabulary.label(route)

    async def rename() -> None:
        advice = "Whatever refers to it follows."
        if not form.outline.slot(route[:-1]).kind_named:
            advice = "Whatever uses the old name will show as a problem."
        if new := await dialogs.asked("Name", str(name), "Rename it", advice):
            form.selection.target = (*route[:-1], new)
            form.change(lambda data: data_edits.rename(data, route, new))

    if isinstance(name, str) and not names_other_things(form, route[:-1]):
        offer = button("Rename" if name == label else f"Rename {name}", rename, "edit")
        offer.props["aria-label"] = f"Rename {name}"
    remove_button(label, partial(form.remove, route))
