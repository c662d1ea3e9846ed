"""The first draws of a run, kept for scatter plots and for checking by hand."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.engine.posterior_draws import first_kept
from hrasim.engine.sample_points import SamplePoints
from hrasim.model.recording import Recording
from hrasim.results.about import BY_OUTPUT
from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.graph import Value

MOST_DRAWS = 10_000
DRAW_BYTES = 50_000_000


def first_draws(
    recording: Recording,
    values: Sequence[Sequence[Value]],
    points: SamplePoints,
    samples: int,
    kept: int,
    budget: int,
    with_inputs: bool,
) -> xr.Dataset:
    """An input that a scenario does not draw is NaN there."""
    columns = sorted(
        {n for inputs in recording.inputs for n in inputs.drawn} if with_inputs else ()
    )
    table = [
        [*outputs, *(inputs.drawn.get(column, np.nan) for column in columns)]
        for outputs, inputs in zip(values, recording.inputs, strict=True)
    ]
    count = min(MOST_DRAWS, kept, budget // (8 * len(table) * len(table[0]) + 8))
    symbols = dict.fromkeys(value for row in table for value in row if not is_constant(value))
    drawn = {}
    if symbols and count:
        rows = first_kept(recording, list(symbols), points, samples, count)
        drawn = dict(zip(symbols, rows, strict=True))
    draws = np.empty((len(table), len(table[0]), count))
    if count:
        for s, row in enumerate(table):
            for k, value in enumerate(row):
                draws[s, k] = value if is_constant(value) else drawn[value]
    split = len(values[0])
    return xr.Dataset(
        {
            "draws": ((*BY_OUTPUT, "draw"), draws[:, :split]),
            "input_draws": (("scenario", "input", "draw"), draws[:, split:]),
        },
        {"input": labels(columns)},
    )
