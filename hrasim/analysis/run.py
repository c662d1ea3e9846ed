"""The whole job."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis.arguments import Client
from hrasim.analysis.decide import decide
from hrasim.analysis.disagreement import disagreement
from hrasim.analysis.evaluate import evaluate
from hrasim.analysis.levers import levers
from hrasim.analysis.morris import morris
from hrasim.analysis.prior import draws_for
from hrasim.analysis.public import public, quietly
from hrasim.analysis.results import attributes
from hrasim.analysis.robustness import NOT_RUN, robustness
from hrasim.analysis.shapley import shapley
from hrasim.analysis.simulate import simulate
from hrasim.analysis.sobol import sobol
from hrasim.analysis.steps import rank_steps
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.results.about import notes_of
from hrasim.results.bands import Bands
from hrasim.study.study import Study, model_of

_MOST_RANKED_OUTPUTS = 20
_MOST_RANKED_CASES = 60
_SAMPLES_FOR_A_RANKING = 100_000
_SAMPLES_FOR_A_VARIANT = 50_000
_MOST_AUTOMATIC_VARIANTS = 6


@public
def run(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Client = None,
    *,
    limits: float | Iterable[float] | None = None,
    rtol: float | None = None,
) -> xr.DataTree:
    """Do every analysis.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, optional
        For `simulate` and `decide`; the others take their defaults. The default is the study's own.
    seed : int, optional
        The default is the study's own.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    limits : float or list of float, optional
        Adds the probability of exceeding each. The default is the study's own.
    rtol : float, optional
        Stop once the standard error of every mean and quantile is this fraction of it.
        `samples` is then the most to take, 1e8 by default.

    Returns
    -------
    xarray.DataTree
        With the children ``point``, ``bands``, ``sobol``, ``morris``, ``levers``, ``steps`` and
        ``robustness``,
        ``shapley`` if the study has correlations, ``disagreement`` if its experts differ,
        and ``decision`` if it has economics.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> study = hrasim.load_study({"quantities": quantities})
    >>> result = hrasim.run(study, samples=100_000)
    >>> round(result["bands"]["mean"].sel(output="y").item(), 1)
    2.0
    """
    model = model_of(study)
    shared: dict[str, Any] = {"seed": seed, "threads": threads, "client": client}
    bands = quietly(simulate)(study, samples, limits=limits, rtol=rtol, **shared)
    outputs, scenarios, notes = _ranked_cases(model, bands)
    parts = {
        "point": quietly(evaluate)(study),
        "bands": bands,
        "sobol": quietly(sobol)(study, outputs=outputs, scenarios=scenarios, **shared),
        "morris": quietly(morris)(study, outputs=outputs, scenarios=scenarios, **shared),
        "levers": quietly(levers)(
            study, draws_for(_SAMPLES_FOR_A_RANKING, bands), outputs=outputs, **shared
        ),
        "steps": quietly(rank_steps)(
            study, draws_for(_SAMPLES_FOR_A_RANKING, bands), scenarios=scenarios, **shared
        ),
    }
    if model.has_correlations:
        parts["shapley"] = quietly(shapley)(study, outputs=outputs, scenarios=scenarios, **shared)
    if any(part.has_disagreements for part in model.baseline.parts):
        parts["disagreement"] = quietly(disagreement)(
            study,
            draws_for(_SAMPLES_FOR_A_VARIANT, bands),
            output=Bands(bands).main_output.name,
            **shared,
        )
    if model.goal and len(model.scenarios) > 1:
        parts["decision"] = quietly(decide)(study, bands.attrs["samples"], **shared)
    notes += [note for part in parts.values() for note in notes_of(part)]
    # A variant's doubts are not the study's, and so stay in their own part.
    parts["robustness"] = quietly(robustness)(
        study,
        min(bands.attrs["samples"], draws_for(_SAMPLES_FOR_A_VARIANT, bands)),
        outputs=Bands(bands).main_output.name,
        limits=limits,
        automatic=_MOST_AUTOMATIC_VARIANTS,
        **shared,
    )
    notes += [note for note in notes_of(parts["robustness"]) if note.startswith(NOT_RUN)]
    settings = {name: bands.attrs[name] for name in ("seed", "samples")}
    root = xr.Dataset(
        attrs=attributes(model, "run", notes, **settings) | {"study": bands.attrs["study"]}
    )
    for part in parts.values():
        part.attrs["study"] = root.attrs["study"]
    return xr.DataTree.from_dict({"/": root, **parts})


def _ranked_cases(model: Model, bands: xr.Dataset) -> tuple[list[str], list[str], list[str]]:
    """The outputs and scenarios to rank, and a note on any that are left out to save time."""
    outputs, scenarios, notes = list(model.headline.outputs), list(model.scenarios), []
    if len(outputs) > _MOST_RANKED_OUTPUTS:
        means = bands["mean"].sel(scenario=BASELINE, output=outputs).values
        order = (
            np.arange(len(outputs)) if model.headline.main else np.argsort(-means, kind="stable")
        )
        highest = order[:_MOST_RANKED_OUTPUTS]
        which = f"first {len(highest)}" if model.headline.main else f"{len(highest)} highest"
        notes.append(
            f"Factors and levers are ranked for the {which} of {len(outputs):,} "
            "headline outputs. Ask sobol, morris or levers for the others."
        )
        outputs = [outputs[k] for k in sorted(highest)]
    if len(outputs) * len(scenarios) > _MOST_RANKED_CASES:
        scenarios = [BASELINE]
        notes.append(
            "Factors and steps are ranked for the baseline alone, as there are many scenarios."
        )
    return outputs, scenarios, notes
