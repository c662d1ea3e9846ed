"""Tables that rank levers and steps."""

import functools
from collections.abc import Iterator

from hrasim.errors import listed
from hrasim.output import digits
from hrasim.output.amounts import bare, titled
from hrasim.output.table import Table
from hrasim.results.levers import LeverRanking, Levers
from hrasim.results.steps import StepRanking, Steps


def lever_tables(levers: Levers) -> Iterator[Table]:
    for output in levers.outputs.values():
        yield lever_table(levers.ranking(output))


def lever_table(ranking: LeverRanking) -> Table:
    output, steps = ranking.output, [lever.moves.better for lever in ranking.levers]
    if ranking.has_ratios:
        verb, helps = "divides", [digits.quantile(*move.ratio) for move in steps]
    else:
        verb = "raises" if output.higher_is_better else "lowers"
        helps = [bare(move.gain, output) for move in steps]
    rows = [
        [lever.label, *(bare(move.mean, output) for move in lever.moves), text]
        for lever, text in zip(ranking.levers, helps, strict=True)
    ]
    header = ["Lever", "Best", "Better", "As is", "Worse", "Worst", f"Better {verb} by"]

    note = "Means. Better and Worse move one level, or halfway to the end of a scale."
    by_caveat: dict[str, list[str]] = {}
    for lever in ranking.levers:
        if lever.caveat:
            by_caveat.setdefault(lever.caveat, []).append(lever.label)
    note += "".join(f" {listed(names)}: {caveat}." for caveat, names in by_caveat.items())
    return Table(f"Levers: {titled(output)}", header, rows, note if rows else "There are none.")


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
    if measures := [step.importance for step in steps if step.importance]:
        columns["Birnbaum"] = [digits.number(*own.birnbaum, most=3) for own in measures]
        columns["RAW"] = [digits.written_out(digits.number(own.raw, most=3)) for own in measures]
        columns["RRW"] = [digits.written_out(digits.number(own.rrw, most=3)) for own in measures]
        note += (
            " Birnbaum: that mean if the step always fails, less if it never does. RAW: how many times "
            "higher it is if the step always fails. RRW: how many times lower if it never does."
        )
    if headline := ranking.separate_headline:
        if ranking.has_fractions:
            columns["Fall in headline"] = [percentage(ranking.fraction(step)) for step in steps]
        else:
            heading = f"{'Rise' if headline.higher_is_better else 'Fall'} in headline"
            gains = [bare(step.gain, headline) for step in steps]
            columns[digits.in_unit(heading, headline.unit)] = gains
        note += f" The headline is {headline.label}, and sets the order."
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, note, text_columns=2)
