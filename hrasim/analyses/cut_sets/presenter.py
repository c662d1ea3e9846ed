"""What the terminal and the report say of the result of `cut_sets`."""

from collections.abc import Iterable, Iterator

from hrasim.analyses.cut_sets.view import MinimalCutSets
from hrasim.analyses.presenter import DRIVERS, Finding, Presenter
from hrasim.presentation import digits
from hrasim.presentation.table import Table


class CutSetsPresenter(Presenter[MinimalCutSets]):
    view_type = MinimalCutSets
    chapter = DRIVERS
    heading = "Minimal cut sets"

    def tables(self) -> Iterator[Table]:
        view = self.view
        rows = [
            [label, str(order), digits.number(*mean, most=3), self._share(mean.value)]
            for label, order, mean in view.sets
        ]
        is_whole = len(rows) == view.count
        shown = "" if is_whole else f"These are the highest {len(rows):,} of {self._count}. "
        note = (
            f"{shown}A set's probability is the product of its failures' probabilities. Sets overlap, "
            "and ignore the barriers that must hold, so they may sum to more than the whole."
        )
        for remark in view.about.notes:
            note += f" {remark.text}" if remark.code == "cut-sets-without-dependence" else ""
        yield Table(
            f"Minimal cut sets: {view.top_label}",
            ["Failures", "Order", "Mean", "Of the whole"],
            rows,
            note if rows else "There are none: it cannot fail.",
        )

    def sentences(self) -> Iterator[str]:
        if sets := self.view.sets:
            first = sets[0]
            count = (
                "The only one is"
                if self.view.count == 1
                else f"There are {self._count}. The likeliest is"
            )
            yield (
                f"A minimal cut set is a set of failures that is just enough to cause "
                f"“{self.view.top_label}”. {count} “{first.label}”, with a mean of "
                f"{digits.number(*first.mean, most=3)}."
            )

    def brief_findings(self) -> Iterable[Finding]:
        """The report has them."""
        return ()

    @property
    def _count(self) -> str:
        return f"{self.view.count:,.0f}" if self.view.count < 1e15 else f"{self.view.count:.2g}"

    def _share(self, mean: float) -> str:
        return digits.percentage(mean / self.view.top_mean, 1e6) if self.view.top_mean else ""


PRESENTER = CutSetsPresenter
