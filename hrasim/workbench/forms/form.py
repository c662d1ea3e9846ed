"""One tab's fields: how they change the study, and how they follow it."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.entries import Invalid
from hrasim.format.paths import Route, value_at
from hrasim.study.labels import capitalised
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.draft import Data
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.problems import FormProblem
from hrasim.workbench.session import Session
from hrasim.workbench.vocabulary import Vocabulary
from hrasim.workbench.widgets import tell

Change = Callable[[Data], object]
_MOST_PLACES_LISTED = 100


@dataclass
class Selection:
    """What one page is looking at."""

    chosen: dict[Route, Any] = field(default_factory=dict)
    """For each list or mapping that shows one of its things at a time, which one."""
    unfolded: dict[Route, bool] = field(default_factory=dict)
    """The places that were opened or closed by hand."""
    target: Route | None = None
    """A place to bring into view, and give the focus, the next time that the tab is drawn."""

    def leads_to_target(self, route: Route) -> bool:
        return self.target is not None and self.target[: len(route)] == route


class Editor(NamedTuple):
    """Draws the places that it fits, in place of the plain fields."""

    fits: Callable[["Form", Route], bool]
    draw: Callable[["Form", Route], None]
    is_one_field: bool = False
    """Whether it stands among its owner's fields, and not under a heading of its own."""


class Form:
    """Typing changes the study and leaves the fields alone, so that they keep the focus."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        editors: Iterable[Editor],
        redraw: Callable[[], None],
    ) -> None:
        self.session, self.selection, self.redraw = session, selection, redraw
        self.editors = list(editors)
        self.places: dict[Route, ui.element] = {}
        """The element that stands for each place, and shows the problems at or under it."""
        self._after_edits: list[tuple[ui.element, Callable[[], None]]] = []
        self._after_numbers: list[tuple[ui.element, Callable[[], None]]] = []
        self._problems: list[FormProblem] = []
        self._words: tuple[object, StudyOutline, Vocabulary] | None = None

    @property
    def data(self) -> Data:
        return self.session.draft.data or {}

    @property
    def outline(self) -> StudyOutline:
        return self._current_words()[1]

    @property
    def vocabulary(self) -> Vocabulary:
        return self._current_words()[2]

    def _current_words(self) -> tuple[object, StudyOutline, Vocabulary]:
        draft, last_sound = self.session.draft, self.session.estimates.last_sound
        if self._words is None or self._words[0] != (draft.revision, last_sound):
            outline = StudyOutline(draft)
            self._words = (draft.revision, last_sound), outline, Vocabulary(outline, last_sound)
        return self._words

    def set(self, route: Route, value: Any) -> None:
        """Give a place what has been typed there so far. None is an empty field."""
        self.type(route, lambda data: data_edits.put_typed(data, route, value))

    def type(self, route: Route, change: Change) -> None:
        """Make the change that the text in one field stands for. It replaces that field's last one."""
        self.session.edit(change, self, route)

    def leave(self, route: Route) -> None:
        """The focus has left a field. If it is empty, its key can go."""
        if data_edits.has(self.data, route) and value_at(self.data, route) is None:
            self.session.tidy(lambda data: data_edits.put(data, route, None), self, route)

    def apply(self, change: Change) -> None:
        """Make a change as one step, and leave the fields standing. It may raise `Invalid`."""
        self.session.edit(change, self)

    def change(self, change: Change) -> None:
        """Make a change after which the fields are drawn again, or say why it cannot be made."""
        try:
            self.session.edit(change)
        except (Invalid, StudyError) as fault:
            tell(capitalised(str(fault)))

    async def remove(self, route: Route, change: Change | None = None) -> None:
        """Remove a thing, by `change` if that is given. If more would go with it, ask first."""
        revision = self.session.draft.revision
        try:
            also_removed = data_edits.remove(copy.deepcopy(self.data), route)
        except Invalid as fault:
            tell(capitalised(str(fault)))
            return
        if also_removed:
            question = f"Remove {self.vocabulary.label(route)}? These rest on it, and will go too:"
            places = [self.vocabulary.place_of_path(path) for path in also_removed]
            answer = await dialogs.chosen(question, shortened(places), ["Remove them all"])
            if not answer or revision != self.session.draft.revision:
                return
        self.change(change or (lambda data: data_edits.remove(data, route)))

    def watch(self, route: Route, element: ui.element | None = None) -> None:
        """Problems at or under this place show on this field, or else in a line of their own."""
        self.places[route] = element or ui.label().classes("problem").props("role=alert")

    def after_each_edit(self, element: ui.element, update: Callable[[], None]) -> None:
        """Call `update` when typing has changed the study, for as long as `element` is on the page."""
        self._after_edits.append((element, update))

    def after_new_numbers(self, element: ui.element, update: Callable[[], None]) -> None:
        """Call `update` now, and whenever an estimate arrives or goes out of date."""
        self._after_numbers.append((element, update))
        update()

    def follow_edit(self) -> None:
        _call_live(self._after_edits)

    def follow_numbers(self) -> None:
        _call_live(self._after_numbers)

    def problems_under(self, route: Route) -> list[FormProblem]:
        return [p for p in self._problems if p.route and p.route[: len(route)] == route]

    def element_for(self, route: Route) -> tuple[Route, ui.element] | None:
        """Return the nearest place at or above a route that is on the page, with its element."""
        for depth in range(len(route), 0, -1):
            element = self.places.get(route[:depth])
            if element is not None and not element.is_deleted:
                return route[:depth], element
        return None

    def show_problems(self, problems: list[FormProblem] | None = None) -> None:
        """Without `problems`, show the last ones again, for fields that have just been drawn."""
        self._problems = self._problems if problems is None else problems
        texts: dict[Route, list[str]] = {}
        for problem in self._problems:
            if problem.route and (found := self.element_for(problem.route)):
                text = problem.message
                if found[0] != problem.route:
                    text = f"{self.vocabulary.label(problem.route)}: {text}"
                texts.setdefault(found[0], []).append(text)
        for route, element in self.places.items():
            if not element.is_deleted:
                _show_problem(element, " ".join(texts.get(route, ())))


def shortened(places: list[str]) -> list[str]:
    """Return as many places as a question can list, and a count of the rest."""
    places = list(dict.fromkeys(places))
    if len(places) <= _MOST_PLACES_LISTED:
        return places
    return [*places[:_MOST_PLACES_LISTED], f"and {len(places) - _MOST_PLACES_LISTED:,} more"]


def _call_live(updates: list[tuple[ui.element, Callable[[], None]]]) -> None:
    for element, update in list(updates):
        if not element.is_deleted:
            update()
    updates[:] = [entry for entry in updates if not entry[0].is_deleted]


def _show_problem(element: ui.element, text: str) -> None:
    if isinstance(element, ui.label):
        element.set_text(text)
    elif element.props.get("error-message", "") != text:
        element.props.update({"error": bool(text), "error-message": text})
        element.update()
