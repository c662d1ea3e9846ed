"""A note on HEPs that lie outside the interval of their own control mode."""

from collections.abc import Collection

import xarray as xr

from hrasim.errors import listed, quoted
from hrasim.model.scenario import BASELINE

_MOST_NAMED = 3
_ROUND_OFF = 1e-9


def outside_mode_note(points: xr.Dataset, steps: Collection[str]) -> str:
    """Name the baseline's steps that do, in a result of `evaluate`. Empty if there are none.

    A branch is not held to its mode, since its HEP comes from its steps.
    """
    if "mode_low" not in points:
        return ""
    baseline = points.sel(scenario=BASELINE)
    columns = (baseline[name].values for name in ("output", "point", "mode_low", "mode_high"))
    outside = [
        f"{quoted(name)} ({hep:.3g}, against {low:.3g} to {high:.3g})"
        for name, hep, low, high in zip(*columns, strict=True)
        if name in steps and (hep < low * (1 - _ROUND_OFF) or hep > high * (1 + _ROUND_OFF))
    ]
    if not outside:
        return ""
    if len(outside) > _MOST_NAMED:
        outside[_MOST_NAMED:] = [f"{len(outside) - _MOST_NAMED:,} more"]
    return (
        f"The point value lies outside the interval of its own control mode for {listed(outside)}. "
        "The method's formula gives the HEP, and the mode does not bound it, so quote one or the other."
    )
