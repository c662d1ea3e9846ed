"""Tables of simulations, sweeps and break-evens."""

import functools
from collections.abc import Iterator

import xarray as xr

from hrasim.output import digits
from hrasim.output.labels import band_ends, headline, percent, titles
from hrasim.output.table import Table
from hrasim.output.tabulate.cells import Cells, grid_table

_CAPPED = "Capped: the samples in which this output, or a step under it, passed 1 and was capped."


def band_table(result: xr.Dataset, scenario: str) -> Table:
    cells, labels = Cells(result), titles(result, "output")
    low, high = band_ends(result)
    levels = sorted({low, high} | ({0.5} & set(result["quantile"].values.tolist())))
    rows = [
        [
            labels[output],
            digits.number(cells("point", scenario, output)),
            cells.mean(scenario, output),
            *cells.quantiles(scenario, output, levels),
            digits.percentage(cells("capped_within", scenario, output), result.attrs["samples"]),
        ]
        for output in labels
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
        band = " to ".join(cells.quantiles(scenario, output, ends))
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
            "Paired reduction",
            "Better",
            "Worse",
        ],
        rows,
        "Ratio of means: the baseline's mean divided by the scenario's. Paired reduction: baseline "
        f"divided by scenario in each sample, {span}. Above 1 is an improvement. Better and Worse "
        "are probabilities against the baseline.",
    )


def baseline_tables(result: xr.Dataset) -> Iterator[Table]:
    yield band_table(result, "baseline")
    if "mode_probability" in result:
        chances = result["mode_probability"].isel(scenario=0)
        text = functools.partial(digits.percentage, samples=result.attrs["samples"])
        yield grid_table("Probability of each control mode: baseline", result, chances, text)


def scenario_tables(result: xr.Dataset, output: str) -> Iterator[Table]:
    if result.sizes["scenario"] > 1:
        yield comparison_table(result, output)
    if "limit" in result.dims:
        yield exceedance_table(result, output)


def simulation_tables(result: xr.Dataset) -> Iterator[Table]:
    yield from baseline_tables(result)
    for output in headline(result):
        yield from scenario_tables(result, output)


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
    return Table(title, header, rows, "With 95% intervals.")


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
        answer = f"The break-even for {subject} is at {result.attrs['path']} = {value}"
        answer += ", with its 95% interval." if "±" in value else "."
    columns = (result[name].values for name in ("value", "mean_difference", "mean_difference_se"))
    rows = [
        [f"{x:.4g}", digits.with_error(gain, error)]
        for x, gain, error in zip(*columns, strict=True)
    ]
    yield Table("Break-even", ["Value", "Baseline minus scenario, with 95% interval"], rows, answer)
