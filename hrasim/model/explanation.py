"""How a part or a method says, for a report, what it does."""

from typing import NamedTuple


class Explanation(NamedTuple):
    """A paragraph for the appendix on the method."""

    text: str
    references: tuple[str, ...] = ()
    equation: str = ""
    """It stands on a line of its own, after the text."""
