"""Add an item to a list, or an entry to a mapping."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.names import parse_id
from hrasim.format.paths import Route, children, id_of, value_at
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.forms.fields import value_if_empty
from hrasim.workbench.forms.form import Form
from hrasim.workbench.forms.layout import (
    fits_one_field,
    names_other_things,
)
from hrasim.workbench.typed_text import choice_for
from hrasim.workbench.vocabulary import noun_for
from hrasim.workbench.widgets import LOOK, button


def with_article(noun: str) -> str:
    return f"{'an' if noun[:1] in 'aeiou' else 'a'} {noun}"


def add_item(form: Form, route: Route) -> None:
    """Add an item to a list. It has a fresh id if it needs one, and the library asks for the rest."""
    slot, items = form.outline.slot(route), children(value_at(form.data, route))
    item = {}
    if slot.entry.child("id").is_required:
        taken = {id_of(value_at(form.data, place)) for place in form.outline.walk()}
        item["id"] = data_edits.fresh(slot.key.defines or "item", taken)
    form.selection.target = (*route, len(items))
    form.change(lambda data: data_edits.append(data, route, item))


def offer_an_entry(form: Form, route: Route) -> None:
    """Draw what adds an entry to a mapping: a pick-list of what it can name, or else a button."""
    slot = form.outline.slot(route)
    noun = with_article(noun_for(slot))
    if not names_other_things(form, route):
        button(f"Add {noun}", partial(_ask_for_an_entry, form, route), "add")
        return
    choices = form.vocabulary.choices(route)
    taken = {
        choice_for(name, choices, is_whole=True) for name, _ in children(value_at(form.data, route))
    }
    offered = {name: title for name, title in choices.items() if name not in taken}

    def picked(event: Any) -> None:
        if event.value:
            _add_entry(form, route, choice_for(event.value, choices) or event.value)

    verb = "Change" if route[0] == "scenarios" and route[2:] and not route[3:] else "Add"
    ui.select(
        offered,
        label=f"{verb} {noun}",
        with_input=True,
        new_value_mode="add-unique",
        on_change=picked,
    ).props(LOOK).classes("adder")


async def _ask_for_an_entry(form: Form, route: Route) -> None:
    slot = form.outline.slot(route)
    suggestion = data_edits.fresh(
        noun_for(slot).replace(" ", "_"), dict(children(value_at(form.data, route)))
    )
    advice = "Other entries refer to it by this short name. It can have a title too."
    if "title" not in slot.entry.keys:
        advice = "Other entries refer to it by this name."
    if name := await dialogs.asked("Name", suggestion, "Add it", advice):
        _add_entry(form, route, name)


def _add_entry(form: Form, route: Route, name: str) -> None:
    place = (*route, name)
    slot = form.outline.slot(place)
    is_a_mapping = not (fits_one_field(form, place) or slot.key.table or slot.is_a_list)
    value: object = {} if is_a_mapping else None
    if route[0] == "variants" and route[2:] == ("set",):  # Empty, it would remove the baseline's.
        value = value_if_empty(form, place) or value
    form.selection.target = place
    form.change(lambda data: data_edits.add_entry(data, route, parse_id(name), value))
