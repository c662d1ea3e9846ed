"""What the terminal and the report say of the result of `alpha_cuts`."""

import itertools
from collections.abc import Iterator

from hrasim.analyses.alpha_cuts.view import AlphaCuts, Cut
from hrasim.analyses.presenter import Finding, Presenter
from hrasim.presentation import digits
from hrasim.presentation.amounts import bare, named, titled
from hrasim.presentation.table import Table
from hrasim.results.values import Output


class AlphaCutsPresenter(Presenter[AlphaCuts]):
    view_type = AlphaCuts
    heading = "The fuzzy reading"
    figures = ("alpha-cuts",)

    def tables(self) -> Iterator[Table]:
        view = self.view
        low, high = map(digits.percent, view.ends)
        for output in view.outputs.values():
            scenarios = view.fuzzy_scenarios(output) or list(view.scenarios)[:1]
            each = {name: view.readings(name, output) for name in scenarios}
            has_bands = any(readings.has_sampled_inputs for readings in each.values())
            header = [
                "Scenario",
                "α",
                "Least mean",
                "Greatest mean",
                f"Least {low}",
                f"Greatest {high}",
            ]
            rows = [
                [
                    view.scenarios[name] if cut is readings.cuts[0] else "",
                    f"{cut.alpha:g}",
                    *(bare(end, output) for end in (cut.lower, cut.upper)),
                    *(digits.number(end, most=3) for end in (cut.lowest, cut.highest)),
                ]
                for name, readings in each.items()
                for cut in readings.cuts
            ]
            note = "At each α, every fuzzy input ranges over the values whose membership is at least α."
            if any(readings.is_searched for readings in each.values()):
                note += " These come from a search, so the true range may be wider."
            width = len(header) if has_bands else 4
            title = f"Alpha-cuts: {titled(output)}"
            yield Table(title, header[:width], [row[:width] for row in rows], note)

    def sentences(self) -> Iterator[str]:
        view = self.view
        output = next((o for o in view.outputs.values() if view.fuzzy_scenarios(o)), None)
        if output is None:
            return
        scenario = view.fuzzy_scenarios(output)[0]
        readings = view.readings(scenario, output)
        widest, narrowest = readings.cuts[0], readings.cuts[-1]
        where = (
            "" if scenario == next(iter(view.scenarios)) else f" under {view.scenarios[scenario]}"
        )
        spans = " and ".join(_span(cut, output) for cut in dict.fromkeys([widest, narrowest]))
        found = (
            ". That comes from a search, so the range may be wider" if readings.is_searched else ""
        )
        subject = named(output.label) + where
        yield f"Read as fuzzy numbers, the inputs put the mean of {subject} {spans}{found}."
        low, high = (digits.number(end, most=3) for end in readings.band)
        yield (
            f"Sampled as densities, they give a band of {low} to {digits.with_unit(high, output.unit)}. "
            "A cut lets all of them be extreme at once, and has no probability. In the band, their "
            "errors partly cancel."
        )

    def brief_findings(self) -> Iterator[Finding]:
        yield Finding(self.chapter, itertools.islice(self.sentences(), 1))


def _span(cut: Cut, output: Output) -> str:
    lower, upper = (digits.number(*end, most=3) for end in (cut.lower, cut.upper))
    values = f"at {upper}" if lower == upper else f"from {lower} to {upper}"
    return f"{digits.with_unit(values, output.unit)} at α = {cut.alpha:g}"


PRESENTER = AlphaCutsPresenter
