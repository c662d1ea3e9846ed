"""What the terminal and the report say of the result of `rank_steps`."""

from collections.abc import Iterator
from functools import cached_property

from hrasim.analyses.presenter import DRIVERS, OPTIONS, Passage, Presenter
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.steps.sentences import first_step, joint_worst
from hrasim.analyses.steps.tables import step_table, step_tables, with_top_labels
from hrasim.analyses.steps.view import StepRanking, Steps
from hrasim.model.scenario import BASELINE
from hrasim.presentation.table import Table


class StepsPresenter(Presenter[Steps]):
    view_type = Steps
    chapter = DRIVERS

    def tables(self) -> Iterator[Table]:
        return step_tables(self.view)

    def sentences(self) -> Iterator[str]:
        yield from self.recommendation()
        yield from joint_worst(self._ranking)

    def passages(self) -> Iterator[Passage]:
        if self.view.labels:
            table = step_table(self._ranking, self.view.about.samples)
            table = with_top_labels(table, self.views[Bands].outputs)
            yield Passage(OPTIONS, "Which step to fix", self.sentences(), ["steps"], [table])

    def recommendation(self) -> Iterator[str]:
        return first_step(
            self._ranking, self.view.about.samples, self.views[Bands].is_led_by_highest
        )

    @cached_property
    def _ranking(self) -> StepRanking:
        return self.view.ranking(BASELINE)


PRESENTER = StepsPresenter
