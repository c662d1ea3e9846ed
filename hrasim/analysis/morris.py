"""Morris screening: how far an output moves when one factor at a time takes a large step."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from SALib.analyze import morris as salib_analysis
from SALib.sample import morris as salib_sampling

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.designs import Design, Extent, Groups, Sensitivity
from hrasim.analysis.results import attributes
from hrasim.engine.machine import Floats, Machine, StopFlag
from hrasim.engine.memory import require_memory
from hrasim.engine.progress import watcher
from hrasim.errors import listed
from hrasim.model.outputs import ScenarioModel
from hrasim.reading.numbers import Quantity
from hrasim.study.structure import Study
from hrasim.symbolic.program import Program, assemble
from hrasim.uncertainty.inputs import Inputs

DEFAULT_TRAJECTORIES = 200
_TRAJECTORIES = Quantity("a number of trajectories", 4, 10**6, whole=True)
_GRID = 20
_INDICES = ("mu", "mu_star", "mu_star_conf", "sigma")


class _Task(NamedTuple):
    program: Program
    design: Design


class _Job(NamedTuple):
    trajectories: int
    seed: int
    scale: str


class _Screening(NamedTuple):
    extents: list[Extent]
    indices: list[dict[str, Floats]]
    unreached: list[str]


def morris(
    study: Study,
    trajectories: int = DEFAULT_TRAJECTORIES,
    seed: int | None = None,
    outputs: Selection = None,
    scale: str = "log10",
    threads: int | None = None,
    client: Any = None,
    *,
    scenarios: Selection = None,
    groups: Groups = None,
) -> xr.Dataset:
    """Elementary effects, per whole range of each factor's quantiles.

    A factor with several columns moves them all at once, in random directions. Its effects have
    no sign, so it has a `mu_star` but no `mu` or `sigma`.
    """
    frame = Sensitivity(study, outputs, scenarios, scale, groups)
    trajectories = arguments.checked("trajectories", trajectories, _TRAJECTORIES)
    job = _Job(trajectories, arguments.chosen_seed(study, seed), scale)
    workers = arguments.chosen_workers(threads, client)
    indices = {name: frame.zeros() for name in _INDICES}
    designs = frame.designs([_cuts(frame, name) for name in frame.scenarios])
    sizes = ((len(d.factors) + 2) * (8 * len(d.columns) + 3 * len(d.cells)) for d in designs)
    size = 8 * trajectories * max(sizes, default=0)
    require_memory(size, "Morris's design", "Use fewer trajectories, or group factors.")

    tasks = (_Task(assemble(frame.model.graph, list(d.cells)), d.without_cells()) for d in designs)
    unreached: set[str] = set()
    with watcher.get().stage("Morris screening", len(designs)) as advance:
        screenings = workers.map(_screen, job, tasks, size) if designs else ()
        for design, screening in zip(designs, screenings, strict=True):
            unreached.update(frame.owners[column].name for column in screening.unreached)
            for value, extent, found in zip(design.cells, *screening[:2], strict=True):
                if frame.is_defined(design, value, extent):
                    frame.record(design, value, found, indices)
            advance(1)

    notes = list(frame.notes("Morris indices"))
    if unreached:
        notes.append(
            f"Morris missed a level of {listed(sorted(unreached))}. Use more trajectories."
        )
    result = frame.dataset(indices, "mu_star")
    for name in ("mu", "sigma"):
        result[name].attrs["comment"] = (
            "NaN for a factor with several columns: its steps have no sign."
        )
    settings = {"seed": job.seed, "trajectories": trajectories, "scale": scale}
    return result.assign_attrs(attributes(study, "morris", notes, **settings))


def _cuts(frame: Sensitivity, scenario: str) -> dict[str, tuple[float, ...]]:
    """Where each column passes from one level to the next, at the point values of the weights."""
    inputs = Inputs()
    model = ScenarioModel(frame.study._scenarios[scenario], inputs)
    with np.errstate(all="ignore"):
        for output in frame.outputs:
            model.value(output)
    return {
        column: tuple(sorted({round(cut, 12) for cut in cuts} - {0, 1}))
        for column, cuts in inputs.cuts.items()
    }


def grid_points(cuts: Iterable[float], size: int) -> Floats:
    """Evenly spaced interior quantiles, with the nearest moved into any level that they miss."""
    edges = np.array([0.0, *cuts, 1.0])
    points = (np.arange(size) + 0.5) / size
    places = np.arange(len(edges) - 1)
    # Each level's first point, pushed along so that every level has one.
    starts = np.maximum.accumulate(np.searchsorted(points, edges[:-1]) - places)
    starts = np.minimum(starts, size - len(places)) + places
    level = np.searchsorted(starts, np.arange(size), side="right") - 1
    low, high = edges[level], edges[level + 1]
    nudged = np.clip(points, low + 1e-9 * (high - low), high - 1e-9 * (high - low))  # off the cuts
    return np.where(np.abs(nudged - points) < 1e-8, nudged, (low + high) / 2)


def _screen(job: _Job, task: _Task, stop: StopFlag) -> _Screening:
    design, problem = task.design, task.design.problem
    if len(design.factors) == 1:  # SALib cannot take one group, so add one that does nothing.
        spare = {"names": "", "bounds": [0.0, 1.0], "groups": ""}
        problem = {key: [*problem[key], item] for key, item in spare.items()}
        problem["num_vars"] = len(design.columns) + 1
    size = max(_GRID, *(len(cuts) + 1 + (len(cuts) + 1) % 2 for cuts in design.cuts))
    rng = np.random.default_rng(job.seed)
    steps = salib_sampling.sample(problem, job.trajectories, size, seed=rng)
    places = np.rint(steps.T * (size - 1)).astype(int)
    points = np.array(
        [grid_points(cuts, size)[row] for cuts, row in zip(design.cuts, places, strict=False)]
    )
    unreached = [
        column
        for column, cuts, row in zip(design.columns, design.cuts, points, strict=True)
        if len(np.unique(np.searchsorted(cuts, row))) <= len(cuts)
    ]
    outputs = Machine(task.program, len(steps), stop).evaluate(points)
    extents = [Extent.of(values) for values in outputs]
    signed = np.array([1.0 if len(columns) == 1 else np.nan for columns in design.factors.values()])

    def analyse(values: Floats, extent: Extent) -> dict[str, Floats]:
        if extent.flaw(job.scale):
            return {}
        unit = 1.0 if job.scale == "log10" else extent.greatest
        values = np.log10(values) if job.scale == "log10" else values / unit
        rng = np.random.default_rng(job.seed)
        found = salib_analysis.analyze(problem, steps, values, num_levels=size, seed=rng)
        kept = {name: unit * np.asarray(found[name])[: len(signed)] for name in _INDICES}
        return kept | {"mu": kept["mu"] * signed}

    return _Screening(extents, list(map(analyse, outputs, extents)), unreached)
