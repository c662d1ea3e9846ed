"""Decide what kind of control a place gets, and whether it is folded away."""

from hrasim.format.forms import FORMS
from hrasim.format.keys import PATH, Cell
from hrasim.format.paths import Route, value_at
from hrasim.format.slots import Slot
from hrasim.workbench.forms.form import Editor, Form


def editor_for(form: Form, route: Route) -> Editor | None:
    return next((editor for editor in form.editors if editor.fits(form, route)), None)


def goes_by_names(slot: Slot) -> bool:
    if slot.entry_of_dict or slot.kind_named == PATH:
        return True
    return slot.is_a_mapping_by_names


def fits_one_field(form: Form, route: Route) -> bool:
    """Return whether a place is one field, and no editor of its own."""
    slot, value = form.outline.slot(route), value_at(form.data, route)
    if editor := editor_for(form, route):
        return editor.is_one_field
    if slot.key.may_be_a_belief:
        return not isinstance(value, dict)
    if goes_by_names(slot) or slot.cell is Cell.NESTED:
        return False
    has_keys = isinstance(value, dict) and not value.keys() <= FORMS.keys()
    return not slot.keys or (bool(slot.words) and not has_keys)


def is_rare(form: Form, route: Route) -> bool:
    """A key that names things is as good as rare while the study has none to name."""
    slot = form.outline.slot(route)
    if slot.is_required:
        return False
    has_nothing_to_name = (
        slot.key.refers_to and slot.name != "formula" and not form.vocabulary.choices(route)
    )
    return slot.key.is_rare or bool(has_nothing_to_name)


def names_other_things(form: Form, route: Route) -> bool:
    slot = form.outline.slot(route)
    makes_its_own_conditions = (
        slot.is_required and slot.cell is Cell.VALUE and not slot.entry_of_dict
    )
    return (
        not slot.key.defines
        and not makes_its_own_conditions
        and bool(form.vocabulary.choices(route))
    )
