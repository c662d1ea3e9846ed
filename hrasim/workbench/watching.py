"""Do the library's work in a thread, and give it up when nobody wants it any more."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from hrasim.engine.progress import Watcher, watcher
from hrasim.garbage import collecting_seldom

T = TypeVar("T")


class Abandoned(Exception):
    """Nobody wants this work any more."""


class Watching(Watcher):
    def __init__(self, is_wanted: Callable[[], bool]) -> None:
        self._is_wanted = is_wanted

    def tell(self, stage: str, fraction: float) -> None:
        """Hear how far a stage has come."""

    def say(self, message: str) -> None:
        self.tell(message, 0.0)

    @contextmanager
    def stage(self, name: str, size: float) -> Iterator[Callable[[float], None]]:
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            done += amount
            self.check()
            self.tell(name, min(done / (size or 1), 1))

        advance(0)
        yield advance

    def check(self) -> None:
        if not self._is_wanted():
            raise Abandoned

    async def run(self, work: Callable[[], T]) -> T:
        """Return what the work gives, or raise Abandoned if it is not wanted by then."""

        def watched() -> T:
            watcher.set(self)
            with collecting_seldom():
                return work()

        found = await asyncio.to_thread(watched)
        self.check()
        return found
