"""All that the server holds, which every open page shares. A page can close, and nothing is lost."""

import asyncio
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple, Protocol

import xarray as xr

from hrasim.analyses.common.public import quietly
from hrasim.analyses.run import run
from hrasim.analyses.views import Views
from hrasim.output.parallel_plotting import render_plots
from hrasim.output.report.content import report_of
from hrasim.presentation.blocks import Report
from hrasim.workbench.draft import Data, Draft
from hrasim.workbench.estimates import Abandoned, Estimates, Watching


class Viewer(Protocol):
    def show_draft(self, typed_in: object) -> None:
        """`typed_in` is the part of some page that already shows the change, if any."""

    def show_numbers(self) -> None: ...

    def show_run(self) -> None: ...


class Finished(NamedTuple):
    revision: int
    result: xr.DataTree
    report: Report


class Session:
    def __init__(self, folder: Path) -> None:
        self.draft = Draft(folder)
        self.estimates = Estimates(
            self.draft, lambda: self._tell(lambda viewer: viewer.show_numbers())
        )
        self.viewers: list[Viewer] = []
        self.finished: Finished | None = None
        self.progress: tuple[str, float] | None = None
        self.run_failure, self._is_wanted = "", False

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

    def select_step(self, name: str) -> None:
        if name != self.estimates.step_name:
            self.estimates.step_name = name
            self.estimates.update()
            self._tell(lambda viewer: viewer.show_numbers())

    def start(self, name: str, content: bytes) -> None:
        self.draft.start(name, content)
        self.estimates.forget()
        self.finished = None
        self.cancel()
        self.changed()

    def saved(self) -> None:
        self._tell(lambda viewer: viewer.show_numbers())

    def cancel(self) -> None:
        self._is_wanted = False

    async def run(self) -> None:
        if self.progress:
            return
        text, revision, loop = self.draft.text, self.draft.revision, asyncio.get_running_loop()
        self.progress, self.run_failure, self._is_wanted = ("Starting", 0.0), "", True

        def show() -> None:
            self._tell(lambda viewer: viewer.show_run())

        def tell(stage: str, fraction: float) -> None:
            self.progress = (stage, fraction)
            loop.call_soon_threadsafe(show)

        def work() -> Finished:
            views = Views(result := quietly(run)(self.draft.study(text)))
            return Finished(revision, result, report_of(views, render_plots(views)))

        show()
        try:
            finished = await Watching(lambda: self._is_wanted, tell).run(work)
            if not self._is_wanted:
                raise Abandoned
            self.finished = finished
        except Abandoned:
            self.run_failure = "The run was cancelled."
        except Exception as error:  # Whatever it is, the page must say that the run has ended.
            self.run_failure = str(error) or type(error).__name__
        self.progress = None
        show()
