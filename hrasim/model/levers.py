"""What a part offers to the analysis of levers."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from hrasim.model.scenario import Scenario


class Lever(NamedTuple):
    """Something that could be made better or worse."""

    name: str
    title: str
    kind: str
    moved: Callable[[Scenario, float], Scenario]
    """A scenario with the lever moved this fraction of the way to its best, or below 0 its worst."""
    caveat: Callable[[Collection[str]], str]
    """Why to take it with care as advice, given the quantities that an output is made from."""


@runtime_checkable
class HasLevers(Protocol):
    def levers(self, baseline: Scenario, headline: Sequence[str]) -> Sequence[Lever]:
        """Better and worse go by the first of the `headline` outputs, if a part cannot tell otherwise."""
