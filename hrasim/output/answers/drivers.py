"""Sentences on the factors that drive the uncertainty."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.tabulate.rankings import acting, ranked
from hrasim.results.ranking import ranking

_MOST_FACTORS = 3


def factors(cell: xr.Dataset) -> Iterator[str]:
    """From the Sobol indices of one scenario and output."""
    name = titles(cell, "output").popitem()[1]
    if reason := str(cell["reason"].item()):
        yield f"{name} has no Sobol ranking, because {reason}. Levers rank the conditions."
        return

    cell = ranked(cell, "ST")
    is_cpc, is_clear = cell["kind"].values == "cpc", (cell["ST"] > cell["ST_conf"]).values
    cpcs, others = (cell.isel(factor=is_clear & chosen) for chosen in (is_cpc, ~is_cpc))
    if not is_clear.any():
        yield f"No factor's part in the uncertainty of {name} stands clear of its error."
        return

    if cpcs.sizes["factor"] > 1:
        yield f"The CPCs that add most to the uncertainty in {name} are {_leaders(cpcs)}."
    elif cpcs.sizes["factor"]:
        yield f"The CPC that adds most to the uncertainty in {name} is {_leaders(cpcs)}."
    elif (is_cpc & acting(cell)).any():
        yield f"No CPC adds measurably to the uncertainty in {name}."
    else:
        yield f"No uncertain CPC acts on {name}."

    if others.sizes["factor"]:
        yield _beside_cpcs(others, cpcs) if cpcs.sizes["factor"] else _alone(others)
    yield f"These are total Sobol indices on the {cell.attrs['scale']} scale, with 95% intervals."


def _beside_cpcs(others: xr.Dataset, cpcs: xr.Dataset) -> str:
    (total, conf), (totals, confs) = _indices(others.isel(factor=0)), _indices(cpcs)
    if total - conf > (totals + confs).max() + TIE:
        return f"Stronger than any CPC is {_leaders(others, 1)}."
    if total + conf >= totals[0] - confs[0] - TIE:
        return f"About as strong as the first CPC is {_leaders(others, 1)}."
    return f"The strongest other factor is {_leaders(others, 1)}."


def _alone(others: xr.Dataset) -> str:
    first = others.isel(factor=0)
    if first["S1"] - first["S1_conf"] > 0.5 + TIE:
        return f"Most of its uncertainty comes from {_leaders(others, 1)}."
    return f"What adds most to its uncertainty is {_leaders(others)}."


def _indices(cell: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    return cell["ST"].values, cell["ST_conf"].values


def _leaders(cell: xr.Dataset, most: int = _MOST_FACTORS) -> str:
    """The first few factors, and any that cannot be told apart from the next."""
    labels, (total, conf) = list(titles(cell, "factor").values()), _indices(cell)
    named = [f"{labels[k]} ({digits.index(total[k], conf[k])})" for k in range(len(labels))][:most]
    tied = np.flatnonzero(ranking(total, conf)[1])
    doubts = [f"{labels[k]} cannot be told apart from {labels[k + 1]}" for k in tied if k < most]
    return "; ".join([listed(named), *doubts])
