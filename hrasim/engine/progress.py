"""Tell whoever is watching how far the work has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


class Watcher:
    """Hears of progress. This default shows no bars, and only explains a long silence."""

    def say(self, message: str) -> None:
        if sys.stderr is not None:  # Else print would fall back on standard output.
            with suppress(OSError):
                print(message, file=sys.stderr)

    def begin_analysis(self, done: int, count: int) -> None:
        """Hear that a run has finished `done` of its `count` analyses, and is starting the next."""

    @contextmanager
    def stage(self, name: str, size: float) -> Iterator[Callable[[float], None]]:
        """Gives a function to call with each amount of work done."""
        yield lambda amount: None


watcher: ContextVar[Watcher] = ContextVar("watcher", default=Watcher())  # noqa: B039

early_result_listener: ContextVar["Callable[[xr.DataTree], None] | None"] = ContextVar(
    "early_result_listener", default=None
)
"""Is given a run with the parts that it has so far, whenever their plots can no longer change."""
