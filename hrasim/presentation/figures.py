"""A plot before it is drawn, and after. Neither needs matplotlib."""

from typing import NamedTuple


class Plot(NamedTuple):
    name: str
    png: bytes
    svg: bytes
    is_empty: bool
    """It only says why there is nothing to show."""
    missing: frozenset[str]
    """The characters that no font has."""
