"""What the terminal and the report say of the result of `simulate`."""

import itertools
from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.sentences import what_drives
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.presenter import (
    DRIVERS,
    EVENT_TREES,
    FIRST,
    HAZARDS,
    SCENARIOS,
    TOLERABILITY,
    TREE,
    UNCERTAINTY,
    WORKINGS,
    Finding,
    Passage,
    Presenter,
)
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.brief import brief_bands, brief_scenarios
from hrasim.analyses.simulate.sentences import (
    band_sentences,
    belief_sentences,
    best_scenario,
    evidence_sentences,
    riskiest,
    scenario_sentences,
)
from hrasim.analyses.simulate.tables import (
    accident_table,
    baseline_tables,
    belief_tables,
    evidence_tables,
    exceedance_table,
    fn_tables,
    scenario_tables,
    simulation_tables,
    situation_tables,
    table_without_steps,
    tree_table,
)
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.view import Sobol
from hrasim.parts.accidents.criteria import FN
from hrasim.presentation.event_tree_diagram import event_tree_figures
from hrasim.presentation.table import Table
from hrasim.presentation.tolerability import tolerability_sentences, tolerability_tables
from hrasim.presentation.unmodelled import limits_of_advice, not_modelled_sentence
from hrasim.results.task_tree import tree_rows

_TREE_ROWS = 60
_SITUATIONS_RANK = 20


class BandsPresenter(Presenter[Bands]):
    view_type = Bands

    @property
    def least_figure(self) -> float:
        return self.view.least_figure

    def tables(self) -> Iterator[Table]:
        return simulation_tables(self.view)

    def findings(self) -> Iterator[Finding]:
        yield Finding(UNCERTAINTY, self._uncertainty_sentences(), FIRST)
        yield Finding(TOLERABILITY, tolerability_sentences(self.view), FIRST)
        yield Finding(DRIVERS, self._without_a_ranking(), FIRST)
        yield Finding(DRIVERS, riskiest(self.view), _SITUATIONS_RANK)
        yield Finding(SCENARIOS, self._scenario_sentences(), FIRST)

    def brief_findings(self) -> Iterator[Finding]:
        bands = self.view
        unmodelled = (
            not_modelled_sentence(o) for o in bands.headline if o.name in bands.unmodelled
        )
        limits = (exceedance_table(bands, o) for o in bands.ranked_headline[:1] if bands.limits(o))
        yield Finding(
            UNCERTAINTY,
            [brief_bands(bands), *unmodelled, *evidence_sentences(bands), *limits],
            FIRST,
        )
        yield from (f for f in self.findings() if f.chapter in (TOLERABILITY, DRIVERS))
        if not bands.alternatives:
            yield Finding(SCENARIOS, self._scenario_sentences(), FIRST)
        else:
            left_out = () if Decision in self.views else limits_of_advice(bands)
            yield Finding(SCENARIOS, [brief_scenarios(bands), *left_out], FIRST)

    def passages(self) -> Iterator[Passage]:
        bands = self.view
        if bands.study.document.get("accidents"):
            yield Passage(HAZARDS, tables=[accident_table(bands)], most_rows=200)
        if bands.study.tasks:
            tree = tree_table(bands, _TREE_ROWS)
            yield Passage(TREE, figures=["tree"], tables=[tree], most_rows=200)
        yield Passage(EVENT_TREES, figures=list(event_tree_figures(bands.study.document)))
        yield from self._uncertainty_passages()
        if bands.criteria:
            figures = list(bands.risk_figures)
            if FN in bands.criteria:
                figures.append("fn")
            yield Passage(
                TOLERABILITY,
                "",
                tolerability_sentences(bands),
                figures,
                tolerability_tables(bands),
                200,
            )
        yield Passage(DRIVERS, sentences=self._without_a_ranking(), rank=FIRST)
        yield Passage(
            DRIVERS,
            "Situations",
            riskiest(bands),
            ["situations"],
            itertools.islice(situation_tables(bands), 1),
            most_rows=40,
            rank=_SITUATIONS_RANK,
        )
        if bands.alternatives:
            yield Passage(SCENARIOS, sentences=self._scenario_sentences(), has_many_paragraphs=True)
            tables = [
                table
                for output in bands.ranked_headline[:3]
                for table in scenario_tables(bands, output)
            ]
            yield Passage(SCENARIOS, figures=["scenarios"], tables=tables, most_rows=40)

    def workings(self) -> Iterator[Passage]:
        task_count = len(list(tree_rows(self.view.study.tasks)))
        if self.views.about.is_whole_run and task_count > _TREE_ROWS:
            whole_tree = tree_table(self.view, task_count)
            yield Passage(WORKINGS, tables=[whole_tree], most_rows=task_count, rank=FIRST)

    def recommendation(self) -> Iterator[str]:
        return best_scenario(self.view)

    def _uncertainty_passages(self) -> Iterator[Passage]:
        bands, main = self.view, self.view.main_output
        _, *modes = baseline_tables(bands)
        yield Passage(
            UNCERTAINTY,
            sentences=self._uncertainty_sentences(),
            figures=["bands"],
            tables=[table_without_steps(bands), *modes],
            most_rows=60,
        )
        has_spread = any(bands.band(scenario, main).sd for scenario in bands.scenarios)
        yield Passage(
            UNCERTAINTY,
            "The chance of a high value",
            figures=["exceedance"] if has_spread else [],
            tables=[] if bands.alternatives else scenario_tables(bands, main),
        )
        yield Passage(
            UNCERTAINTY,
            "The evidence",
            figures=["evidence"],
            tables=evidence_tables(bands),
            most_rows=60,
        )
        yield Passage(
            UNCERTAINTY,
            "What the evidence did to the beliefs",
            figures=["beliefs"],
            tables=belief_tables(bands),
            most_rows=60,
        )
        yield Passage(
            UNCERTAINTY,
            "Loss of life",
            figures=[] if FN in bands.criteria else ["fn"],
            tables=fn_tables(bands),
        )

    def _uncertainty_sentences(self) -> Iterator[str]:
        yield from band_sentences(self.view)
        yield from evidence_sentences(self.view)
        yield from belief_sentences(self.view)

    def _scenario_sentences(self) -> Iterator[str]:
        yield from scenario_sentences(self.view)
        if Decision not in self.views:  # A decision states these limits itself.
            yield from limits_of_advice(self.view)

    def _without_a_ranking(self) -> Iterator[str]:
        """Say so if the run lacks both of the analyses that would say what drives the output."""
        if Sobol not in self.views and Shapley not in self.views:
            yield from what_drives(self.views, None)


PRESENTER = BandsPresenter
