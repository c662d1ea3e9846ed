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
from hrasim.workbench.watching import Abandoned, Watching


class Finished(NamedTuple):
    revision: int
    result: xr.DataTree
    report: Report


class Progress(NamedTuple):
    text: str
    fraction: float
    """Of the whole run, in which each analysis counts the same, and so does the report."""


class _RunWatching(Watching):
    def __init__(self, is_wanted: Callable[[], bool], show: Callable[[Progress], None]) -> None:
        super().__init__(is_wanted)
        self._show = show
        self._done, self._count, self._fraction = 0, 0, 0.0

    def begin_analysis(self, done: int, count: int) -> None:
        self.check()
        self._done, self._count = done, count + 1
        self.tell("Starting", 0.0)

    def begin_report(self) -> None:
        self.begin_analysis(self._count - 1, self._count - 1)

    def tell(self, stage: str, fraction: float) -> None:
        if self._count:
            # An analysis may have several stages, and the bar never goes back.
            self._fraction = max(self._fraction, (self._done + fraction) / self._count)
            stage = f"Step {self._done + 1} of {self._count}: {stage}"
        self._show(Progress(stage, self._fraction))


class FullRun:
    def __init__(self, draft: Draft, announce: Callable[[], None]) -> None:
        self._draft, self._announce = draft, announce
        self.finished: Finished | None = None
        self.progress: Progress | None = None
        self.failure, self._is_wanted = "", False

    @property
    def is_out_of_date(self) -> bool:
        """Whether there is a report, and the study or one of its sheets has changed since."""
        return self.finished is not None and self.finished.revision != self._draft.revision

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
        self.progress, self.failure, self._is_wanted = Progress("Starting", 0.0), "", True

        def show(progress: Progress) -> None:
            self.progress = progress
            loop.call_soon_threadsafe(self._announce)

        watching = _RunWatching(lambda: self._is_wanted, show)

        def work() -> Finished:
            views = Views(result := quietly(run)(self._draft.study(text)))
            watching.begin_report()
            return Finished(revision, result, report_of(views, render_plots(views)))

        self._announce()
        try:
            self.finished = await watching.run(work)
        except Abandoned:
            self.failure = "The run was cancelled."
        except Exception as error:  # Whatever it is, the page must say that the run has ended.
            self.failure = str(error) or type(error).__name__
        self.progress = None
        self._announce()
