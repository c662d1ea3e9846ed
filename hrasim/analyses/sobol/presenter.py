"""What the terminal and the report say of the result of `sobol`."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.passages import leading_passages, prior_heading
from hrasim.analyses.common.sensitivity.sentences import brief_drivers, what_drives
from hrasim.analyses.presenter import DRIVERS, FIRST, NETWORK, WORKINGS, Finding, Passage, Presenter
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.tables import sobol_table, sobol_tables
from hrasim.analyses.sobol.view import Sobol
from hrasim.model.scenario import BASELINE
from hrasim.presentation.table import Table

_MOST_OUTPUTS = 20


class SobolPresenter(Presenter[Sobol]):
    view_type = Sobol
    chapter = DRIVERS
    rank = FIRST

    def tables(self) -> Iterator[Table]:
        return sobol_tables(self.view)

    def sentences(self) -> Iterator[str]:
        if Shapley not in self.views:  # Shapley effects rank linked factors apart, and so lead.
            yield from what_drives(self.views, self.view)

    def brief_findings(self) -> Iterator[Finding]:
        if Shapley not in self.views:
            yield Finding(DRIVERS, brief_drivers(self.views, self.view), FIRST)

    def passages(self) -> Iterator[Passage]:
        yield Passage(NETWORK, figures=["network"])
        if Shapley in self.views:
            return
        yield from leading_passages(self.views, self.view)
        ranking = self.view.ranking(BASELINE, self.views[Bands].main_output)
        if not ranking.why_undefined:
            table = sobol_table(self.view, ranking)
            heading = prior_heading(self.views, self.view)
            yield Passage(DRIVERS, heading, figures=["ranking"], tables=[table], rank=FIRST)

    def workings(self) -> Iterator[Passage]:
        if not self.views.about.is_whole_run:
            return
        outputs = list(self.view.outputs.values())[:_MOST_OUTPUTS]
        if Shapley not in self.views:  # The main output's table is in the report's body.
            outputs = [output for output in outputs if output != self.views[Bands].main_output]
        rankings = [self.view.ranking(BASELINE, output) for output in outputs]
        tables = [
            sobol_table(self.view, ranking) for ranking in rankings if not ranking.why_undefined
        ]
        if tables or not self.view.ranking(BASELINE, self.views[Bands].main_output).why_undefined:
            figures = ["ranking", "morris"] if Shapley in self.views else ["morris"]
            yield Passage(
                WORKINGS, "Rankings in full", figures=figures, tables=tables, most_rows=60
            )


PRESENTER = SobolPresenter
