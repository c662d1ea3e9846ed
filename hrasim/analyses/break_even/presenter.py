"""What the terminal and the report say of the result of `break_even`."""

from collections.abc import Iterator

from hrasim.analyses.break_even.tables import break_even_tables
from hrasim.analyses.break_even.view import BreakEven
from hrasim.analyses.presenter import Presenter
from hrasim.presentation.table import Table


class BreakEvenPresenter(Presenter[BreakEven]):
    view_type = BreakEven

    def tables(self) -> Iterator[Table]:
        return break_even_tables(self.view)


PRESENTER = BreakEvenPresenter
