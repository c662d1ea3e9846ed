"""Results for other programs: a spreadsheet of the bands, and JSON."""

import csv
import io
import json
import math
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import parts_of
from hrasim.errors import printable
from hrasim.results.about import BY_OUTPUT, JSON_ATTRIBUTES, Result, parsed_attributes

_BULKY = {"draw", "bin", "edge", "chance"}


def summary_csv(bands: xr.Dataset) -> bytes:
    """A row for each scenario and output, with every digit."""
    columns: dict[str, np.ndarray] = {}
    for name, variable in bands.data_vars.items():
        if variable.dims == BY_OUTPUT:
            columns[str(name)] = variable.values
        elif variable.dims[:2] == BY_OUTPUT and not _BULKY & set(variable.dims):
            for k, label in enumerate(bands[variable.dims[2]].values):
                columns[f"{name}_{label}"] = variable.values[:, :, k]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["scenario", "output", "title", *columns, "unit"])
    view = Bands(bands)
    for s, scenario in enumerate(view.scenarios):
        for o, output in enumerate(view.outputs.values()):
            names = map(_inert, (scenario, output.name, output.title))
            numbers = ("" if math.isnan(v[s, o]) else v[s, o] for v in columns.values())
            writer.writerow([*names, *numbers, _inert(output.unit)])
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    """Return text that no spreadsheet takes for a formula, with a leading apostrophe if need be."""
    text = printable(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def result_json(result: Result) -> str:
    """xarray's layout, without draws and histograms. NaN and infinity are null."""
    data = _dataset(result if isinstance(result, xr.Dataset) else result.to_dataset())
    if isinstance(result, xr.DataTree):
        data = {"attrs": data["attrs"]}
        for name, part in parts_of(result).items():
            data[name] = _dataset(part.copy().assign_attrs(dict.fromkeys(JSON_ATTRIBUTES)))
    return to_json(data)


def _dataset(dataset: xr.Dataset) -> dict[str, Any]:
    data = dataset.drop_dims([*_BULKY, "input"], errors="ignore").to_dict()
    return data | {"attrs": parsed_attributes(dataset)}


def to_json(data: Any) -> str:
    return json.dumps(_finite(data), allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
