"""What the terminal and the report say of the result of `sweep`."""

from collections.abc import Iterator

from hrasim.analyses.presenter import Presenter
from hrasim.analyses.sweep.tables import sweep_tables
from hrasim.analyses.sweep.view import Sweep
from hrasim.presentation.table import Table


class SweepPresenter(Presenter[Sweep]):
    view_type = Sweep

    def tables(self) -> Iterator[Table]:
        return sweep_tables(self.view)


PRESENTER = SweepPresenter
