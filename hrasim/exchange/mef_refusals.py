"""What hrasim cannot take from an MEF file, each thing said once."""

from collections.abc import Iterator
from contextlib import contextmanager

from hrasim.errors import Problem
from hrasim.format.xml_text import Element


class Refused(Exception):
    """An element of an MEF file that hrasim cannot take, and why."""

    def __init__(self, element: Element, message: str) -> None:
        super().__init__(message)
        self.element = element


def unsupported(element: Element, advice: str) -> Refused:
    return Refused(element, f"hrasim cannot take <{element.tag}> here. {advice}")


class Refusals:
    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}

    @contextmanager
    def recorded(self) -> Iterator[None]:
        """Record a refusal and go on, so that all are reported at once."""
        try:
            yield
        except Refused as refusal:
            self._places.setdefault(str(refusal), {})[refusal.element.place] = None

    @property
    def problems(self) -> list[Problem]:
        return [
            Problem(
                first, "", f"{message} It is in {len(others) + 1:,} places." if others else message
            )
            for message, (first, *others) in self._places.items()
        ]
