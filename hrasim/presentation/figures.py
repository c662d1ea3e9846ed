"""A plot before it is drawn, and after. Neither needs matplotlib."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from hrasim.results.about import Result


class Plot(NamedTuple):
    name: str
    caption: str
    png: bytes
    svg: bytes
    is_empty: bool
    """It only says why there is nothing to show."""
    missing: frozenset[str]
    """The characters that no font has."""


class Drawing(NamedTuple):
    """A plot that a result could have."""

    name: str
    """That of its files, and by which a passage of the report asks for it."""
    caption: str
    draw: Callable[["Result"], "Axes"]
