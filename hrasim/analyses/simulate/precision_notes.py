"""What a reader of a simulation should be warned of."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.analyses.common.sampling_notes import remedy
from hrasim.errors import listed, quoted
from hrasim.notes import Note, Severity

_LOOSE_MEAN = 0.05
_LEAST_BEYOND = 10  # samples beyond a quantile


def simulation_notes(result: xr.Dataset, samples: int, can_aim: bool) -> Iterator[Note]:
    means, edges = result["mean"].values, result["histogram_edges"].values
    # An output of both signs may have a mean of 0, which no error is small beside.
    has_size = (means != 0) & ((edges[..., 0] >= 0) | (edges[..., -1] <= 0))
    errors = np.nan_to_num(result["mean_se"].values / np.where(has_size, np.abs(means), np.inf))
    s, o = np.unravel_index(errors.argmax(), errors.shape)
    if errors[s, o] > _LOOSE_MEAN:
        where = f"{quoted(result['output'].values[o])} ({result['scenario'].values[s]})"
        yield Note(
            "loose-mean",
            Severity.GRAVE,
            f"The mean of {where} has a standard error of {errors[s, o]:.0%}. {remedy(can_aim)}",
        )
    if result["uncertain"].values.any():
        yield from _quantile_notes(result["quantile"].values, samples)
    if "p_exceed" in result and ((result["p_exceed"] == 0) & (result["p_exceed_se"] > 0)).any():
        yield (
            Note(
                "limit-never-passed",
                Severity.CAUTION,
                "Where no sample passed a limit, its probability reads 0. That shows only that it is "
                f"below 3 in {samples:,}, with 95% confidence."
                + (" To estimate it, use sampler: importance." if can_aim else ""),
            )
        )


def _quantile_notes(levels: np.ndarray, samples: int) -> Iterator[Note]:
    tails = np.minimum(levels, 1 - levels)
    thin = (tails > 0) & (tails * samples < _LEAST_BEYOND)
    if samples < 1000:
        yield Note(
            "few-samples",
            Severity.GRAVE,
            f"{samples} samples are too few for a band. Use at least 1,000.",
        )
    elif thin.any():
        yield (
            Note(
                "thin-tail",
                Severity.GRAVE,
                f"Fewer than {_LEAST_BEYOND} samples lie beyond the quantile at "
                f"{listed(f'{level:.15g}' for level in levels[thin])}, so neither it nor its error "
                f"can be trusted. Use at least {_LEAST_BEYOND / tails[thin].min():.2g} samples.",
            )
        )
    if not tails.all():
        yield (
            Note(
                "extreme-quantiles",
                Severity.CAUTION,
                "The quantiles at 0 and 1 are the least and greatest values drawn. The true ones may "
                "lie far beyond them.",
            )
        )
