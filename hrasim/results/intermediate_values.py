"""A method's intermediate values, whose names and axes only the method knows."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.results.labels import texts, titles


class Columns(NamedTuple):
    """Variables along one axis. What does not apply is NaN or empty."""

    axis: str
    labels: list[str]
    variables: dict[str, np.ndarray]


class DetailGrid(NamedTuple):
    """One variable with two axes."""

    name: str
    axis: str
    labels: list[str]
    across: str
    names_across: list[str]
    values: np.ndarray


def columns_of(data: xr.Dataset, names: list[str]) -> Columns:
    axis = str(data[names[0]].dims[0])
    return Columns(axis, _labels(data, axis), {name: data[name].values for name in names})


def grid_of(data: xr.Dataset, name: str) -> DetailGrid:
    axis, across = map(str, data[name].dims)
    return DetailGrid(
        name, axis, _labels(data, axis), across, texts(data, across), data[name].values
    )


def _labels(data: xr.Dataset, axis: str) -> list[str]:
    if f"{axis}_title" in data.coords:
        return list(titles(data, axis).values())
    return texts(data, axis)
