"""The table that ranks the steps."""

import functools
from collections.abc import Iterator, Mapping

from hrasim.analyses.steps.view import Importance, StepRanking, Steps
from hrasim.presentation import digits
from hrasim.presentation.amounts import bare, named
from hrasim.presentation.table import Table
from hrasim.results.values import Output


def step_tables(steps: Steps) -> Iterator[Table]:
    for scenario in steps.scenarios:
        yield step_table(steps.ranking(scenario), steps.about.samples)


def step_table(ranking: StepRanking, samples: int) -> Table:
    title, steps = f"Steps: {ranking.scenario_label}", ranking.steps
    if not steps:
        return Table(title, [], [], "There are none.")
    percentage = functools.partial(digits.percentage, samples=samples)
    columns = {
        "Step": [step.label for step in steps],
        "Top task": [step.top for step in steps],
        "Chance of being worst": [percentage(step.p_worst) for step in steps],
        "Fall in mean": [digits.number(*step.fall) for step in steps],
        "Fall, relative": [percentage(step.fall_fraction) for step in steps],
    }
    note = "The fall is that of the top task's mean HEP if the step never fails."
    measures = [step.importance if step.top != step.name else None for step in steps]
    if any(measures):
        cells = [_importance_cells(measure) if measure else ("", "", "") for measure in measures]
        columns |= dict(
            zip(("Birnbaum", "RAW", "RRW"), map(list, zip(*cells, strict=True)), strict=True)
        )
        note += (
            " Birnbaum: the top task's mean if the step always fails, minus its mean if the step never "
            "fails. RAW: how many times higher that mean is if the step always fails. RRW: how many "
            "times lower it is if the step never fails."
        )
    if headline := ranking.separate_headline:
        if ranking.has_fractions:
            columns["Fall in headline"] = [percentage(ranking.fraction(step)) for step in steps]
        else:
            heading = f"{'Rise' if headline.higher_is_better else 'Fall'} in headline"
            gains = [bare(step.gain, headline) for step in steps]
            columns[digits.in_unit(heading, headline.unit)] = gains
        note += f" The rows are sorted by their effect on the headline, {named(headline.label)}."
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, note, text_columns=2)


def _importance_cells(measure: Importance) -> tuple[str, ...]:
    ratios = (digits.written_out(digits.number(r, most=3)) for r in (measure.raw, measure.rrw))
    return digits.number(*measure.birnbaum, most=3), *ratios


def with_top_labels(table: Table, outputs: Mapping[str, Output]) -> Table:
    """Return a table of steps with its top tasks' labels for their ids, or without a lone top task."""
    tops = [outputs[top].label for _, top, *_ in table.rows]
    if len(set(tops)) == 1:
        step_heading, _, *headings = table.header
        rows = [[step, *cells] for step, _, *cells in table.rows]
        return table._replace(header=[step_heading, *headings], rows=rows, text_columns=1)
    rows = [[step, top, *cells] for (step, _, *cells), top in zip(table.rows, tops, strict=True)]
    return table._replace(rows=rows)
