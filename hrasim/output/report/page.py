"""Fill the report's template."""

import base64
import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import jinja2
import xarray as xr

from hrasim.errors import printable
from hrasim.output import digits
from hrasim.output.answers import Parts, answers, main_output
from hrasim.output.plots.gallery import Plot
from hrasim.output.report.inputs import input_tables, tree_rows
from hrasim.output.table import Table
from hrasim.output.tabulate import TABLES
from hrasim.output.tabulate.bands import baseline_tables, scenario_tables
from hrasim.results.about import notes_of, parts_of

_MOST_ROWS = 200
_MOST_TABLES = 20
_CAPTIONS = {
    "bands": "The band of each output, with its median, mean and point value.",
    "ranking": "Sobol indices. Learning more about the first factors would narrow the band most.",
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


def report_html(result: xr.Dataset | xr.DataTree, plots: Sequence[Plot]) -> bytes:
    parts = parts_of(result)
    is_whole = result.attrs["analysis"] == "run"
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        attributes=result.attrs,
        answers=answers(parts) if is_whole else {},
        warnings=notes_of(result),
        sections=list(_run_sections(parts) if is_whole else _plain_sections(parts, plots)),
        # As images, so that nothing in a plot can act on the page.
        pictures={
            plot.name: base64.b64encode(plot.svg).decode() for plot in plots if not plot.is_empty
        },
        captions=_CAPTIONS,
        tree=list(tree_rows(json.loads(result.attrs["study"])["tasks"])),
        points=_points(parts),
        inputs=list(input_tables(result.attrs)),
        settings=_settings(parts),
    )
    return page.encode()


def _tables(name: str, part: xr.Dataset) -> list[Table]:
    tables = [table for table in TABLES[name](part) if table.rows or table.note]
    return [_shortened(table) for table in tables]


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} rows; the saved result has them all. {table.note}"
    return table._replace(rows=table.rows[:_MOST_ROWS], note=note)


def _run_sections(parts: Parts) -> Iterator[Section]:
    bands = parts["bands"]
    main = {"scenario": ["baseline"], "output": [main_output(parts)]}
    ranked = [str(output) for output in parts["sobol"]["output"].values][:_MOST_TABLES]
    has_sobol = not parts["sobol"]["reason"].sel(main).item()
    sobol = _tables("sobol", parts["sobol"].sel(main | ({"output": ranked} if has_sobol else {})))
    yield Section("Bands", ["bands"], [_shortened(table) for table in baseline_tables(bands)])
    yield Section(
        "What drives the uncertainty",
        ["ranking", "morris"] * has_sobol,
        sobol,
    )
    yield Section(
        "What to improve", ["levers"], _tables("levers", parts["levers"].sel(output=main["output"]))
    )
    yield Section(
        "Which step to fix", ["steps"], _tables("steps", parts["steps"].sel(scenario=["baseline"]))
    )
    several = bands.sizes["scenario"] > 1
    compared = [table for output in ranked for table in scenario_tables(bands, output)]
    varies = bool(bands["sd"].sel(output=main["output"]).any())
    if several or varies:
        title = "Scenarios" if several else "Exceedance"
        yield Section(title, ["scenarios"] * several + ["exceedance"] * varies, compared)


def _plain_sections(parts: Parts, plots: Sequence[Plot]) -> Iterator[Section]:
    for name, part in parts.items():
        yield Section("Results", [plot.name for plot in plots], _tables(name, part))


def _points(parts: Parts) -> dict[str, str]:
    if "point" not in parts:
        return {}
    point = parts["point"]["point"].isel(scenario=0)
    return dict(zip(point["output"].values, map(digits.number, point.values), strict=True))


def _settings(parts: Parts) -> Table:
    keys = ("samples", "trajectories", "scale", "rtol", "path")
    rows = [
        [
            str(part.attrs["analysis"]),
            ", ".join(f"{key} {part.attrs[key]}" for key in ("seed", *keys) if key in part.attrs)
            or "no sampling",
        ]
        for part in parts.values()
    ]
    return Table("Settings", ["Analysis", "Settings"], rows, text_columns=2)
