"""Readable names for the things in a result, and the facts of its outputs."""

from collections import Counter

import xarray as xr

from hrasim.errors import printable
from hrasim.results.values import Output


def titles(result: xr.Dataset, dim: str) -> dict[str, str]:
    """A distinct label for each name: its title, after its id if the id is a numbering."""
    names, written = texts(result, dim), texts(result, f"{dim}_title")
    uses = Counter(written)
    labels = {}
    for name, title in zip(names, written, strict=True):
        numbered = dim in ("output", "step") and any(character.isdigit() for character in name)
        labels[name] = printable(
            f"{name} {title}" if title != name and (numbered or uses[title] > 1) else title
        )
    return labels


def texts(result: xr.Dataset, name: str) -> list[str]:
    return [str(text) for text in result[name].values.ravel()]


def outputs_of(data: xr.Dataset, labels: dict[str, str], dim: str = "output") -> dict[str, Output]:
    facts = (texts(data, f"{dim}_{fact}") for fact in ("title", "unit", "kind", "better"))
    return {
        name: Output(name, title, label, printable(unit), kind == "probability", better == "higher")
        for (name, label), title, unit, kind, better in zip(labels.items(), *facts, strict=True)
    }
