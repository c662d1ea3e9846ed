"""What a reader of a simulation should be warned of."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.analysis.results import BY_OUTPUT
from hrasim.errors import quoted

_OFTEN_CAPPED = 0.01
_LOOSE_MEAN = 0.05


def _worst_cell(values: xr.DataArray) -> tuple[float, str]:
    """The greatest value over scenarios and outputs, and where it is, in words."""
    array = np.nan_to_num(values.transpose(*BY_OUTPUT).values)
    s, o = np.unravel_index(array.argmax(), array.shape)
    return array[s, o], f"{quoted(values['output'].values[o])} ({values['scenario'].values[s]})"


def simulation_notes(result: xr.Dataset, samples: int, has_shares: bool) -> Iterator[str]:
    capped, where = _worst_cell(result["capped"])
    if capped < _OFTEN_CAPPED:
        capped, where = _worst_cell(result["capped_within"])
    if capped >= _OFTEN_CAPPED:
        yield (
            f"A probability passed 1 and was capped in {capped:.1%} of samples, at or under {where}. "
            "The method is beyond its range there."
            + " A sample counts if this happens in any of its encounters, however rare."
            * has_shares
        )
    error, where = _worst_cell(result["mean_se"] / result["mean"].where(result["mean"] > 0))
    if error > _LOOSE_MEAN:
        yield f"The mean of {where} has a standard error of {error:.0%}. Use more samples."
    elif samples < 1000 and (result["sd"] != 0).any():
        yield f"{samples} samples are too few for a band. Use at least 1,000."
    if "p_exceed" in result and ((result["p_exceed"] == 0) & (result["sd"] > 0)).any():
        yield (
            "Where no sample passed a limit, its probability and standard error read 0. That shows "
            f"only that it is below {3 / samples:.1g}, with 95% confidence."
        )
