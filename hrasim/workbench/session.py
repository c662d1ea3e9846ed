"""All that the server holds, which every open page shares. A page can close, and nothing is lost."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Protocol

from hrasim.workbench.draft import Data, Draft
from hrasim.workbench.estimates import Estimates
from hrasim.workbench.full_run import FullRun


class Viewer(Protocol):
    def show_draft(self, typed_in: object) -> None:
        """`typed_in` is the part of some page that already shows the change, if any."""

    def show_numbers(self) -> None: ...

    def show_run(self) -> None: ...


class Session:
    def __init__(self, folder: Path) -> None:
        self.draft = Draft(folder)
        self.estimates = Estimates(
            self.draft, lambda: self._tell(lambda viewer: viewer.show_numbers())
        )
        self.viewers: list[Viewer] = []
        self.run = FullRun(self.draft, lambda: self._tell(lambda viewer: viewer.show_run()))

    def _tell(self, show: Callable[[Viewer], None]) -> None:
        for viewer in list(self.viewers):
            show(viewer)

    def changed(self, typed_in: object = None) -> None:
        self.estimates.update()
        self._tell(lambda viewer: viewer.show_draft(typed_in))

    def edit(
        self, change: Callable[[Data], object], typed_in: object = None, field: Hashable = None
    ) -> None:
        self.draft.edit(change, field)
        self.changed(typed_in)

    def tidy(self, change: Callable[[Data], object], typed_in: object, field: Hashable) -> None:
        self.draft.tidy(change, field)
        self.changed(typed_in)

    def select_step(self, name: str) -> None:
        if name != self.estimates.step_name:
            self.estimates.step_name = name
            self.estimates.update()
            self._tell(lambda viewer: viewer.show_numbers())

    def start(self, name: str, content: bytes) -> None:
        self.draft.start(name, content)
        self.estimates.forget()
        self.run.forget()
        self.changed()

    def saved(self) -> None:
        self._tell(lambda viewer: viewer.show_numbers())
