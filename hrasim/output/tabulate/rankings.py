"""Tables that rank factors, levers and steps."""

import functools
from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.table import Table
from hrasim.output.tabulate.cells import heading

_MOST_PAIRS = 10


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
    cell = ranked(cell, by := next(iter(columns)))
    idle = int((cell[by] == 0).sum())
    cell = cell.isel(factor=cell[by].values != 0)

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
    note += f" Left out, as they do not act here: {idle:,} more." * bool(idle)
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
        header = ["Lever", *map(heading, result["setting"].values), "Better divides by"]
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
