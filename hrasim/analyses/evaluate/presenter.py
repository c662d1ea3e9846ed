"""What the terminal and the report say of the result of `evaluate`."""

import itertools
from collections.abc import Iterable, Iterator

from hrasim.analyses.evaluate.tables import joint_level_tables, point_tables
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.evaluate.working_tables import working_tables
from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.presenter import (
    FIRST,
    WORKINGS,
    Passage,
    Presenter,
)
from hrasim.presentation.table import Table


class PointsPresenter(Presenter[Points]):
    view_type = Points

    def tables(self) -> Iterator[Table]:
        return point_tables(self.view)

    def passages(self) -> Iterable[Passage]:
        """A run gives its point values beside the bands."""
        return ()

    def workings(self) -> Iterator[Passage]:
        views, is_run = self.views, self.views.about.is_whole_run
        condition_titles = views[LeverEffects].labels if LeverEffects in views else {}
        yield Passage(
            WORKINGS,
            figures=["dematel", "profile"] if is_run else ["dematel"],
            tables=working_tables(self.view, condition_titles),
            most_rows=200,
            rank=FIRST,
        )
        if is_run:
            overview = itertools.islice(joint_level_tables(self.view), 1)
            yield Passage(WORKINGS, tables=overview, most_rows=200)


PRESENTER = PointsPresenter
