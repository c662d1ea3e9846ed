"""Results as tables of text, for the terminal and the report alike."""

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from hrasim.output import digits
from hrasim.output.labels import band_ends, headline, percent, titles
from hrasim.output.table import Table

_MOST_PAIRS = 10
_CAPPED = "Capped: the samples in which this output, or a step under it, passed 1 and was capped."
_OF_ALL_METHODS = ("point", "point_best", "point_worst", "capped", "capped_within")


class Cells:
    """A dataset's values by scenario and output, much faster than `sel` for many rows."""

    def __init__(self, result: xr.Dataset) -> None:
        self._arrays = {name: variable.values for name, variable in result.data_vars.items()}
        self._places = {
            dim: {label: k for k, label in enumerate(result[dim].values.tolist())}
            for dim in ("scenario", "output", "quantile")
            if dim in result.dims
        }

    def __call__(self, name: str, *labels: object) -> float:
        places = (axis[label] for axis, label in zip(self._places.values(), labels, strict=False))
        return self._arrays[name][tuple(places)]

    def mean(self, scenario: str, output: str) -> str:
        return digits.number(self("mean", scenario, output), self("mean_se", scenario, output))

    def quantile(self, scenario: str, output: str, level: float) -> str:
        where = (scenario, output, level)
        return digits.quantile(self("band", *where), self("band_se", *where))

    def reduction(self, scenario: str, output: str, level: float) -> str:
        where = (scenario, output, level)
        return digits.quantile(
            self("reduction_factor", *where), self("reduction_factor_se", *where)
        )


def point_tables(result: xr.Dataset) -> Iterator[Table]:
    cells, scenarios = Cells(result), titles(result, "scenario")
    rows = [
        [label, *(digits.number(cells("point", scenario, output)) for scenario in scenarios)]
        for output, label in titles(result, "output").items()
    ]
    yield Table("Point values", ["Output", *scenarios.values()], rows)
    baseline = result.isel(scenario=0)
    by_output = {name: v for name, v in baseline.data_vars.items() if v.dims == ("output",)}
    if "point_best" in by_output and (baseline["point_best"] != baseline["point_worst"]).any():
        bounds = {name: by_output[name] for name in ("point_best", "point", "point_worst")}
        yield _columns_table("Bounds from ignorance: baseline", baseline, "output", bounds)
    for dim in dict.fromkeys(v.dims[0] for v in baseline.data_vars.values() if v.ndim == 1):
        own = {
            n: v
            for n, v in baseline.data_vars.items()
            if v.dims == (dim,) and n not in _OF_ALL_METHODS
        }
        if own:
            yield _columns_table(f"Intermediate values by {dim}: baseline", baseline, str(dim), own)
    for name, variable in baseline.data_vars.items():
        if variable.ndim == 2 and name != "cpc_beta":
            yield grid_table(f"{_heading(name)}: baseline", baseline, variable)


def _heading(name: Hashable) -> str:
    return str(name).replace("_", " ").capitalize().replace("Cpc", "CPC").replace("Apoa", "APOA")


def _row_labels(result: xr.Dataset, dim: str) -> Iterable[str]:
    return titles(result, dim).values() if f"{dim}_title" in result.coords else result[dim].values


def _columns_table(
    title: str, result: xr.Dataset, dim: str, columns: dict[Any, xr.DataArray]
) -> Table:
    texts = [
        [
            v if isinstance(v, str) else "" if np.isnan(v) else digits.number(v)
            for v in column.values
        ]
        for column in columns.values()
    ]
    rows = [row for row in zip(_row_labels(result, dim), *texts, strict=True) if any(row[1:])]
    return Table(title, [_heading(dim), *map(_heading, columns)], rows)


def grid_table(
    title: str, result: xr.Dataset, grid: xr.DataArray, text: Callable[[float], str] = digits.number
) -> Table:
    """A variable with two axes. Each row lists only the entries that it has."""
    dim, across = map(str, grid.dims)
    names = grid[across].values
    rows = [
        [label, ", ".join(f"{n} {text(v)}" for n, v in zip(names, row, strict=True) if abs(v) > 0)]
        for label, row in zip(_row_labels(result, dim), grid.values, strict=True)
    ]
    return Table(
        title, [_heading(dim), _heading(across)], [row for row in rows if row[1]], text_columns=2
    )


def band_table(result: xr.Dataset, scenario: str, outputs: Sequence[str] | None = None) -> Table:
    cells, labels = Cells(result), titles(result, "output")
    low, high = band_ends(result)
    levels = sorted({low, high} | ({0.5} & set(result["quantile"].values.tolist())))
    rows = [
        [
            labels[output],
            digits.number(cells("point", scenario, output)),
            cells.mean(scenario, output),
            *(cells.quantile(scenario, output, level) for level in levels),
            digits.percentage(cells("capped_within", scenario, output), result.attrs["samples"]),
        ]
        for output in outputs or labels
    ]
    header = [
        "Output",
        "Point",
        "Mean",
        *("Median" if q == 0.5 else percent(q) for q in levels),
        "Capped",
    ]
    return Table(f"Uncertainty: {titles(result, 'scenario')[scenario]}", header, rows, _CAPPED)


def comparison_table(result: xr.Dataset, output: str) -> Table:
    cells, samples = Cells(result), result.attrs["samples"]
    ends = band_ends(result)
    span = " to ".join(map(percent, ends))
    rows: list[list[str]] = []
    for scenario, label in titles(result, "scenario").items():
        band = " to ".join(cells.quantile(scenario, output, end) for end in ends)
        against = [
            digits.quantile(
                *(cells(n, scenario, output) for n in ("ratio_of_means", "ratio_of_means_se"))
            ),
            " to ".join(cells.reduction(scenario, output, end) for end in ends),
            *(
                digits.percentage(cells(p, scenario, output), samples)
                for p in ("p_better", "p_worse")
            ),
        ]
        rows.append([label, cells.mean(scenario, output), band, *(against if rows else [""] * 4)])
    return Table(
        f"Scenarios: {titles(result, 'output')[output]}",
        [
            "Scenario",
            "Mean",
            span,
            "Ratio of means",
            f"Paired reduction, {span}",
            "Better",
            "Worse",
        ],
        rows,
        "Ratio of means: the baseline's mean divided by the scenario's. Paired reduction: baseline "
        "divided by scenario in each sample. Above 1 is an improvement. Better and Worse are "
        "probabilities against the baseline.",
    )


def simulation_tables(result: xr.Dataset) -> Iterator[Table]:
    yield band_table(result, "baseline")
    if "mode_probability" in result:
        chances = result["mode_probability"].isel(scenario=0)
        text = functools.partial(digits.percentage, samples=result.attrs["samples"])
        yield grid_table("Probability of each control mode: baseline", result, chances, text)
    if result.sizes["scenario"] > 1:
        yield from (comparison_table(result, output) for output in headline(result))
    if "limit" in result.dims:
        yield from (exceedance_table(result, output) for output in headline(result))


def exceedance_table(result: xr.Dataset, output: str) -> Table:
    columns = (result[name].sel(output=output).values for name in ("p_exceed", "p_exceed_se"))
    rows = [
        [label, *map(digits.with_error, chances, errors)]
        for label, chances, errors in zip(
            titles(result, "scenario").values(), *columns, strict=True
        )
    ]
    header = ["Scenario", *(f"Above {digits.number(limit)}" for limit in result["limit"].values)]
    title = f"Probability of exceeding a limit: {titles(result, 'output')[output]}"
    return Table(title, header, rows, "With one standard error.")


def sweep_tables(result: xr.Dataset) -> Iterator[Table]:
    values = result["value"].values
    for output, title in titles(result, "output").items():
        tables = [comparison_table(result.sel(value=value), output) for value in values]
        rows = [
            [f"{value:g}", *row]
            for value, table in zip(values, tables, strict=True)
            for row in table.rows
        ]
        heading = f"{title}, as {result.attrs['path']} changes"
        yield Table(heading, ["Value", *tables[0].header], rows, tables[0].note, text_columns=2)
        for value in values if "limit" in result.dims else ():
            table = exceedance_table(result.sel(value=value), output)
            yield table._replace(title=f"{table.title}, at {value:g}")


def break_even_tables(result: xr.Dataset) -> Iterator[Table]:
    subject = f"{result['scenario'].item()} on {result['output'].item()}"
    if reason := result["reason"].item():
        answer = f"There is no break-even for {subject} in this range: {reason}."
    else:
        value = digits.with_error(result["break_even"].item(), result["break_even_se"].item())
        answer = f"The break-even for {subject} is at {result.attrs['path']} = {value}."
    columns = (result[name].values for name in ("value", "mean_difference", "mean_difference_se"))
    rows = [
        [f"{x:.4g}", digits.with_error(gain, error)]
        for x, gain, error in zip(*columns, strict=True)
    ]
    yield Table(
        "Break-even", ["Value", "Baseline minus scenario, ± 1 standard error"], rows, answer
    )


def ranked(cell: xr.Dataset, by: str) -> xr.Dataset:
    """One scenario and output of a sensitivity result, with the strongest factor first."""
    return cell.isel(factor=np.argsort(-cell[by].values, kind="stable"))


def ranking_table(cell: xr.Dataset, title: str, columns: dict[str, str]) -> Table:
    """`columns` maps variables to headings. The first variable sets the order."""
    title = (
        f"{title}: {titles(cell, 'output').popitem()[1]}, {titles(cell, 'scenario').popitem()[1]}"
    )
    if reason := str(cell["reason"].item()):
        return Table(title, [], [], f"Undefined, because {reason}.")
    cell = ranked(cell, next(iter(columns)))

    def text(name: str, k: int) -> str:
        if f"{name}_conf" in cell:
            return digits.index(cell[name].values[k], cell[f"{name}_conf"].values[k], "mu" in name)
        return digits.number(cell[name].values[k], most=2)

    tied = cell["tied_with_next"].values
    rows = [
        [
            f"{k + 1}{' ≈' * bool(tied[k])}",
            label,
            "CPC" * (cell["kind"].values[k] == "cpc"),
            *(text(name, k) for name in columns),
        ]
        for k, label in enumerate(titles(cell, "factor").values())
    ]
    note = f"On the {cell.attrs['scale']} scale, with 95% intervals."
    note += " ≈ cannot be told apart from the next factor." * bool(tied.any())
    return Table(title, ["Rank", "Factor", "", *columns.values()], rows, note, text_columns=3)


def each_cell(result: xr.Dataset) -> Iterator[xr.Dataset]:
    for s, o in np.ndindex(result.sizes["scenario"], result.sizes["output"]):
        yield result.isel(scenario=s, output=o)


def sobol_tables(result: xr.Dataset) -> Iterator[Table]:
    for cell in each_cell(result):
        yield ranking_table(cell, "Sobol indices", {"ST": "Total", "S1": "First order"})
        if "S2" in cell and not cell["reason"].item():
            yield _pair_table(cell)


def _pair_table(cell: xr.Dataset) -> Table:
    labels, values, errors = (
        list(titles(cell, "factor").values()),
        cell["S2"].values,
        cell["S2_conf"].values,
    )
    pairs = sorted(
        zip(*np.triu_indices(len(labels), 1), strict=True), key=lambda pair: -values[pair]
    )
    rows = [
        [labels[i], labels[j], digits.index(values[i, j], errors[i, j])]
        for i, j in pairs
        if values[i, j] > errors[i, j]
    ]
    note = (
        "The strongest pairs whose interval excludes 0."
        if rows
        else "No pair's interval excludes 0."
    )
    return Table(
        "Second order", ["Factor", "With", "Index"], rows[:_MOST_PAIRS], note, text_columns=2
    )


def morris_tables(result: xr.Dataset) -> Iterator[Table]:
    for cell in each_cell(result):
        table = ranking_table(
            cell, "Morris screening", {"mu_star": "mu*", "mu": "mu", "sigma": "sigma"}
        )
        if table.rows and cell["sigma"].isnull().any():
            table = table._replace(
                note=f"{table.note} A factor with several columns has no mu or sigma."
            )
        yield table


def ranked_levers(rows: xr.Dataset) -> xr.Dataset:
    """One output's levers, with the one that helps most by one step first."""
    means = (
        rows["mean"] / (rows["mean"].max(["lever", "setting"]) or 1)
        if rows.sizes["lever"]
        else rows["mean"]
    )
    better, best, worse = (
        means.sel(setting=name).values.round(12) for name in ("better", "best", "worse")
    )
    return rows.isel(lever=np.lexsort([-worse, best, better]))


def lever_tables(result: xr.Dataset) -> Iterator[Table]:
    for output, title in titles(result, "output").items():
        levers = ranked_levers(result.sel(output=output))
        gain = levers.sel(setting="better")
        columns = (
            levers["mean"],
            levers["mean_se"],
            gain["ratio_of_means"],
            gain["ratio_of_means_se"],
        )
        rows = [
            [label, *map(digits.number, means, errors), digits.quantile(ratio, ratio_error)]
            for label, means, errors, ratio, ratio_error in zip(
                titles(levers, "lever").values(),
                *(column.values for column in columns),
                strict=True,
            )
        ]
        header = ["Lever", *map(_heading, result["setting"].values), "Better divides by"]
        note = "Means. Better and Worse move one level, or halfway to the end of a scale."
        yield Table(f"Levers: {title}", header, rows, note if rows else "There are none.")


def ranked_steps(rows: xr.Dataset) -> xr.Dataset:
    """One scenario of a ranking of steps, with the greatest fall first."""
    return rows.isel(step=np.lexsort([-rows["p_worst"].values, -rows["fall"].values]))


def step_tables(result: xr.Dataset) -> Iterator[Table]:
    for scenario, title in titles(result, "scenario").items():
        steps = ranked_steps(result.sel(scenario=scenario))
        columns = [
            steps[name].values for name in ("top", "p_worst", "fall", "fall_se", "fall_fraction")
        ]
        percentage = functools.partial(digits.percentage, samples=result.attrs["samples"])
        rows = [
            [label, top, percentage(p_worst), digits.number(fall, error), percentage(fraction)]
            for label, top, p_worst, fall, error, fraction in zip(
                titles(steps, "step").values(), *columns, strict=True
            )
        ]
        header = ["Step", "Top task", "Chance of being worst", "Fall in mean", "Fall, relative"]
        note = "The fall is that of the top task's mean HEP if the step never fails."
        yield Table(f"Steps: {title}", header, rows, note, text_columns=2)


TABLES = {
    "sweep": sweep_tables,
    "break_even": break_even_tables,
    "morris": morris_tables,
    "levers": lever_tables,
    "steps": step_tables,
    "point": point_tables,
    "bands": simulation_tables,
    "sobol": sobol_tables,
}
"""The tables for each part of a result."""
