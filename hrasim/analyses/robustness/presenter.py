"""What the terminal and the report say of the result of `robustness`."""

from collections.abc import Iterator

from hrasim.analyses.presenter import VARIANTS, Finding, Passage, Presenter
from hrasim.analyses.robustness.sentences import effort_sentence, what_holds
from hrasim.analyses.robustness.tables import variant_tables
from hrasim.analyses.robustness.view import Robustness
from hrasim.presentation.table import Table


class RobustnessPresenter(Presenter[Robustness]):
    view_type = Robustness
    chapter = VARIANTS
    figures = ("robustness",)
    most_rows = 60

    def tables(self) -> Iterator[Table]:
        return variant_tables(self.view)

    def sentences(self) -> Iterator[str]:
        if len(self.view.variants) == 1:
            yield "The study has no variants. Add one to try another table or method."
        else:
            yield from what_holds(self.view)
            yield effort_sentence(self.view)

    def passages(self) -> Iterator[Passage]:
        if len(self.view.variants) > 1:
            yield from super().passages()

    def other_models(self) -> Iterator[str]:
        if len(self.view.variants) > 1:
            yield from what_holds(self.view, ["best_scenario"])

    def brief_findings(self) -> Iterator[Finding]:
        yield Finding(VARIANTS, list(self.other_models()) or self.sentences())


PRESENTER = RobustnessPresenter
