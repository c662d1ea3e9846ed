"""What the terminal and the report say of the result of `decide`."""

from collections.abc import Iterator

from hrasim.analyses.decide.sentences import what_to_do
from hrasim.analyses.decide.tables import decision_tables
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.presenter import FIRST, OPTIONS, Presenter
from hrasim.presentation.table import Table


class DecisionPresenter(Presenter[Decision]):
    view_type = Decision
    chapter = OPTIONS
    figures = ("decision", "cost-effectiveness", "information")
    rank = FIRST
    weighs_costs = True

    def tables(self) -> Iterator[Table]:
        return decision_tables(self.view)

    def sentences(self) -> Iterator[str]:
        return what_to_do(self.view)

    def recommendation(self) -> Iterator[str]:
        return what_to_do(self.view)


PRESENTER = DecisionPresenter
