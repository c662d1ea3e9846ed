"""Fields for the keys that the format declares. Each shows the library's own problems with it."""

import copy
import json
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.errors import Problem, listed
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.keys import OUTPUT, Cell
from hrasim.format.names import Names
from hrasim.format.paths import Route, paths_of, tasks_in, value_at, written_out
from hrasim.format.plain import from_python
from hrasim.format.slots import Slot
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method
from hrasim.methods.registry import METHODS
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.sheets.cell_kinds import cell_for, read_cell
from hrasim.sheets.layouts.user_tables import read_own_tables
from hrasim.study.help import choices, note_on
from hrasim.study.keys import STUDY
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench import routes
from hrasim.workbench.draft import Data
from hrasim.workbench.routes import put
from hrasim.workbench.session import Session

LOOK = "dense outlined stack-label hide-bottom-space no-error-icon"


def plain_keys(fields: type[Fields], without: Collection[str] = ()) -> list[str]:
    """Return the keys that one field can hold."""
    slots = Slot.of(fields).keys
    return [key for key in slots if slots[key].cell is not Cell.NESTED and key not in without]


class TabForm:
    """One tab's fields. Typing changes the study and leaves the fields alone, so that they keep the focus."""

    def __init__(self, session: Session, redraw: Callable[[], None]) -> None:
        self.session, self.redraw = session, redraw
        self._shown: list[tuple[Route, ui.element]] = []
        self.method = self._read_method(("method",))
        self.after_typing: Callable[[], None] = lambda: None

    @property
    def data(self) -> Data:
        return self.session.draft.data or {}

    def _read_method(self, route: Route) -> Method | None:
        study = Entry(from_python({"method": value_at(self.data, route)}), "", "", [], [])
        with self.session.draft.confined(), using_terms(self.data.get("terms")):
            read_own_tables(study, self.session.draft.folder)
            return read_method(as_options(study["method"]))

    def set(self, route: Route, value: Any) -> None:
        self.session.edit(lambda data: put(data, route, value), self, route)

    def change(self, change: Callable[[Data], object]) -> None:
        """Make a change after which the fields are drawn again, or say why it cannot be made."""
        try:
            self.session.edit(change)
        except Invalid as fault:
            ui.notify(capitalised(str(fault)), type="negative")

    def remove(self, route: Route, change: Callable[[Data], object] | None = None) -> None:
        """Remove a thing, by `change` if that is given, and say what else went with it."""

        def remove_and_tell(data: Data) -> None:
            also_removed = routes.remove(copy.deepcopy(data) if change else data, route)
            if change:
                change(data)
            if also_removed:
                text = f"These went with it: {listed(also_removed)}. Undo brings them back."
                ui.notify(text, type="warning", multi_line=True, close_button="Close", timeout=0)

        self.change(remove_and_tell)

    def watch(self, route: Route, element: ui.element | None = None) -> None:
        """Problems at or under this place show on this field, or else in a line of their own."""
        self._shown.append((route, element or ui.label().classes("problem").props("role=alert")))

    def forget(self) -> None:
        """Its fields have been cleared away."""
        self._shown.clear()

    def refresh(self) -> None:
        self.after_typing()
        self.show_problems(self.session.estimates.checked[2])

    def show_problems(self, problems: Iterable[Problem]) -> None:
        places = (
            {path: element for route, element in self._shown for path in paths_of(self.data, route)}
            if problems
            else {}
        )
        texts: dict[ui.element, list[str]] = {}
        for problem in problems:
            owners = [path for path in places if f"{problem.path}/".startswith(f"{path}/")]
            if owners:
                path = max(owners, key=len)
                rest = problem.path[len(path) + 1 :]
                texts.setdefault(places[path], []).append(
                    capitalised(f"{rest}: {problem.message}" if rest else problem.message)
                )
        for _, element in self._shown:
            text = " ".join(texts.get(element, ()))
            if isinstance(element, ui.label):
                element.set_text(text)
            elif element.props.get("error-message", "") != text:
                element.props.update({"error": bool(text), "error-message": text})
                element.update()

    def fields(self, route: Route, fields: type[Fields], keys: Iterable[str] | None = None) -> None:
        with ui.element().classes("fields"):
            for key in plain_keys(fields) if keys is None else keys:
                self.field((*route, key), fields)

    def field(
        self,
        route: Route,
        fields: type[Fields] = Fields,
        label: str = "",
        words: Mapping[str, str] | None = None,
    ) -> None:
        key = str(route[-1])
        slot = Slot.of(fields).child(key)
        label = label or capitalised(slot.label or word_for(key))
        owner = written_out(value_at(self.data, route[:-1]), STUDY.at(route[:-1]))
        value = value_at(owner, route[-1:])
        text = _as_typed(value, route)
        words = self._words(key, fields) if words is None else words
        element: ui.select | ui.input
        if words:
            chosen = Names("", words).find(text) or text
            element = ui.select(
                {**words, **({chosen: text} if text and chosen not in words else {})},
                label=label,
                value=chosen or None,
                with_input=True,
                new_value_mode="add-unique",
                clearable=True,
            )
        else:
            element = ui.input(label, value=text)
        element.props(LOOK).on_value_change(partial(self._typed, route))
        if note := note_on(key, fields):
            element.props["title"] = note
        if key in ("title", "purpose", "source", "formula"):
            element.classes("wide")
        self.watch(route, element)

    def _words(self, key: str, fields: type[Fields]) -> dict[str, str]:
        slot = Slot.of(fields).child(key)
        if slot.key.refers_to == "task" and slot.cell is Cell.TEXT:
            return {
                str(task["id"]): str(task.get("title") or task["id"])
                for _, task in tasks_in(self.data)
                if "id" in task
            }
        if slot.key.refers_to == OUTPUT and slot.is_required:
            return {name: name for name in self.session.estimates.outputs}
        if self.method is None:
            return {name: name for name in METHODS} if key == "name" else {}
        titles = {name: condition.title for name, condition in self.method.conditions.items()}
        titles |= {
            code: f"{code}: {title}"
            for code, title in self.method.step_choices().get(key, {}).items()
            if title
        }
        return {
            word: titles.get(word) or word.replace("_", " ")
            for word in choices(key, fields, self.method)
        }

    def _typed(self, route: Route, event: Any) -> None:
        value = typed_value(str(event.value or ""), route)
        if route[-1] in (
            "name",
            "cpcs",
            "influence",
            "relation",
        ):  # They decide which other fields there are.
            self.change(lambda data: put(data, route, value))
        else:
            self.set(route, value)


def typed_value(text: str, route: Route) -> Any:
    """What cannot be read is kept as it was typed, and the library says why."""
    try:
        return read_cell(text.strip(), route, STUDY) if text.strip() else None
    except Invalid:
        return text.strip()


def _as_typed(value: Any, route: Route) -> str:
    if value is None or (isinstance(value, str) and typed_value(value, route) == value):
        return value or ""
    return cell_for(value, route, STUDY) or json.dumps(value, ensure_ascii=False)


def button(text: str, action: Callable[[], object], icon: str | None = None) -> ui.button:
    return ui.button(text, on_click=action, icon=icon).props("flat dense no-caps")


def heading(text: str, note: str = "") -> None:
    ui.label(text).classes("heading").props("role=heading aria-level=2")
    if note:
        ui.label(note).classes("note")
