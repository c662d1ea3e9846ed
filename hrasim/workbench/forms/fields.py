"""The field for one value: a box to type in, or a pick-list."""

import re
from collections.abc import Callable
from typing import Any

from nicegui import ui

from hrasim.format import forms
from hrasim.format.entries import Invalid
from hrasim.format.keys import A_NUMBER, Cell
from hrasim.format.paths import Route
from hrasim.format.phrases import phrase
from hrasim.format.slots import Slot
from hrasim.sheets.cell_kinds import holds_text
from hrasim.study.labels import capitalised
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Form
from hrasim.workbench.typed_text import as_typed, choice_for, typed_value, without_thousands
from hrasim.workbench.vocabulary import Choices
from hrasim.workbench.widgets import LOOK

_ANY_NUMBER = (
    "A number, or a phrase: uniform 0.1 to 0.3; loguniform 1e-4 to 1e-2; triangular 1, 2, 4; "
    "pert 1, 2, 4; lognormal median 0.01, error factor 3; formula 3 * crossings."
)
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MOST_LETTERS = 16  # that a field of the usual width shows
_TAKEN_BY_ICONS = 7  # letters, in a pick-list


def field(form: Form, route: Route, label: str = "", keeps_its_key: bool = False) -> None:
    """Draw the field that suits a place. With `keeps_its_key`, an empty one stays in the study."""
    slot = form.outline.slot(route)
    if slot.name == "id":
        _id_field(form, route)
    elif form.vocabulary.choices(route) or (slot.key.refers_to and slot.name != "formula"):
        PickList(form, route, label)
    else:
        TextField(form, route, label, keeps_its_key=keeps_its_key)


def help_text(slot: Slot) -> str:
    text = slot.help.replace(A_NUMBER, "").strip()
    return f"{text} {_ANY_NUMBER}".strip() if forms.SCHEMA in slot.schemas else text


def value_if_empty(form: Form, route: Route) -> Any:
    """Return what holds while a field is empty: the baseline's value, or else the key's default."""
    outline = form.outline
    if outline.slot(route[:-1]).name == "method":
        method, key = outline.method(route), str(route[-1])
        options = {**(method.option_defaults() if method else {}), **outline.options_at(route)}
        if options.get(key) is not None:
            return options[key]
    elif (original := outline.changed_route(route)) and outline.value(original) is not None:
        return outline.value(original)
    if route[:1] == ("context",) and len(route) == 2 and not outline.data.get("experts"):
        return outline.value(("context", "others"))
    return outline.slot(route).default


def _placeholder(form: Form, route: Route, choices: Choices) -> str:
    if route[0] == "variants" and route[2:3] == ("set",) and len(route) == 4:
        return "left out of the study"
    value = value_if_empty(form, route)
    if value is None or value in ({}, []):
        return ""
    if isinstance(value, float):
        return f"{value:g}"
    return choices.get(str(value)) or phrase(value)


def _dress(
    form: Form, route: Route, element: ui.element, texts: list[str], choices: Choices
) -> None:
    """Give a field its help, its default, and a width that suits `texts`. The first is what it holds."""
    slot = form.outline.slot(route)
    element.props(LOOK)
    element.props["data-help"] = slot.help if choices else help_text(slot)
    element.props["placeholder"] = _placeholder(form, route, choices)
    is_prose = slot.cell is Cell.TEXT and slot.name in ("title", "purpose", "source", "formula")
    room = _MOST_LETTERS - (_TAKEN_BY_ICONS if isinstance(element, ui.select) else 0)
    longest = max(map(len, [element.props["placeholder"], *texts]))
    has_a_long_label = len(element.props["label"]) > room + 3
    if is_prose or longest > room or has_a_long_label or forms.SCHEMA in slot.schemas:
        element.classes("wide")
    if slot.name == "purpose" or len(texts[0]) > room + _MOST_LETTERS + 8:
        element.classes("widest")
    form.watch(route, element)

    def show_what_holds() -> None:
        if form.outline.value(route) is None:
            element.props["placeholder"] = _placeholder(form, route, choices)

    form.after_each_edit(element, show_what_holds)


class TextField:
    """Each key that is typed changes the study."""

    def __init__(
        self,
        form: Form,
        route: Route,
        label: str = "",
        keeps_its_key: bool = False,
        read: Callable[[], Any] | None = None,
        write: Callable[[Data, Any], None] | None = None,
    ) -> None:
        """Give `read` and `write` if the value does not always stand at `route`."""
        self._form, self._route = form, route
        self._read = read or (lambda: form.outline.value(route))
        self._write = write or (lambda data, value: data_edits.put_typed(data, route, value))
        self._value, self._is_busy = self._read(), False
        text = as_typed(self._value, route)
        self.element = ui.input(label or form.vocabulary.label(route), value=text)
        _dress(form, route, self.element, [text], {})
        self.element.on_value_change(self._typed)
        if not keeps_its_key:
            self.element.on("blur", lambda: form.leave(route), args=[])
        form.after_each_edit(self.element, self._follow)

    def _typed(self) -> None:
        if self._is_busy:
            return
        text = (self.element.value or "").strip()
        read_as = without_thousands(text, self._route)
        hint = f"Read as {read_as}" if read_as != text else None
        if _POINT_OR_THOUSANDS.fullmatch(text) and not holds_text(
            self._form.outline.slot(self._route).cell
        ):
            hint = f"Read as {float(text):g}, and not as {text.replace('.', '')}"
        self.element.props["hint"] = hint
        self._is_busy = True
        try:
            value = typed_value(text, self._route)
            self._form.type(self._route, lambda data: self._write(data, value))
        finally:
            self._value, self._is_busy = self._read(), False

    def _follow(self) -> None:
        """Show a value that another field has changed, as through an anchor."""
        if not self._is_busy and (value := self._read()) != self._value:
            self._value, self._is_busy = value, True
            self.element.set_value(as_typed(value, self._route))
            self._is_busy = False


class PickList:
    """It shows titles and writes names. Typed text picks the one choice that fits, or else stands."""

    def __init__(
        self,
        form: Form,
        route: Route,
        label: str = "",
        choices: Choices | None = None,
        on_pick: Callable[[Any], Any] | None = None,
    ) -> None:
        """`on_pick` takes the place of setting the value."""
        self._form, self._route, self._fixed_choices = form, route, choices
        self._on_pick = on_pick or self._set
        self._takes_several = form.outline.slot(route).cell.holds_ids
        self._is_busy = False
        options, chosen = self._options_and_chosen()
        self.element = ui.select(
            options,
            label=label or form.vocabulary.label(route),
            value=chosen,
            multiple=self._takes_several,
            with_input=True,
            new_value_mode="add-unique",
            clearable=True,
        )
        _dress(
            form, route, self.element, [options.get(str(chosen), ""), *options.values()], options
        )
        if self._takes_several:
            self.element.props("use-chips").classes("wide")
        self.element.on_value_change(self._picked)
        form.after_each_edit(self.element, self.follow)
        form.after_new_numbers(self.element, self.follow)

    def _choices(self) -> Choices:
        if self._fixed_choices is not None:
            return self._fixed_choices
        return self._form.vocabulary.choices(self._route)

    def _options_and_chosen(self) -> tuple[Choices, Any]:
        """Return the choices, with whatever else the study has here, and those that it has."""
        options, value = dict(self._choices()), self._form.outline.value(self._route)
        if value is None:
            written = []
        elif self._takes_several:
            written = list(map(str, value if isinstance(value, list) else [value]))
        else:
            written = [as_typed(value, self._route)]
        chosen = [choice_for(text, options, is_whole=True) or text for text in written]
        options |= {text: text for text in chosen if text not in options}
        return options, chosen if self._takes_several else next(iter(chosen), None)

    def _picked(self) -> Any:
        if self._is_busy:
            return None
        picked, choices = self.element.value, self._choices()
        if self._takes_several:
            names = [choice_for(str(text), choices) or str(text) for text in picked or []]
            return self._on_pick(list(dict.fromkeys(names)) or None)
        text = str(picked or "")
        return self._on_pick(typed_value(choice_for(text, choices) or text, self._route))

    def _set(self, value: Any) -> None:
        self._form.set(self._route, value)
        self._form.leave(self._route)

    def follow(self) -> None:
        """Show the choices and the value as the study now has them."""
        options, chosen = self._options_and_chosen()
        if (options, chosen) != (self.element.options, self.element.value):
            self._is_busy = True
            self.element.set_options(options, value=chosen)
            self._is_busy = False


def _id_field(form: Form, route: Route) -> None:
    """A new id counts once it is whole: on Enter, or when the focus leaves. References follow it."""

    def written() -> str:
        return as_typed(form.outline.value(route), route)

    def commit() -> None:
        text = (element.value or "").strip()
        if text == written():
            return
        try:
            if text:
                form.apply(lambda data: data_edits.rename(data, route[:-1], text))
            elif form.outline.slot(route).is_required:
                element.set_value(written())
            else:
                form.apply(lambda data: data_edits.put(data, route, None))
        except Invalid as fault:
            message = f"{capitalised(str(fault))} It is still {written()}."
            element.props.update({"error": True, "error-message": message})
            element.update()

    element = ui.input("Id", value=written())
    _dress(form, route, element, [written()], {})
    element.on("blur", commit, args=[]).on("keydown.enter", commit, args=[])
