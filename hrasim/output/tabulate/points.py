"""Tables of point values and intermediate values."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.table import Table
from hrasim.output.tabulate.cells import Cells, grid_table, heading, row_labels

_OF_ALL_METHODS = ("point", "point_best", "point_worst", "capped", "capped_within")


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
            yield grid_table(f"{heading(name)}: baseline", baseline, variable)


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
    rows = [row for row in zip(row_labels(result, dim), *texts, strict=True) if any(row[1:])]
    return Table(title, [heading(dim), *map(heading, columns)], rows)
