"""What the terminal and the report say of the result of `levers`."""

from collections.abc import Iterator

from hrasim.analyses.levers.sentences import brief_lever, lever_sentences
from hrasim.analyses.levers.tables import lever_table, lever_tables
from hrasim.analyses.levers.view import LeverEffects, LeverRanking
from hrasim.analyses.presenter import DRIVERS, OPTIONS, Finding, Passage, Presenter
from hrasim.analyses.simulate.view import Bands
from hrasim.presentation.table import Table


class LeversPresenter(Presenter[LeverEffects]):
    view_type = LeverEffects
    chapter = DRIVERS

    def tables(self) -> Iterator[Table]:
        return lever_tables(self.view)

    def sentences(self) -> Iterator[str]:
        if self.view.study.has_conditions or self.view.labels:
            yield from lever_sentences(self._ranking)

    def brief_findings(self) -> Iterator[Finding]:
        if self.view.labels:
            yield Finding(DRIVERS, brief_lever(self._ranking))

    def passages(self) -> Iterator[Passage]:
        if self.view.labels:
            yield Passage(
                OPTIONS,
                "Which condition to improve",
                self.recommendation(),
                ["levers"],
                [lever_table(self._ranking)],
            )

    def recommendation(self) -> Iterator[str]:
        if self.view.labels:
            yield from lever_sentences(self._ranking)

    @property
    def _ranking(self) -> LeverRanking:
        return self.view.ranking(self.views[Bands].main_output)


PRESENTER = LeversPresenter
