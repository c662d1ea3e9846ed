"""Tell whoever is watching how far the work has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar


class Watcher:
    """Hears of progress. This default shows no bars, and only explains a long silence."""

    def say(self, message: str) -> None:
        if sys.stderr is not None:  # Else print would fall back on standard output.
            with suppress(OSError):
                print(message, file=sys.stderr)

    @contextmanager
    def stage(self, name: str, size: float) -> Iterator[Callable[[float], None]]:
        """Gives a function to call with each amount of work done."""
        yield lambda amount: None


watcher: ContextVar[Watcher] = ContextVar("watcher", default=Watcher())  # noqa: B039
