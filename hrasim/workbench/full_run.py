"""A run of every analysis on the draft, and the report that it gives."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

import xarray as xr

from hrasim.analyses.common.public import quietly
from hrasim.analyses.run import run
from hrasim.analyses.views import Views
from hrasim.output.parallel_plotting import render_plots
from hrasim.output.report.content import report_of
from hrasim.presentation.blocks import Report
from hrasim.workbench.draft import Draft
from hrasim.workbench.estimates import Abandoned, Watching


class Finished(NamedTuple):
    revision: int
    result: xr.DataTree
    report: Report


class FullRun:
    def __init__(self, draft: Draft, announce: Callable[[], None]) -> None:
        self._draft, self._announce = draft, announce
        self.finished: Finished | None = None
        self.progress: tuple[str, float] | None = None
        self.failure, self._is_wanted = "", False

    def cancel(self) -> None:
        self._is_wanted = False

    def forget(self) -> None:
        """Drop the report, since another study has been opened."""
        self.finished = None
        self.cancel()

    async def start(self) -> None:
        if self.progress:
            return
        text, revision, loop = self._draft.text, self._draft.revision, asyncio.get_running_loop()
        self.progress, self.failure, self._is_wanted = ("Starting", 0.0), "", True

        def tell(stage: str, fraction: float) -> None:
            self.progress = (stage, fraction)
            loop.call_soon_threadsafe(self._announce)

        def work() -> Finished:
            views = Views(result := quietly(run)(self._draft.study(text)))
            return Finished(revision, result, report_of(views, render_plots(views)))

        self._announce()
        try:
            finished = await Watching(lambda: self._is_wanted, tell).run(work)
            if not self._is_wanted:
                raise Abandoned
            self.finished = finished
        except Abandoned:
            self.failure = "The run was cancelled."
        except Exception as error:  # Whatever it is, the page must say that the run has ended.
            self.failure = str(error) or type(error).__name__
        self.progress = None
        self._announce()
