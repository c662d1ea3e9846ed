"""What the terminal and the report say of the result of `disagreement`."""

from collections.abc import Iterator

from hrasim.analyses.disagreement.sentences import ask_again
from hrasim.analyses.disagreement.tables import disagreement_tables
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.presenter import DRIVERS, Presenter
from hrasim.presentation.table import Table


class DisagreementsPresenter(Presenter[Disagreements]):
    view_type = Disagreements
    chapter = DRIVERS
    heading = "Where the panel disagrees"
    figures = ("disagreement",)
    most_rows = 24
    rank = 10

    def tables(self) -> Iterator[Table]:
        return disagreement_tables(self.view)

    def sentences(self) -> Iterator[str]:
        return ask_again(self.view)


PRESENTER = DisagreementsPresenter
