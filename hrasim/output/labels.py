"""Readable names for the things in a result."""

import json
from collections import Counter

import xarray as xr

from hrasim.errors import printable


def titles(result: xr.Dataset, dim: str) -> dict[str, str]:
    """A distinct label for each name: its title, after its id if the id is a numbering."""
    names = [str(name) for name in result[dim].values.ravel()]
    written = [str(title) for title in result[f"{dim}_title"].values.ravel()]
    uses = Counter(written)
    labels = {}
    for name, title in zip(names, written, strict=True):
        numbered = dim in ("output", "step") and any(character.isdigit() for character in name)
        labels[name] = printable(
            f"{name} {title}" if title != name and (numbered or uses[title] > 1) else title
        )
    return labels


def headline(result: xr.Dataset) -> list[str]:
    """The study's headline outputs, or all that the result has if it has none of those."""
    outputs = [str(name) for name in result["output"].values]
    present = set(outputs)
    return [name for name in json.loads(result.attrs["headline"]) if name in present] or outputs


def band_ends(result: xr.Dataset) -> tuple[float, float]:
    """5% and 95%, or the outermost quantiles if those were not asked for."""
    levels = result["quantile"].values.tolist()
    return (0.05, 0.95) if {0.05, 0.95} <= set(levels) else (levels[0], levels[-1])


def percent(level: float) -> str:
    return f"{100 * level:g}%"
