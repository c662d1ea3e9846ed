"""The tables that the papers print, from the baseline's intermediate values."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from hrasim.analyses.evaluate.tables import with_unused_marked
from hrasim.analyses.evaluate.view import Points
from hrasim.methods.intermediate_tables import HEADINGS, TABLES
from hrasim.presentation import digits
from hrasim.presentation.detail_tables import heading
from hrasim.presentation.table import Table

_BETA = (
    "Improved and Reduced count the CPCs that improve and that reduce reliability, and may be fractions "
    "where a level is uncertain. β is the sum of the CPCs' indices, which gives the HEP. Only in basic "
    "CREAM is it Reduced less Improved."
)


def working_tables(points: Points, titles: Mapping[str, str]) -> Iterator[Table]:
    """`titles` has those of the conditions."""
    labels = {name: output.label for name, output in points.outputs.items()}
    for title, columns in TABLES.items():
        arrays = {
            column: detail
            for name, column in columns.items()
            if (detail := points.detail(name)) is not None
        }
        if not arrays:
            continue
        first = next(iter(arrays.values()))
        if len(columns) == 1 and first.ndim > 1 and first.dims[-1] not in ("level", "cpc"):
            across = first[first.dims[-1]].values
            arrays = {heading(str(name)): first[..., k] for k, name in enumerate(across)}
        if list(arrays) == ["Nominal"]:
            title = "Nominal values"
        table = _table(title, arrays, {"output": labels, "cpc": titles})
        if "control_mode" in columns:
            table = table._replace(note=points.note_on_modes)
            if {"Index β", "Reduced"} <= set(arrays):
                table = table._replace(note=f"{_BETA} {table.note}".strip())
        if columns.keys() & {"pooled_belief", "pooled_ignorance"}:
            unused = [titles.get(name) or name.replace("_", " ") for name in points.unused_beliefs]
            table = with_unused_marked(table, unused)
        if table.rows:
            yield table


def _table(
    title: str, arrays: Mapping[str, xr.DataArray], labels: Mapping[str, Mapping[str, str]]
) -> Table:
    first = next(iter(arrays.values()))
    dims = list(map(str, first.dims))
    names = [
        [labels.get(dim, {}).get(name) or str(name).replace("_", " ") for name in first[dim].values]
        for dim in dims
    ]
    columns = [array.values for array in arrays.values()]
    is_given = np.any(
        [column != "" if column.dtype == object else np.abs(column) > 0 for column in columns],
        axis=0,
    )
    rows, above = [], (-1,)
    for place in map(tuple, np.argwhere(is_given)):
        cells = [
            along_axis[k] if place[: n + 1] != above[: n + 1] else ""
            for n, (along_axis, k) in enumerate(zip(names, place, strict=True))
        ]
        rows.append([*cells, *(_text(column[place]) for column in columns)])
        above = place
    texts = len(dims) + (columns[0].dtype == object)
    return Table(
        title,
        [*(HEADINGS.get(dim) or heading(dim) for dim in dims), *arrays],
        rows,
        text_columns=texts,
    )


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "" if np.isnan(value) else digits.written_out(digits.number(value))
