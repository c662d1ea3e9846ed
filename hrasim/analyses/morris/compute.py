"""Morris screening: how far an output moves when one factor at a time takes a large step."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sensitivity.designs import Design, Extent, Groups, Sensitivity
from hrasim.analyses.common.sensitivity.estimators import (
    SALIB,
    estimator_attribute,
    morris_estimator,
)
from hrasim.analyses.common.sensitivity.tail_variance import Spread, unseen
from hrasim.analyses.morris.trajectories import GRID, draw, outputs_along, statistics
from hrasim.engine.incremental_evaluation import EvaluationPlan
from hrasim.engine.memory import require_memory
from hrasim.engine.program_runner import Floats, StopFlag
from hrasim.engine.progress import watcher
from hrasim.engine.tail_probe import BEYOND
from hrasim.errors import listed
from hrasim.format.numbers import Domain
from hrasim.model.evaluation import Evaluation
from hrasim.notes import Note, Severity
from hrasim.study.study import Study, model_of
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Inputs

DEFAULT_TRAJECTORIES = 200
_TRAJECTORIES = Domain("a number of trajectories", 4, 10**6, whole=True)
_FEW_MOVES = 10
_WEAK = 0.1  # of the strongest factor's effect
_MUCH_UNSEEN = 0.25  # of the variance on the grid
_INDICES = ("mu", "mu_star", "mu_star_conf", "sigma")


class _Task(NamedTuple):
    route: EvaluationPlan
    design: Design


class _ScreeningJob(NamedTuple):
    trajectories: int
    seed: int


class _Screening(NamedTuple):
    spreads: list[Spread]
    indices: list[dict[str, Floats]]
    unreached: list[str]
    estimator: str


@public
def morris(
    study: Study,
    trajectories: int = DEFAULT_TRAJECTORIES,
    seed: int | None = None,
    outputs: Selection = None,
    scale: str = "log10",
    threads: int | None = None,
    client: Client = None,
    *,
    scenarios: Selection = None,
    groups: Groups = None,
) -> xr.Dataset:
    """Screen the uncertain factors by their elementary effects.

    An effect is the change in the output for each unit of a factor's probability. A factor with
    several columns moves them all at once, in random directions, so its effects have no sign.

    Parameters
    ----------
    study : Study
        From `load_study`.
    trajectories : int, default 200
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
        ``mu_star``, the mean size of the effects, with ``mu_star_conf``, ``mu`` and ``sigma``, by
        scenario, output and factor. The attribute ``estimator`` says whether SALib gave them, or
        hrasim's code for large designs.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> study = hrasim.load_study({"quantities": quantities})
    >>> hrasim.morris(study, scale="linear")["mu_star"].values.ravel().round(2)
    array([1., 3.])
    """
    model = model_of(study)
    frame = Sensitivity(model, outputs, scenarios, scale, groups)
    trajectories = arguments.checked("trajectories", trajectories, _TRAJECTORIES)
    job = _ScreeningJob(trajectories, arguments.chosen_seed(model, seed))
    workers = arguments.chosen_workers(threads, client)
    indices = {name: frame.zeros() for name in _INDICES}
    designs = frame.designs([_cuts(frame, name) for name in frame.scenarios])
    size = max((_bytes_needed(design, trajectories) for design in designs), default=0)
    require_memory(size, "Morris's design", "Use fewer trajectories, or group factors.")

    tasks = (
        _Task(
            EvaluationPlan.of(frame.recording.graph, list(d.cells), d.moving_together, 1),
            d.without_cells(),
        )
        for d in designs
    )
    unreached: set[str] = set()
    in_tails: set[str] = set()
    used: set[str] = set()
    with watcher.get().stage("Morris screening", len(designs)) as advance:
        screenings = workers.map(_screen, job, tasks, size) if designs else ()
        for design, screening in zip(designs, screenings, strict=True):
            used.add(screening.estimator)
            unreached.update(frame.owners[column].name for column in screening.unreached)
            for value, spread, found in zip(design.cells, *screening[:2], strict=True):
                if frame.is_defined(design, value, spread.extent):
                    frame.record(design, value, found, indices)
                    in_tails.update(
                        _acting_in_tails(frame, design, value, spread, found["mu_star"])
                    )
            advance(1)

    notes = list(frame.notes("Morris indices"))
    if unreached:
        notes.append(
            Note(
                "level-missed",
                Severity.CAUTION,
                f"Morris missed a level of {listed(sorted(unreached))}. Use more trajectories.",
            )
        )
    if in_tails:
        notes.append(
            Note(
                "morris-understates",
                Severity.CAUTION,
                f"Morris understates {listed(sorted(in_tails))}, which matters mostly beyond the outermost "
                "quantiles of its grid. Rank by Sobol indices.",
            )
        )
    result = frame.dataset(indices, "mu_star")
    for name in ("mu", "sigma"):
        result[name].attrs["comment"] = (
            "NaN for a factor with several columns: its steps have no sign."
        )
    settings: dict[str, Any] = {"seed": job.seed, "trajectories": trajectories} | frame.settings
    settings["estimator"] = estimator_attribute(used)
    return result.assign_attrs(attributes(model, "morris", notes, **settings))


def _bytes_needed(design: Design, trajectories: int) -> int:
    factors, columns = len(design.factors), len(design.columns)
    numbers = 12 * columns + 6 * (factors + 2) * len(design.cells)
    if morris_estimator(trajectories, factors, columns) == SALIB:
        numbers += 4 * (factors + 1) * columns
    return 8 * trajectories * numbers


def _acting_in_tails(
    frame: Sensitivity, design: Design, value: Value, seen: Spread, strengths: Floats
) -> list[str]:
    """Return the name of any factor that looks weak on Morris's grid, but holds much variance beyond it."""
    weak = [
        n for n, s in zip(design.factors, strengths, strict=True) if s < _WEAK * strengths.max()
    ]
    if not weak:
        return []
    missed = unseen(frame, design.cells[value][0], seen, round(BEYOND * GRID))
    return [missed.factor] if missed.variance > _MUCH_UNSEEN and missed.factor in weak else []


def _cuts(frame: Sensitivity, scenario: str) -> dict[str, tuple[float, ...]]:
    """Return where each column passes from one level to the next, at the weights' point values."""
    inputs, owners = Inputs(), frame.recording.factors_of_outputs()
    values = Evaluation(frame.model.scenarios[scenario], inputs)
    for output in frame.outputs:
        values.value(output)
    return {
        column: tuple(sorted({round(cut, 12) for cut in cuts} - {0, 1}))
        for column, cuts in inputs.cuts.items()
        if column in owners
        and not owners[column].members  # A linked level has no place in one column.
    }


def _screen(job: _ScreeningJob, task: _Task, stop: StopFlag) -> _Screening:
    """Draw one design's trajectories, follow its outputs along them, and return their statistics."""
    design = task.design
    estimator = morris_estimator(job.trajectories, len(design.factors), len(design.columns))
    paths = draw(design.cuts, task.route.groups, job.trajectories, job.seed, estimator)
    unreached = [
        column
        for column, cuts, row in zip(
            design.columns, design.cuts, np.hstack(list(paths.ends)), strict=True
        )
        if cuts and len(np.unique(np.searchsorted(cuts, row))) <= len(cuts)
    ]
    outputs = outputs_along(task.route, paths, stop)
    spreads, units = [], []
    for values in outputs:
        extent = Extent.of(values)
        unit = 1.0
        if extent.flaw(design.scale):
            values[:] = 0
        elif design.scale == "log10":
            values[:] = np.log10(values)
        else:
            unit = max(-extent.least, extent.greatest)
            values /= unit
        spreads.append(Spread(extent, unit * values.mean(), unit * values.std(), design.scale))
        units.append(unit)
    found = statistics(outputs, paths, task.route.groups, job.seed, estimator)

    # A factor that was seldom or never seen to act could still do so in a few steps of a hundred.
    could_have = BEYOND / job.trajectories * 2 * np.abs(np.diff(outputs)).max(axis=(1, 2))
    is_seldom = found["moves"] < min(_FEW_MOVES, job.trajectories / 4)
    found["mu_star_conf"] = np.maximum(found["mu_star_conf"], is_seldom * could_have[:, None])
    indices = [{name: unit * found[name][k] for name in _INDICES} for k, unit in enumerate(units)]
    return _Screening(spreads, indices, unreached, estimator)
