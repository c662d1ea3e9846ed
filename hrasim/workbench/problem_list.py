"""The study's problems, at the foot of the editor. Each is a link to its field."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from hrasim.format.paths import Route
from hrasim.workbench.data_edits import put
from hrasim.workbench.problems import FormProblem
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import remove_button

_MOST_PROBLEMS = 20


class ProblemList:
    def __init__(self, session: Session, go_to: Callable[[Route | None], None]) -> None:
        self._session, self._go_to = session, go_to
        self._element = ui.element().classes("problems").props("id=problems")
        self.problems: list[FormProblem] = []

    def show(self, problems: list[FormProblem]) -> None:
        if problems == self.problems:
            return
        self.problems = problems
        self._element.clear()
        with self._element:
            for problem in problems[:_MOST_PROBLEMS]:
                self._draw(problem)
            if len(problems) > _MOST_PROBLEMS:
                ui.label(f"and {len(problems) - _MOST_PROBLEMS:,} more.")

    def _draw(self, problem: FormProblem) -> None:
        with ui.element():
            link = (
                ui.label(problem.place or "The text").classes("link").props("role=link tabindex=0")
            )
            follow = partial(self._go_to, problem.route)
            link.on("click", follow, args=[]).on("keydown.enter", follow, args=[])
            ui.label(problem.message)
            if problem.route and problem.is_mended_by_removal:
                remove_button(problem.place, partial(self._remove, problem.route))

    def _remove(self, route: Route) -> None:
        if self._session.estimates.checked[0] == self._session.draft.revision:
            self._session.edit(lambda data: put(data, route, None))
