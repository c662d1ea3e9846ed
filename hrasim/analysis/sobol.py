"""Sobol indices: how much of an output's variance each factor causes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.analysis import arguments, saltelli
from hrasim.analysis.arguments import Client, Selection
from hrasim.analysis.designs import Design, Extent, Groups, Sensitivity
from hrasim.analysis.public import public
from hrasim.analysis.results import attributes
from hrasim.analysis.simulation_notes import doubt_notes
from hrasim.analysis.unseen import Spread, unseen
from hrasim.engine.doubts import Doubt
from hrasim.engine.machine import Floats, Machine, StopFlag
from hrasim.engine.memory import require_memory
from hrasim.engine.progress import watcher
from hrasim.engine.tails import BEYOND, FEW
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError
from hrasim.study.study import Study, model_of
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import Program, assemble

DEFAULT_SAMPLES = 16_384
_UNCONVERGED = 0.05
_NOTICEABLE = 0.01  # of the variance
_OUTPUT_NUMBERS = 2**23  # how many a task holds at a time


class _Job(NamedTuple):
    program: Program
    factors: list[list[int]]
    size: int
    seed: int
    scale: str
    second_order: bool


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
        95% interval. An undefined index is NaN, and ``reason`` says why.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> study = hrasim.load_study({"quantities": quantities})
    >>> hrasim.sobol(study, scale="linear")["ST"].values.ravel().round(2)
    array([0.1, 0.9])
    """
    model = model_of(study)
    frame = Sensitivity(model, outputs, scenarios, scale, groups)
    asked = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    samples = max(saltelli.LEAST_SAMPLES, 1 << (asked - 1).bit_length())
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    names = ["S1", "ST", "S2"][: 2 + bool(second_order)]
    indices = {n + end: frame.zeros(1 + (n == "S2")) for n in names for end in ("", "_conf")}

    parts = [part for design in frame.designs() for part in _parts(frame, design, samples)]
    doubted: list[tuple[str, Doubt]] = []
    with watcher.get().stage("Sobol indices", len(parts)) as advance:
        for design, values, size in parts:
            program = assemble(frame.recording.graph, values)
            job = _Job(
                program, list(design.factors.values()), size, seed, design.scale, bool(second_order)
            )
            scrambles = []
            for found in _run(job, samples // size, workers):
                scrambles.append(found)
                advance(size / samples)
            for value, own in zip(values, zip(*scrambles, strict=True), strict=True):
                doubted += _record(frame, design, value, list(own), samples, indices)
    for name in ("S2", "S2_conf") if second_order else ():
        np.einsum("...ii->...i", indices[name])[:] = np.nan

    result = frame.dataset(indices, "ST")
    notes = [
        *frame.notes("Sobol indices"),
        *_convergence_notes(frame, indices),
        *doubt_notes(doubted),
    ]
    if samples != asked:
        notes.append(f"Sobol's {asked:,} samples were rounded up to {samples:,}, a power of two.")
    return result.assign_attrs(
        attributes(model, "sobol", notes, seed=seed, samples=samples, **frame.settings)
    )


def _parts(
    frame: Sensitivity, design: Design, samples: int
) -> Iterator[tuple[Design, list[Value], int]]:
    """The design's outputs, as many at a time as fit, and the size of its scrambles."""
    if len(design.columns) > saltelli.MOST_COLUMNS:
        raise StudyError(
            f"Sobol indices take at most {saltelli.MOST_COLUMNS:,} uncertain numbers for an output, "
            f"not {len(design.columns):,}. Fix some of them, or analyse a smaller task."
        )
    size = saltelli.scramble_size(samples, len(design.columns), len(design.factors))
    at_once = max(1, _OUTPUT_NUMBERS // (size * (2 * len(design.factors) + 2)))
    values = list(design.cells)
    for start in range(0, len(values), at_once):
        yield design, values[start : start + at_once], size


def _run(job: _Job, scrambles: int, workers: Workers) -> Iterator[list[saltelli.Scramble]]:
    kept = 600 + 8 * len(job.factors) ** (1 + job.second_order)
    work = f"Keeping the indices of {scrambles:,} scrambles"
    require_memory(4 * kept * scrambles * job.program.stores, work, "Use fewer samples or factors.")
    return workers.map(_scramble, job, range(scrambles), task_bytes=16 * _OUTPUT_NUMBERS)


def _scramble(job: _Job, number: int, stop: StopFlag) -> list[saltelli.Scramble]:
    rng = np.random.default_rng([job.seed, number])
    base = saltelli.base_points(len(job.program.columns), job.size, rng)
    function = Machine(job.program, job.size, stop).evaluate
    return saltelli.analyse_scramble(function, base, job.factors, job.scale, job.second_order)


def _record(
    frame: Sensitivity,
    design: Design,
    value: Value,
    scrambles: list[saltelli.Scramble],
    samples: int,
    indices: dict[str, Floats],
) -> Iterator[tuple[str, Doubt]]:
    """Gives a doubt if the samples missed enough variance to put the indices out."""
    extent = Extent.merged([scramble.extent for scramble in scrambles])
    if not frame.is_defined(design, value, extent):
        return
    found = saltelli.pooled(scrambles)
    if found is None:
        for cell in design.cells[value]:
            frame.reasons[cell] = "the output varies too rarely for this many samples"
        return

    if len(design.factors) > 1:
        sds = np.array([scramble.sd for scramble in scrambles])
        sd = sds.max() * np.sqrt(np.mean((sds / sds.max()) ** 2))
        seen = Spread(
            extent, float(np.nanmean([scramble.mean for scramble in scrambles])), sd, design.scale
        )
        missed = unseen(frame, value, seen, samples)
        if missed.variance > _UNCONVERGED:
            yield f"the Sobol indices of {frame.where(design.cells[value])}", Doubt(*missed)

        # Scrambles that never saw a factor act agree perfectly, and so show no error.
        furthest = np.abs(seen.scores(np.array(extent[:2]))).max()
        could_hold = min(missed.variance + BEYOND / samples * furthest**2, 1)
        seldom = np.sum([scramble.moves for scramble in scrambles], axis=0) < FEW
        least = min(missed.variance, 1) if missed.variance > _NOTICEABLE else 0.0
        for name in ("S1_conf", "ST_conf"):
            found[name] = np.maximum(found[name], np.where(seldom, could_hold, least))
    frame.record(design, value, found, indices)


def _convergence_notes(frame: Sensitivity, indices: dict[str, Floats]) -> Iterator[str]:
    widths = [np.nan_to_num(values) for name, values in indices.items() if name.endswith("_conf")]
    widest = np.max([w.max(axis=tuple(range(2, w.ndim)), initial=0) for w in widths], axis=0)
    if widest.max() > _UNCONVERGED:
        advice = "Use more samples" + (", or the log10 scale." if frame.scale == "linear" else ".")
        yield (
            f"Sobol indices have not converged for {frame.where(np.argwhere(widest > _UNCONVERGED))}: "
            f"an interval reaches ±{widest.max():.2f}. {advice}"
        )
