"""Fill the report's template."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import jinja2

from hrasim.errors import printable
from hrasim.model.scenario import BASELINE
from hrasim.output import digits
from hrasim.output.answers import answers
from hrasim.output.plots.pictures import Plot
from hrasim.output.report.inputs import input_tables, tree_rows
from hrasim.output.table import Table
from hrasim.output.tabulate import tables_of
from hrasim.output.tabulate.actions import lever_table, step_table
from hrasim.output.tabulate.bands import baseline_tables, scenario_tables, situation_tables
from hrasim.output.tabulate.decisions import evidence_tables, fn_tables
from hrasim.output.tabulate.points import joint_level_tables
from hrasim.output.tabulate.rankings import shapley_table, sobol_table
from hrasim.results.about import RESULT_FORMAT
from hrasim.results.bands import Bands
from hrasim.results.decision import Decision
from hrasim.results.disagreements import Disagreements
from hrasim.results.indices import Shapley, Sobol
from hrasim.results.levers import Levers
from hrasim.results.points import Points
from hrasim.results.robustness import Robustness
from hrasim.results.steps import Steps
from hrasim.results.views import Views

_MOST_ROWS = 200
_MOST_TABLES = 20
_CAPTIONS = {
    "bands": "The band of each output, with its median, mean and point value.",
    "ranking": "Sobol indices. Learning more about the first factors would narrow the band most.",
    "shapley": "Shapley effects, which rank linked factors apart and sum to 1.",
    "situations": "Each situation's share of the encounters, and of the mean.",
    "disagreement": "The mean under each answer that the experts gave. Ask the first questions again.",
    "robustness": "The baseline's band under each variant. The dotted line is the mean as written.",
    "profile": "Where the steps' demands and their HEPs lie, by cognitive function.",
    "evidence": "What the model said before the evidence, and what it says after.",
    "fn": "How often an accident kills at least N people.",
    "decision": "Each option's net benefit. The best on average need not be the best most often.",
    "cost-effectiveness": "What each option costs for each life that it saves.",
    "information": "What it is worth to learn each factor before choosing.",
    "morris": "Morris screening, a second opinion on the ranking.",
    "levers": "The mean with one condition made better or worse.",
    "steps": "The steps, by how much is gained if they never fail.",
    "scenarios": "The band in each scenario. The dotted line is the baseline's mean.",
    "exceedance": "The probability of exceeding each value, in each scenario.",
    "sweep": "The mean and band at each value.",
}


class Section(NamedTuple):
    title: str
    plots: Sequence[str]
    tables: Sequence[Table]


def report_html(views: Views, plots: Sequence[Plot]) -> bytes:
    about = views.about
    sections = _run_sections(views) if about.is_whole_run else _plain_sections(views, plots)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        about=about,
        result_format=RESULT_FORMAT,
        answers=answers(views) if about.is_whole_run else {},
        warnings=about.warnings,
        sections=list(sections),
        # As images, so that nothing in a plot can act on the page.
        pictures={
            plot.name: base64.b64encode(plot.svg).decode() for plot in plots if not plot.is_empty
        },
        captions=_CAPTIONS,
        tree=list(tree_rows(views.study.tasks)),
        points=_points(views),
        inputs=list(input_tables(about)),
        settings=_settings(views),
    )
    return page.encode()


def _section(title: str, plots: Sequence[str], tables: Iterable[Table]) -> Section:
    kept = [_shortened(table) for table in tables if table.rows or table.note]
    return Section(title, plots, kept)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} rows; the saved result has them all. {table.note}"
    return table._replace(rows=table.rows[:_MOST_ROWS], note=note)


def _run_sections(run: Views) -> Iterator[Section]:
    bands, sobol, steps = run[Bands], run.get(Sobol), run.get(Steps)
    main, ranked = (
        bands.main_output,
        [bands.outputs[name] for name in (sobol or bands).outputs][:_MOST_TABLES],
    )
    yield _section("Bands", ["bands", "profile"], baseline_tables(bands))

    if bands.observations:
        yield _section("Evidence", ["evidence"], evidence_tables(bands))
    if bands.has_fn_curve:
        yield _section("Loss of life", ["fn"], fn_tables(bands))
    if sobol:
        has_sobol = not sobol.ranking(BASELINE, main).why_undefined
        rankings = [sobol.ranking(BASELINE, output) for output in (ranked if has_sobol else [main])]
        yield _section(
            "What drives the uncertainty",
            ["ranking", "morris"] if has_sobol else [],
            (sobol_table(sobol, ranking) for ranking in rankings),
        )
    if Shapley in run:
        shares = (shapley_table(run[Shapley].ranking(BASELINE, output)) for output in ranked)
        yield _section(
            "Conditions that go together", ["shapley"], [*shares, *joint_level_tables(run[Points])]
        )
    if Disagreements in run:
        yield _section("Where the panel disagrees", ["disagreement"], tables_of(run[Disagreements]))
    if bands.split_by_situation:
        yield _section("Situations", ["situations"], situation_tables(bands))
    if Levers in run and run[Levers].labels:
        yield _section("What to improve", ["levers"], [lever_table(run[Levers].ranking(main))])
    if steps and steps.labels:
        table = step_table(steps.ranking(BASELINE), steps.about.samples)
        yield _section("Which step to fix", ["steps"], [table])

    plots = ["scenarios"] if bands.alternatives else []
    if any(bands.band(scenario, main).sd for scenario in bands.scenarios):
        plots.append("exceedance")
    if plots:
        compared = (table for output in ranked for table in scenario_tables(bands, output))
        yield _section("Scenarios" if bands.alternatives else "Exceedance", plots, compared)

    if Decision in run:
        yield _section(
            "What to do",
            ["decision", "cost-effectiveness", "information"],
            tables_of(run[Decision]),
        )
    if Robustness in run and len(run[Robustness].variants) > 1:
        yield _section("Other models", ["robustness"], tables_of(run[Robustness]))


def _plain_sections(views: Views, plots: Sequence[Plot]) -> Iterator[Section]:
    for view in views.all():
        yield _section("Results", [plot.name for plot in plots], tables_of(view))


def _points(views: Views) -> dict[str, str]:
    """In the baseline, by output."""
    if Points not in views:
        return {}
    points = views[Points]
    return {
        name: digits.amount(points.point(BASELINE, output))
        for name, output in points.outputs.items()
    }


def _settings(views: Views) -> Table:
    shown = ("seed", "samples", "sampler", "trajectories", "scale", "rtol", "path")
    rows = []
    for about in (view.about for view in views.all()):
        used = [f"{name} {about.settings[name]}" for name in shown if name in about.settings]
        rows.append([about.analysis, ", ".join(used) or "no sampling"])
    return Table("Settings", ["Analysis", "Settings"], rows, text_columns=2)
