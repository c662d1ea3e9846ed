"""Tables of a method's intermediate values."""

from collections.abc import Callable

import numpy as np

from hrasim.presentation import digits
from hrasim.presentation.table import Table
from hrasim.results.intermediate_values import Columns, DetailGrid


def heading(name: str) -> str:
    return name.replace("_", " ").capitalize().replace("Cpc", "CPC").replace("Apoa", "APOA")


def grid_table(title: str, grid: DetailGrid, text: Callable[[float], str] = digits.number) -> Table:
    """Each row lists only the entries that it has."""
    rows = []
    for label, values in zip(grid.labels, grid.values, strict=True):
        named = zip(grid.names_across, values, strict=True)
        if entries := [f"{name} {text(value)}" for name, value in named if abs(value) > 0]:
            rows.append([label, ", ".join(entries)])
    return Table(title, [heading(grid.axis), heading(grid.across)], rows, text_columns=2)


def columns_table(title: str, columns: Columns) -> Table:
    texts = [map(_text, values) for values in columns.variables.values()]
    rows = [row for row in zip(columns.labels, *texts, strict=True) if any(row[1:])]
    return Table(title, [heading(columns.axis), *map(heading, columns.variables)], rows)


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "" if np.isnan(value) else digits.number(value)
