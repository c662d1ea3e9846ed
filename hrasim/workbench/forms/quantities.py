"""A quantity's fields. It may be written as its value alone, until it gains a title or a unit."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, value_at
from hrasim.parts.quantities import QuantityFields, in_full
from hrasim.workbench.data_edits import put, put_typed
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.fields import PickList, TextField
from hrasim.workbench.forms.folds import folded
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.strays import strays


def write_quantity(data: Data, route: Route, value: Any) -> None:
    """Set one key of a quantity, in its short form if that can hold it."""
    owner, key = route[:-1], route[-1]
    written = value_at(data, owner)
    is_short = not isinstance(written, dict) or written.keys().isdisjoint(
        QuantityFields.model_fields
    )
    if is_short and key == "value":
        put_typed(data, owner, value)
        return
    if key == "value" or (is_short and value is not None):
        full = in_full(written)
        if written is None:
            del full["value"]
        put(data, owner, dict(full))
    put_typed(data, route, value)


def _field(form: Form, route: Route) -> None:
    def read() -> Any:
        return in_full(value_at(form.data, route[:-1])).get(str(route[-1]))

    def write(data: Data, value: Any) -> None:
        write_quantity(data, route, value)

    def pick(value: Any) -> None:
        form.type(route, partial(write, value=value))
        form.leave(route)

    if form.vocabulary.choices(route):
        PickList(form, route, on_pick=pick)
    else:
        TextField(form, route, read=read, write=write)


def _draw_quantity(form: Form, route: Route) -> None:
    def fields(places: list[Route]) -> None:
        with ui.element().classes("fields"):
            for place in places:
                _field(form, place)

    places = [(*route, key) for key in form.outline.keys(route)]
    rare = [place for place in places if form.outline.slot(place).key.is_rare]
    form.watch(route)
    fields([place for place in places if place not in rare])
    labels = ", ".join(form.outline.slot(place).label for place in rare)
    folded(form, f"More: {labels}", rare, partial(fields, rare))
    strays(form, route)


QUANTITY = Editor(
    lambda form, route: form.outline.slot(route[:-1]).kind_named == "quantity", _draw_quantity
)
