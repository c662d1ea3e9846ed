"""Sobol indices: how much of an output's variance each factor causes."""

import functools

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sensitivity import saltelli
from hrasim.analyses.common.sensitivity.designs import Design, Groups, Sensitivity
from hrasim.analyses.common.sensitivity.variance_shares import (
    DEFAULT_SAMPLES,
    Estimator,
    variance_shares,
)
from hrasim.engine.incremental_evaluation import PathEvaluator
from hrasim.engine.program_runner import Floats
from hrasim.study.study import Study, model_of


@public
def sobol(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    outputs: Selection = None,
    scale: str = "log10",
    second_order: bool = False,
    threads: int | None = None,
    client: Client = None,
    *,
    scenarios: Selection = None,
    groups: Groups = None,
) -> xr.Dataset:
    """Rank the uncertain factors by the variance that they cause.

    Factors that `correlations` link count as one. `shapley` ranks them apart.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, default 16,384
        Rounded up to a power of two.
    seed : int, optional
        The default is the study's own.
    outputs : str or list of str, optional
        The default is the study's headline.
    scale : {"log10", "linear"}
        The scale of the output. A number that can be 0 or negative is always on the linear one.
    second_order : bool
        Whether to rank pairs too.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    scenarios : str or list of str, optional
        The default is every scenario.
    groups : dict, optional
        Joins factors under new names, as in ``{"nominal values": "nominal/*"}``.

    Returns
    -------
    xarray.Dataset
        ``S1`` and ``ST`` by scenario, output and factor, each with ``_conf``, the half-width of its
        95% interval. An undefined index is NaN, and ``reason`` says why. The attribute
        ``estimator`` says whether SALib gave the indices, or hrasim's code for large designs.
        Those describe the prior. With evidence, ``S1_posterior`` is each factor's first-order share
        of the posterior's variance. Evidence makes factors depend on each other, so these shares
        may sum to more than 1. Where one is NaN, ``S1_posterior_reason`` says why.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> study = hrasim.load_study({"quantities": quantities})
    >>> hrasim.sobol(study, scale="linear")["ST"].values.ravel().round(2)
    array([0.1, 0.9])
    """
    frame = Sensitivity(model_of(study), outputs, scenarios, scale, groups)
    indices = {"S1": 1, "ST": 1} | ({"S2": 2} if second_order else {})
    estimator = Estimator(
        "Sobol", "indices", indices, functools.partial(_analyse, bool(second_order))
    )
    workers = arguments.chosen_workers(threads, client)
    return variance_shares(frame, estimator, "ST", samples, seed, workers)


def _analyse(
    second_order: bool,
    walker: PathEvaluator,
    base: Floats,
    design: Design,
    rng: np.random.Generator,
) -> list[saltelli.Scramble]:
    return saltelli.analyse_scramble(walker, base, design.scale, second_order)
