"""Tables of simulations."""

import functools
import math
from collections.abc import Collection, Iterator

from hrasim.analyses.simulate.view import Bands
from hrasim.errors import printable
from hrasim.model.scenario import BASELINE
from hrasim.parts.accidents.consequences import NOT_MODELLED
from hrasim.presentation import amounts, digits
from hrasim.presentation.amounts import titled
from hrasim.presentation.detail_tables import grid_table
from hrasim.presentation.digits import percent
from hrasim.presentation.table import Table
from hrasim.presentation.tolerability import tolerability_tables
from hrasim.results.task_tree import pruned, tree_rows
from hrasim.results.values import Estimate, Output, Z

_CAPPED = "Capped: the samples in which this output, or a step under it, passed 1 and was capped."
_IN_ANY_ENCOUNTER = (
    " One encounter is enough for a sample to count, however rare that encounter is."
)
_MOST_SPLIT = 8
_CAPPED_AMONG_NUMBERS = (
    "Capped: the samples in which a probability passed 1 and was capped, in this output or in "
    "what it is made from."
)


def band_table(result: Bands, scenario: str) -> Table:
    levels = sorted({*result.ends} | ({0.5} & set(result.levels)))
    bands = {output: result.band(scenario, output) for output in result.outputs.values()}
    has_caps = any(band.capped for band in bands.values())
    header = ["Output", "Point", "Mean", *("Median" if q == 0.5 else percent(q) for q in levels)]
    note = ""
    if has_caps:
        header.append("Capped")
        note = _CAPPED if all(output.is_probability for output in bands) else _CAPPED_AMONG_NUMBERS
        note += _IN_ANY_ENCOUNTER if result.study.has_shares else ""
    rows = []
    for output, band in bands.items():
        row = [titled(output), digits.amount(band.point), amounts.bare(band.mean, output)]
        row += amounts.quantiles(band, output, levels)
        if has_caps:
            row.append(digits.percentage(band.capped, result.about.samples))
        if output.name in result.unmodelled:
            row = [titled(output), NOT_MODELLED] + [""] * (len(header) - 2)
        rows.append(row)
    return Table(f"Uncertainty: {result.scenarios[scenario]}", header, rows, note)


def comparison_table(result: Bands, output: Output, with_ratios: bool) -> Table:
    span = " to ".join(map(percent, result.ends))
    header, notes = ["Scenario", "Mean", span], []
    if not output.is_risk:
        header.append("Change in mean")
        notes.append(
            "Change in mean: the scenario's minus the baseline's, with its 95% interval. "
            f"{'Above' if output.higher_is_better else 'Below'} 0 is an improvement."
        )
    if with_ratios:
        header += ["Ratio of means", "Paired reduction"]
        notes.append(
            "Ratio of means: the baseline's mean divided by the scenario's. Paired reduction: "
            f"baseline divided by scenario in each sample, {span}. Above 1 is an improvement."
        )
    header += ["Better", "Worse"]
    notes.append("Better and Worse are probabilities against the baseline.")

    rows = []
    for scenario, label in result.scenarios.items():
        band = result.band(scenario, output)
        ends = amounts.quantiles(band, output, result.ends)
        row = [label, amounts.bare(band.mean, output), " to ".join(ends)]
        if scenario != BASELINE:
            row += _against_baseline(result, scenario, output, with_ratios)
        rows.append(row + [""] * (len(header) - len(row)))
    return Table(f"Scenarios: {titled(output)}", header, rows, " ".join(notes))


def _against_baseline(result: Bands, scenario: str, output: Output, with_ratios: bool) -> list[str]:
    change, cells = result.change(scenario, output), []
    if not output.is_risk:
        cells.append(digits.with_error(*change.fall.negated()))
    if with_ratios:
        paired = (digits.quantile(*change.paired_ratios[end]) for end in result.ends)
        cells += [digits.quantile(*change.ratio), " to ".join(paired)]
    chances = (change.p_better, change.p_worse)
    return cells + [digits.percentage(chance, result.about.samples) for chance in chances]


def exceedance_table(result: Bands, output: Output) -> Table:
    limits = result.limits(output)
    rows = [
        [label, *(digits.with_error(*result.p_exceed(name, output, limit)) for limit in limits)]
        for name, label in result.scenarios.items()
    ]
    above = (f"Above {digits.with_unit(digits.amount(limit), output.unit)}" for limit in limits)
    title = f"Probability of exceeding a limit: {output.label}"
    return Table(title, ["Scenario", *above], rows, "With 95% intervals.")


def baseline_tables(result: Bands) -> Iterator[Table]:
    yield _without(result, band_table(result, BASELINE), result.always_zero)
    if modes := result.control_modes(BASELINE):
        text = functools.partial(digits.percentage, samples=result.about.samples)
        table = grid_table("Probability of each control mode: baseline", modes, text)
        yield table._replace(note=result.mode_rule)


def situation_table(result: Bands, output: Output) -> Table:
    rows = []
    for scenario, label in result.scenarios.items():
        for k, situation in enumerate(result.situations(scenario, output)):
            fractions = (situation.share.value, situation.risk.value)
            texts = [
                "" if math.isnan(x) else digits.percentage(x, result.about.samples / 10)
                for x in fractions
            ]
            mean = "" if math.isnan(situation.mean.value) else amounts.bare(situation.mean, output)
            rows.append(["" if k else label, situation.label, *texts, mean])
    header = ["Scenario", "Situation", "Of the encounters", "Of the risk", "Mean in it"]
    if not any(row[-1] for row in rows):
        header, rows = header[:-1], [row[:-1] for row in rows]
    note = "Of the risk: the part of this output's mean that comes from the situation."
    return Table(f"Situations: {titled(output)}", header, rows, note, text_columns=2)


def situation_tables(result: Bands) -> Iterator[Table]:
    return (situation_table(result, output) for output in result.split_by_situation[:_MOST_SPLIT])


def scenario_tables(result: Bands, output: Output) -> Iterator[Table]:
    if output.name in result.unmodelled:
        return
    if result.alternatives:
        yield comparison_table(result, output, result.has_ratios(output))
    if result.limits(output):
        yield exceedance_table(result, output)


def simulation_tables(result: Bands) -> Iterator[Table]:
    yield from baseline_tables(result)
    yield from evidence_tables(result)
    yield from belief_tables(result)
    yield from fn_tables(result)
    yield from tolerability_tables(result)
    yield from situation_tables(result)
    for output in result.headline:
        yield from scenario_tables(result, output)


def evidence_tables(result: Bands) -> Iterator[Table]:
    if not result.observations:
        return
    rows = [
        [
            observation.label,
            result.outputs[observation.output].label
            if observation.output in result.outputs
            else observation.output,
            f"{observation.seen:,.0f}",
            digits.written_out(digits.number(observation.expected, most=2)),
            f"{observation.weight:g}",
            digits.number(observation.p, most=2),
        ]
        for observation in result.observations
    ]
    kept, drawn = result.about.samples, result.about.settings["samples"]
    size = f"The evidence kept {kept:,} of {drawn:,} samples."
    if result.about.is_weighted:
        size = f"The {drawn:,} weighted samples are worth {kept:,}."
    note = (
        "Expected: the prior's mean count. Chance: the prior's, of a count at least this far "
        f"out on its side. {size}"
    )
    yield Table(
        "Evidence", ["Evidence", "Of", "Count", "Expected", "Weight", "Chance"], rows, note, 2
    )
    span, rows = " to ".join(map(digits.percent, result.ends)), []
    for output in result.updated_outputs:
        row = [titled(output)]
        for band in (result.prior(BASELINE, output), result.band(BASELINE, output)):
            row += [
                amounts.bare(band.mean, output),
                " to ".join(amounts.quantiles(band, output, result.ends)),
            ]
        rows.append(row)
    yield Table(
        "Before and after the evidence: baseline",
        ["Output", "Prior mean", span, "Posterior mean", span],
        rows,
    )


def belief_tables(result: Bands) -> Iterator[Table]:
    note = "With 95% intervals. Each is as it was assessed, before any effect moves it."
    rows = [
        [
            "" if k else belief.label,
            level,
            digits.index(*_interval(before)),
            digits.index(*_interval(after)),
        ]
        for belief in result.beliefs
        for k, (level, before, after) in enumerate(
            zip(belief.levels, belief.prior, belief.posterior, strict=True)
        )
    ]
    if rows:
        yield Table(
            "Beliefs before and after the evidence: baseline",
            ["Belief", "Level", "Before", "After"],
            rows,
            f"Those that moved most come first. Ignorance is shared evenly among the levels. {note}",
            text_columns=2,
        )
    rows = [
        [score.label, digits.with_error(*score.prior), digits.with_error(*score.posterior)]
        for score in result.scores
    ]
    if rows:
        title = "Mean scores before and after the evidence: baseline"
        yield Table(title, ["Score", "Before", "After"], rows, note)


def _interval(estimate: Estimate) -> tuple[float, float]:
    return estimate.value, Z * estimate.error


def fn_tables(result: Bands) -> Iterator[Table]:
    if result.has_fn_curve:
        curves = [result.fn_curve(name) for name in result.scenarios]
        rows = [
            [digits.given(least), *(digits.number(*curve.means[k], most=3) for curve in curves)]
            for k, least in enumerate(curves[0].fatalities)
        ]
        yield Table(
            "F–N: accidents a year with at least N dead",
            ["N", *result.scenarios.values()],
            rows,
            "Each is a mean.",
        )


def tree_table(result: Bands, most_rows: int) -> Table:
    """Return the baseline's band of each task, indented as the tree is."""
    table = band_table(result, BASELINE)
    cells = dict(zip(result.outputs, table.rows, strict=True))
    rows = [row for row in tree_rows(result.study.tasks) if row.name in cells]
    if len(rows) > most_rows:
        rows = pruned(
            rows, lambda name: result.mean(BASELINE, result.outputs[name]).value, most_rows
        )
        table = table._replace(note=f"Appendix B has every step. {table.note}")
    blanks = [""] * (len(table.header) - 1)
    return table._replace(
        title="The HEP of each task and step: baseline",
        header=["Task", *table.header[1:]],
        rows=[cells.get(row.name) or [row.remark, *blanks] for row in rows],
        indents=[row.depth for row in rows],
    )


def _without(result: Bands, table: Table, outputs: Collection[str]) -> Table:
    rows = zip(result.outputs, table.rows, strict=True)
    return table._replace(rows=[row for name, row in rows if name not in outputs])


def table_without_steps(result: Bands) -> Table:
    """Return the baseline's table of every output without the tasks, but for those in the headline."""
    tasks = {row.name for row in tree_rows(result.study.tasks)}
    tasks -= {output.name for output in result.headline}
    return _without(result, band_table(result, BASELINE), {*tasks, *result.always_zero})


def accident_table(bands: Bands) -> Table:
    rows, outputs = [], bands.outputs
    for name, accident in bands.study.document["accidents"].items():
        if (output := outputs.get(name.strip())) is None:
            continue
        cause = outputs.get(str(accident.get("task")).strip()) if "task" in accident else None
        outcomes = (
            printable((outcome or {}).get("title") or key)
            for key, outcome in (accident.get("outcomes") or {}).items()
        )
        mean = amounts.bare(bands.mean(BASELINE, output), output)
        rows.append(
            [output.label, cause.label if cause else "A known frequency", "; ".join(outcomes), mean]
        )
    header = ["Accident", "Comes from", "Outcomes", "Mean, a year"]
    note = "The risks in this report count only these accidents."
    return Table("The accidents that are modelled", header, rows, note, text_columns=3)
