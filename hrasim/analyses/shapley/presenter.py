"""What the terminal and the report say of the result of `shapley`."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.passages import leading_passages, prior_heading
from hrasim.analyses.common.sensitivity.sentences import brief_drivers, what_drives
from hrasim.analyses.presenter import DRIVERS, FIRST, Finding, Passage, Presenter
from hrasim.analyses.shapley.tables import shapley_table, shapley_tables
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import Bands
from hrasim.model.scenario import BASELINE
from hrasim.presentation.table import Table


class ShapleyPresenter(Presenter[Shapley]):
    view_type = Shapley
    chapter = DRIVERS
    rank = FIRST

    def tables(self) -> Iterator[Table]:
        return shapley_tables(self.view)

    def sentences(self) -> Iterator[str]:
        return what_drives(self.views, self.view)

    def brief_findings(self) -> Iterator[Finding]:
        yield Finding(DRIVERS, brief_drivers(self.views, self.view), FIRST)

    def passages(self) -> Iterator[Passage]:
        table = shapley_table(self.view.ranking(BASELINE, self.views[Bands].main_output))
        yield from leading_passages(self.views, self.view)
        heading = prior_heading(self.views, self.view)
        yield Passage(DRIVERS, heading, figures=["shapley"], tables=[table], rank=FIRST)


PRESENTER = ShapleyPresenter
