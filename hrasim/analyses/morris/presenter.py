"""What the terminal and the report say of the result of `morris`."""

from collections.abc import Iterable, Iterator

from hrasim.analyses.morris.tables import morris_tables
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.presenter import (
    Passage,
    Presenter,
)
from hrasim.presentation.table import Table


class MorrisPresenter(Presenter[Morris]):
    view_type = Morris

    def tables(self) -> Iterator[Table]:
        return morris_tables(self.view)

    def passages(self) -> Iterable[Passage]:
        """In a run it is a second opinion, whose plot stands among the workings of `sobol`."""
        return ()


PRESENTER = MorrisPresenter
