"""Shapley effects: each factor's fair share of an output's variance."""

import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sensitivity.designs import Groups, Sensitivity
from hrasim.analyses.common.sensitivity.variance_shares import (
    DEFAULT_SAMPLES,
    Estimator,
    variance_shares,
)
from hrasim.analyses.shapley import shapley_estimator
from hrasim.study.study import Study, model_of


@public
def shapley(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    outputs: Selection = None,
    scale: str = "log10",
    threads: int | None = None,
    client: Client = None,
    *,
    scenarios: Selection = None,
    groups: Groups = None,
) -> xr.Dataset:
    """Share the variance out among the uncertain factors, linked or not.

    Each factor gets what it causes alone, and a fair part of what it causes with others, whether
    they interact or are correlated. The effects of the factors that act on an output sum to 1.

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
        ``shapley`` by scenario, output and factor, and ``shapley_conf``, the half-width of its 95%
        interval. An undefined effect is NaN, and ``reason`` says why. Those describe the prior. With
        evidence there is ``S1_posterior`` too, as from `sobol`, but for each linked factor apart.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> linked = [{"between": ["quantities/a", "quantities/b"], "correlation": 1}]
    >>> study = hrasim.load_study({"quantities": quantities, "correlations": linked})
    >>> hrasim.shapley(study, scale="linear")["shapley"].values.ravel().round(2)
    array([0.5, 0.5])
    """
    frame = Sensitivity(model_of(study), outputs, scenarios, scale, groups, unlinked=True)
    estimator = Estimator("Shapley", "effects", {"shapley": 1}, shapley_estimator.analyse_scramble)
    workers = arguments.chosen_workers(threads, client)
    return variance_shares(frame, estimator, "shapley", samples, seed, workers)
