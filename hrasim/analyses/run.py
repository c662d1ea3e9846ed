"""The whole job."""

import functools
from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client
from hrasim.analyses.common.datasets import DESCRIBES_PRIOR, attributes
from hrasim.analyses.common.public import public, quietly
from hrasim.analyses.common.sensitivity.estimators import importing_salib
from hrasim.analyses.evaluate.compute import evaluate
from hrasim.analyses.plan import plan
from hrasim.analyses.registry import part_name
from hrasim.analyses.simulate.compute import simulate
from hrasim.analyses.simulate.prior import draws_for
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.stage import RunContext
from hrasim.engine.progress import early_result_listener, watcher
from hrasim.errors import StudyError
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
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
    sampler : {"random", "sobol", "importance"}, optional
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
    sampling: dict[str, Any] = {"seed": seed, "threads": threads, "client": client}
    planned = plan(model, arguments.chosen_samples(samples, model.defaults.samples))
    stages = [(analysis, stage, share) for analysis, stage, share in planned.stages if share]
    watcher.get().begin_analysis(0, 1 + len(stages))
    with importing_salib() if planned.size.factors else nullcontext():
        bands = quietly(simulate)(
            study, samples, limits=limits, rtol=rtol, sampler=sampler, **sampling
        )
    if listener := early_result_listener.get():
        listener(_whole_result(model, {part_name("simulate"): bands}, []))
    outputs, notes = _ranked_outputs(model, bands, len(planned.size.outputs))
    context = RunContext(
        sampling=sampling,
        scenarios=list(model.scenarios),
        ranked_outputs=outputs,
        main_output=Bands(bands).main_output.name,
        samples=bands.attrs["samples"],
        draws_for=functools.partial(draws_for, bands=bands),
        limits=limits,
        sampler=sampler,
    )

    # No run is without these two. Any other analysis may be cut, be left out or fail.
    points = quietly(evaluate)(study)
    parts = {part_name("evaluate"): points, part_name("simulate"): bands}
    notes += planned.notes
    notes_of_parts = [*notes_of(points), *notes_of(bands)]
    for done, (analysis, stage, allotment) in enumerate(stages, 1):
        watcher.get().begin_analysis(done, 1 + len(stages))
        if listener and not any(later.bears_on_other_plots for _, later, _ in stages[done - 1 :]):
            listener(_whole_result(model, parts, []))
        try:
            part = quietly(analysis.function)(study, **stage.arguments(context, allotment))
        except (StudyError, MemoryError) as error:
            reason = str(error).replace("\n", " ") or "Memory ran out."
            text = f"This run lacks {stage.noun}, which failed. {reason}"
            notes.append(Note("analysis-failed", Severity.GRAVE, text))
        else:
            parts[analysis.part] = part
            notes_of_parts += filter(stage.concerns_the_run, notes_of(part))

    # A run leads with the posterior, and labels what is the prior's where it shows it.
    notes += [note for note in notes_of_parts if note.code != DESCRIBES_PRIOR]
    return _whole_result(model, parts, notes)


def _whole_result(model: Model, parts: dict[str, xr.Dataset], notes: list[Note]) -> xr.DataTree:
    bands = parts[part_name("simulate")]
    settings = {name: bands.attrs[name] for name in ("seed", "samples", "sampler")}
    root = xr.Dataset(attrs=attributes(model, "run", notes, **settings))
    for dataset in (root, *parts.values()):
        dataset.attrs["study"] = bands.attrs["study"]
    return xr.DataTree.from_dict({"/": root, **parts})


def _ranked_outputs(model: Model, bands: xr.Dataset, count: int) -> tuple[list[str], list[Note]]:
    """Return the `count` headline outputs to rank factors for, and a note if there are more."""
    outputs = list(model.headline.outputs)
    if len(outputs) == count:
        return outputs, []
    means = bands["mean"].sel(scenario=BASELINE, output=outputs).values
    order = np.arange(len(outputs)) if model.headline.main else np.argsort(-means, kind="stable")
    which = f"first {count}" if model.headline.main else f"{count} highest"
    text = (
        f"Factors and levers are ranked for the {which} of {len(outputs):,} "
        "headline outputs. Ask sobol, morris or levers for the others."
    )
    return [outputs[k] for k in sorted(order[:count])], [
        Note("outputs-not-ranked", Severity.CAUTION, text)
    ]
