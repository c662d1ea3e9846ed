"""The whole job."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client
from hrasim.analyses.common.datasets import attributes
from hrasim.analyses.common.public import public, quietly
from hrasim.analyses.common.sensitivity.estimators import importing_salib
from hrasim.analyses.decide.compute import decide
from hrasim.analyses.disagreement.compute import disagreement
from hrasim.analyses.evaluate.compute import evaluate
from hrasim.analyses.levers.compute import levers
from hrasim.analyses.morris.compute import morris
from hrasim.analyses.plan import Task, noun, plan
from hrasim.analyses.robustness.compute import NOT_RUN, robustness
from hrasim.analyses.shapley.compute import shapley
from hrasim.analyses.simulate.compute import simulate
from hrasim.analyses.simulate.prior import draws_for
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.compute import sobol
from hrasim.analyses.steps.compute import rank_steps
from hrasim.errors import StudyError
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.results.about import notes_of
from hrasim.study.study import Study, model_of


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
    sampler: str | None = None,
) -> xr.DataTree:
    """Do every analysis, each within a fixed allowance of work.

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
    sampler : {"random", "sobol"}, optional
        For the bands and the variants. The default is the study's own.

    Returns
    -------
    xarray.DataTree
        With the children ``point``, ``bands``, ``sobol``, ``morris``, ``levers``, ``steps`` and
        ``robustness``; ``shapley`` if the study has correlations, ``disagreement`` if its experts
        differ, and ``decision`` if it has economics. A warning names any that a large study lacks.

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
    planned = plan(model, arguments.chosen_samples(samples, model.defaults.samples))
    with importing_salib() if planned.factors else nullcontext():
        bands = quietly(simulate)(
            study, samples, limits=limits, rtol=rtol, sampler=sampler, **shared
        )
    outputs, notes = _ranked_outputs(model, bands, planned.outputs)
    main, taken = Bands(bands).main_output.name, bands.attrs["samples"]

    def ranking(analysis: Callable[..., xr.Dataset]) -> Callable[[Task], xr.Dataset]:
        return lambda task: quietly(analysis)(
            study, task.samples, outputs=outputs, scenarios=first(task), **shared
        )

    def first(task: Task) -> list[str]:
        return list(model.scenarios)[: task.breadth]

    def draws(task: Task) -> int:
        return draws_for(task.samples, bands)

    analyses: dict[str, Callable[[Task], xr.Dataset]] = {
        "sobol": ranking(sobol),
        "morris": ranking(morris),
        "levers": lambda task: quietly(levers)(study, draws(task), outputs=outputs, **shared),
        "steps": lambda task: quietly(rank_steps)(
            study, draws(task), scenarios=first(task), **shared
        ),
        "shapley": ranking(shapley),
        "disagreement": lambda task: quietly(disagreement)(
            study, draws(task), output=main, **shared
        ),
        "decision": lambda task: quietly(decide)(
            study, draws(task) if task.cut else taken, **shared
        ),
        "robustness": lambda task: quietly(robustness)(
            study,
            min(taken, draws(task)),
            outputs=main,
            limits=limits,
            automatic=task.breadth,
            sampler=sampler,
            **shared,
        ),
    }
    parts, notes = {"point": quietly(evaluate)(study), "bands": bands}, notes + planned.notes
    for name in (name for name in analyses if name in planned.tasks):
        try:
            parts[name] = analyses[name](planned.tasks[name])
        except (StudyError, MemoryError) as error:
            notes.append(
                f"This run lacks {noun(name)}, which failed. {str(error) or 'Memory ran out.'}".replace(
                    "\n", " "
                )
            )
    for name, part in parts.items():
        # A variant's doubts are not the study's, and so stay in their own part.
        notes += [
            note for note in notes_of(part) if name != "robustness" or note.startswith(NOT_RUN)
        ]
    settings = {name: bands.attrs[name] for name in ("seed", "samples", "sampler")}
    root = xr.Dataset(
        attrs=attributes(model, "run", notes, **settings) | {"study": bands.attrs["study"]}
    )
    for part in parts.values():
        part.attrs["study"] = root.attrs["study"]
    return xr.DataTree.from_dict({"/": root, **parts})


def _ranked_outputs(model: Model, bands: xr.Dataset, count: int) -> tuple[list[str], list[str]]:
    """With a note if some are left out."""
    outputs = list(model.headline.outputs)
    if len(outputs) == count:
        return outputs, []
    means = bands["mean"].sel(scenario=BASELINE, output=outputs).values
    order = np.arange(len(outputs)) if model.headline.main else np.argsort(-means, kind="stable")
    which = f"first {count}" if model.headline.main else f"{count} highest"
    note = (
        f"Factors and levers are ranked for the {which} of {len(outputs):,} "
        "headline outputs. Ask sobol, morris or levers for the others."
    )
    return [outputs[k] for k in sorted(order[:count])], [note]
