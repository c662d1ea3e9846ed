"""Tables that rank factors, levers and steps."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from hrasim.errors import listed
from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.table import Table
from hrasim.output.tabulate.cells import heading
from hrasim.results.ranking import clear_pairs

_MOST_PAIRS = 10


def ranked(cell: xr.Dataset, by: str) -> xr.Dataset:
    """One scenario and output of a sensitivity result, with the strongest factor first."""
    return cell.isel(factor=np.argsort(-cell[by].values, kind="stable"))


def acting(cell: xr.Dataset) -> np.ndarray:
    """Where a factor can act. A result that does not record this clears none."""
    return cell["acts"].values > 0 if "acts" in cell else np.ones(cell.sizes["factor"], dtype=bool)


def ranking_table(cell: xr.Dataset, title: str, columns: dict[str, str]) -> Table:
    """`columns` maps variables to headings. The first variable sets the order."""
    title = (
        f"{title}: {titles(cell, 'output').popitem()[1]}, {titles(cell, 'scenario').popitem()[1]}"
    )
    if reason := str(cell["reason"].item()):
        return Table(title, [], [], f"Undefined, because {reason}.")
    cell = ranked(cell, by := next(iter(columns)))
    idle = int((~acting(cell)).sum())
    cell = cell.isel(factor=acting(cell))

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
    if tied.any():
        note += " ≈ cannot be told apart from the next factor."
    if (cell[by] == 0).any():
        note += " A factor at exactly 0 was not seen to act, though the model leaves it a way to."
    if idle:
        note += f" Left out, as they do not act here: {idle:,} more."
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
    clear = clear_pairs(cell)
    pairs = sorted(
        zip(*np.triu_indices(len(labels), 1), strict=True), key=lambda pair: -values[pair]
    )
    rows = [
        [labels[i], labels[j], digits.index(values[i, j], errors[i, j])]
        for i, j in pairs
        if clear[i, j]
    ]
    note = (
        "The strongest pairs that stand clear of their error, given how many were tried."
        if rows
        else "No pair stands clear of its error."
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


def caveats(levers: xr.Dataset) -> list[str]:
    return levers["caveat"].values.tolist() if "caveat" in levers else [""] * levers.sizes["lever"]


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
        by_caveat: dict[str, list[str]] = {}
        for label, caveat in zip(titles(levers, "lever").values(), caveats(levers), strict=True):
            if caveat:
                by_caveat.setdefault(caveat, []).append(label)
        note += "".join(f" {listed(names)}: {caveat}." for caveat, names in by_caveat.items())
        yield Table(f"Levers: {title}", header, rows, note if rows else "There are none.")


def ranked_steps(rows: xr.Dataset) -> xr.Dataset:
    """One scenario of a ranking of steps, with the greatest fall in the headline first."""
    keys = [-rows[name].values for name in ("p_worst", "fall", "headline_fall") if name in rows]
    return rows.isel(step=np.lexsort(keys))


def headline_fractions(rows: xr.Dataset) -> np.ndarray | None:
    """Each step's fall in the headline, relatively, unless the headline is the only top task."""
    if "headline_fall" not in rows or (rows["top"] == rows["headline"]).all():
        return None
    return rows["headline_fall"].values / (rows["headline_mean"].item() or 1)


def step_tables(result: xr.Dataset) -> Iterator[Table]:
    percentage = functools.partial(digits.percentage, samples=result.attrs["samples"])
    for scenario, title in titles(result, "scenario").items():
        steps = ranked_steps(result.sel(scenario=scenario))
        columns: dict[str, Iterable[str]] = {
            "Step": titles(steps, "step").values(),
            "Top task": steps["top"].values,
            "Chance of being worst": map(percentage, steps["p_worst"].values),
            "Fall in mean": map(digits.number, steps["fall"].values, steps["fall_se"].values),
            "Fall, relative": map(percentage, steps["fall_fraction"].values),
        }
        note = "The fall is that of the top task's mean HEP if the step never fails."
        if (fractions := headline_fractions(steps)) is not None:
            columns["Fall in headline"] = map(percentage, fractions)
            note += f" The headline is {steps['headline_title'].item()}, and sets the order."
        rows = list(zip(*columns.values(), strict=True))
        yield Table(f"Steps: {title}", list(columns), rows, note, text_columns=2)
