"""Fill in what results saved by earlier versions lack, so that nothing else need ask."""

import json
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

_ONCE_TRUE_OF_ALL = {"unit": "", "kind": "probability", "better": "lower"}


def filled_attributes(attributes: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """A result that does not list them has at most the own ship beside its headline."""
    beside = [attributes["own_ship"]] if "own_ship" in attributes else []
    return {"beside_headline": json.dumps(beside), **attributes}


def filled(data: xr.Dataset) -> xr.Dataset:
    """A copy with every variable that the views read. An unrecorded flag rules nothing out."""
    data = data.copy()

    def fill(name: str, like: str, value: str | float) -> None:
        if like in data.variables and name not in data.variables:
            data[name] = (data[like].dims, np.full(data[like].shape, value))

    for fact, value in _ONCE_TRUE_OF_ALL.items():
        fill(f"output_{fact}", "output", value)
        fill(f"headline_{fact}", "headline", value)
    fill("uncertain", "sd", 1.0)
    fill("differs", "sd", 1.0)
    fill("acts", "rank", 1.0)
    if "scale" in data.attrs:
        fill("index_scale", "reason", data.attrs["scale"])
    if "lever" in data.dims:
        _fill_levers(data)
    return data


def _fill_levers(data: xr.Dataset) -> None:
    if "caveat" not in data:
        shape = (data.sizes["output"], data.sizes["lever"])
        data["caveat"] = (("output", "lever"), np.full(shape, ""))
    if "mean_difference" not in data:
        data["mean_difference"] = data["mean"].sel(setting="as_is", drop=True) - data["mean"]
        data["mean_difference_se"] = xr.full_like(data["mean"], np.nan)


def curve_from_histogram(cell: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Stands in for `exceeded`. The histogram's last bin may be a pile at the cap."""
    above = np.cumsum(cell["histogram"].values[:0:-1])[::-1]
    return cell["histogram_edges"].values[1:], np.append(above, max(cell["capped"].item(), 1e-300))
