"""Draw any place of a study from its declaration: a field, a mapping's keys, or a list of things."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.forms import FORMS
from hrasim.format.keys import PATH, Cell
from hrasim.format.names import parse_id
from hrasim.format.paths import Route, children, id_of, value_at
from hrasim.format.phrases import phrase
from hrasim.format.slots import Slot
from hrasim.sheets.layouts.references import is_reference
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.fields import field, value_if_empty
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.typed_text import choice_for
from hrasim.workbench.vocabulary import noun_for
from hrasim.workbench.widgets import LOOK, button, group, note, remove_button, tell

_MOST_CARDS = 8
_MOST_ROWS = 60
_MOST_SHOWN_OF_A_STRAY = 80  # characters


def draw(form: Form, route: Route) -> None:
    slot, value = form.outline.slot(route), value_at(form.data, route)
    if slot.sheet_reference and is_reference(value):
        _sheet_reference(form, route, slot.sheet_reference)
    elif editor := _editor_for(form, route):
        editor.draw(form, route)
    elif _fits_one_field(form, route):
        with ui.element().classes("fields"):
            _field_or_belief(form, route)
    elif not isinstance(value, dict | list | None):
        stray(form, route)
    elif isinstance(value, list) or (value is None and slot.is_a_list):
        list_of_things(form, route)
    elif _goes_by_names(slot):
        named_things(form, route)
    else:
        draw_keys(form, route)


def _editor_for(form: Form, route: Route) -> Editor | None:
    return next((editor for editor in form.editors if editor.fits(form, route)), None)


def _goes_by_names(slot: Slot) -> bool:
    if slot.entry_of_dict or slot.kind_named == PATH:
        return True
    return slot.is_a_mapping_by_names


def _fits_one_field(form: Form, route: Route) -> bool:
    """Return whether a place is one field, and no editor of its own."""
    slot, value = form.outline.slot(route), value_at(form.data, route)
    if editor := _editor_for(form, route):
        return editor.is_one_field
    if slot.key.may_be_a_belief:
        return not isinstance(value, dict)
    if _goes_by_names(slot) or slot.cell is Cell.NESTED:
        return False
    has_keys = isinstance(value, dict) and not value.keys() <= FORMS.keys()
    return not slot.keys or (bool(slot.words) and not has_keys)


def _field_or_belief(form: Form, route: Route) -> None:
    """Draw a field. If its value may be a belief over its choices, offer to make it one."""
    if editor := _editor_for(form, route):
        editor.draw(form, route)
        return
    if not form.outline.slot(route).key.may_be_a_belief:
        field(form, route)
        return

    def to_belief(data: Data) -> None:
        name = value_at(data, route)
        data_edits.put(data, route, {} if name is None else {str(name): 1})

    with ui.element().classes("with-button wide"):
        field(form, route)
        offer = button("Unsure", partial(form.change, to_belief))
        offer.props["aria-label"] = f"Unsure of {form.outline.slot(route).label}"
        offer.props["data-help"] = "Give several, each with how far you believe it."


def draw_keys(form: Form, route: Route, keys: Iterable[str] | None = None) -> None:
    """Draw a mapping's keys, or only these. The rare ones fold away."""
    outline, is_whole = form.outline, keys is None
    usable = outline.keys(route)
    shown = usable if keys is None else [key for key in keys if key in usable]
    plain = [key for key in shown if _fits_one_field(form, (*route, key))]
    rare = [key for key in plain if _is_rare(form, (*route, key))]
    if route and is_whole:
        form.watch(route)
    if usual := [key for key in plain if key not in rare]:
        _fields(form, route, usual)
    nested = [key for key in shown if key not in plain]
    for key in nested:
        if not _is_rare(form, (*route, key)):
            section(form, (*route, key))
    if rare:
        places = [(*route, key) for key in rare]
        title = f"More: {', '.join(outline.slot(place).label for place in places)}"
        folded(form, title, places, partial(_fields, form, route, rare))
    for key in nested:
        if _is_rare(form, (*route, key)):
            section(form, (*route, key))
    if is_whole:
        strays(form, route)
    redraw_if_changed(form, lambda: form.outline.keys(route))


def _is_rare(form: Form, route: Route) -> bool:
    """A key that names things is as good as rare while the study has none to name."""
    slot = form.outline.slot(route)
    if slot.is_required:
        return False
    has_nothing_to_name = (
        slot.key.refers_to and slot.name != "formula" and not form.vocabulary.choices(route)
    )
    return slot.key.is_rare or bool(has_nothing_to_name)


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
    is_open = not _is_rare(form, route)
    folded(form, form.vocabulary.label(route), [route], partial(draw, form, route), is_open)


def folded(
    form: Form, title: str, places: list[Route], fill: Callable[[], None], is_open: bool = False
) -> None:
    """Draw a panel that folds away, and starts open if any of its places is given.

    `fill` draws what it holds, only once it is opened.
    """
    selection = form.selection

    def toggle(event: Any) -> None:
        selection.unfolded[places[0]] = event.value
        if event.value and not panel.default_slot.children:
            with panel:
                fill()
            form.show_problems()

    if any(map(selection.leads_to_target, places)):
        selection.unfolded[places[0]] = True
    is_open = is_open or any(_is_changed(form, place) for place in places)
    is_open = selection.unfolded.get(places[0], is_open)
    with group(title, "fold"):
        panel = ui.expansion(title, value=is_open, on_value_change=toggle)
        with panel.props("dense dense-toggle switch-toggle-side duration=0"):
            if is_open:
                fill()


def _is_changed(form: Form, route: Route) -> bool:
    """Return whether the study gives a key something other than its default."""
    value = value_at(form.data, route)
    return data_edits.has(form.data, route) and (
        value is None or value != form.outline.slot(route).default
    )


def strays(form: Form, route: Route) -> None:
    for key in form.outline.stray_keys(route):
        stray(form, (*route, key))


def stray(form: Form, route: Route) -> None:
    """Draw an entry that no field can show, with a button that removes it."""
    label, text = form.vocabulary.label(route), phrase(value_at(form.data, route))
    with group(label, "stray"):
        ui.label(f"{label}: {text[:_MOST_SHOWN_OF_A_STRAY]}").classes("what")
        remove_button(label, partial(form.change, lambda data: data_edits.put(data, route, None)))
        form.watch(route)


def _sheet_reference(form: Form, route: Route, reference: Slot) -> None:
    def read_in() -> None:
        try:
            form.session.draft.read_sheets_in(route)
        except StudyError as error:
            tell(str(error))
        form.session.changed()

    note("These come from a sheet, which the workbench never changes.")
    form.watch(route)
    with ui.element().classes("fields"):
        for key, slot in reference.keys.items():
            if slot.cell is not Cell.NESTED:
                field(form, (*route, key), slot.label.capitalize())
    for key, slot in reference.keys.items():
        if slot.cell is Cell.NESTED:
            fill = partial(_sheet_reference, form, (*route, key), slot)
            folded(form, slot.label.capitalize(), [(*route, key)], fill)
    with ui.row():
        button("Copy them into the study, to edit here", read_in, "download")
        remove_button(
            "the sheet",
            partial(form.change, lambda data: data_edits.put(data, route, None)),
            "Stop using the sheet",
        )


def offer_a_sheet(form: Form, route: Route) -> None:
    """If a place is empty and may name a sheet, draw a button that makes it do so."""
    if form.outline.slot(route).sheet_reference and not value_at(form.data, route):
        use_a_sheet = partial(form.change, lambda data: data_edits.put(data, route, {"file": None}))
        button("Read them from a sheet", use_a_sheet, "table_view")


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


def offer_an_entry(form: Form, route: Route) -> None:
    """Draw what adds an entry to a mapping: a pick-list of what it can name, or else a button."""
    slot = form.outline.slot(route)
    noun = with_article(noun_for(slot))
    if not _names_other_things(form, route):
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


def _names_other_things(form: Form, route: Route) -> bool:
    slot = form.outline.slot(route)
    makes_its_own_conditions = (
        slot.is_required and slot.cell is Cell.VALUE and not slot.entry_of_dict
    )
    return (
        not slot.key.defines
        and not makes_its_own_conditions
        and bool(form.vocabulary.choices(route))
    )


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
    is_a_mapping = not _fits_one_field(form, place) and not form.outline.slot(place).key.table
    is_a_mapping = is_a_mapping and not form.outline.slot(place).is_a_list
    form.selection.target = place
    form.change(
        lambda data: data_edits.add_entry(data, route, parse_id(name), {} if is_a_mapping else None)
    )


def _things(form: Form, route: Route) -> None:
    """Draw each entry or item. If there are too many for that, draw the one that is chosen."""
    places = [(*route, key) for key, _ in children(value_at(form.data, route))]
    are_rows = all(_fits_one_field(form, place) for place in places)
    if len(places) > (_MOST_ROWS if are_rows else _MOST_CARDS):
        places = [_chooser(form, route, places)]
    for place in places:
        if _fits_one_field(form, place):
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

    if isinstance(name, str) and not _names_other_things(form, route[:-1]):
        button(f"Rename {name}" if name != label else "Rename", rename, "edit").props[
            "aria-label"
        ] = f"Rename {name}"
    remove_button(label, partial(form.remove, route))
