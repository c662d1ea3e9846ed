"""What the terminal and the report say of the result of `decide`."""

from collections.abc import Iterator

from hrasim.analyses.decide.sentences import the_choice, what_to_do
from hrasim.analyses.decide.tables import decision_tables
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.presenter import COSTS, FIRST, OPTIONS, Finding, Passage, Presenter
from hrasim.presentation.table import Table
from hrasim.presentation.unmodelled import limits_of_advice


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

    def brief_findings(self) -> Iterator[Finding]:
        yield Finding(OPTIONS, [*the_choice(self.view), *limits_of_advice(self.view)], FIRST)

    def passages(self) -> Iterator[Passage]:
        for passage in super().passages():
            has_information = self.view.runner_up is not None
            yield passage._replace(chapter=COSTS, figures=self.figures[: 2 + has_information])

    def choice(self) -> Iterator[str]:
        return the_choice(self.view)


PRESENTER = DecisionPresenter
