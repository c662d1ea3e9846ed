"""What Sobol indices and Shapley effects share: scrambles, their intervals, and doubts about those."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.datasets import attributes
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.common.sensitivity import saltelli
from hrasim.analyses.common.sensitivity.designs import Design, Extent, Sensitivity
from hrasim.analyses.common.sensitivity.estimators import estimator_attribute
from hrasim.analyses.common.sensitivity.posterior_shares import TITLE, PosteriorShares
from hrasim.analyses.common.sensitivity.tail_variance import Spread, unseen
from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.incremental_evaluation import EvaluationPlan, PathEvaluator
from hrasim.engine.memory import require_memory
from hrasim.engine.program_runner import Floats, StopFlag
from hrasim.engine.progress import watcher
from hrasim.engine.tail_probe import BEYOND, FEW
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError
from hrasim.notes import Note, Severity
from hrasim.symbolic.graph import Value

DEFAULT_SAMPLES = 16_384

_UNCONVERGED = 0.05
_NOTICEABLE = 0.01  # of the variance
_OUTPUT_NUMBERS = 2**23  # how many a task holds at a time


class Estimator(NamedTuple):
    author: str
    noun: str
    """As in "Sobol indices"."""
    indices: Mapping[str, int]
    """The name of each, and how many factors it is about."""
    analyse: Callable[[PathEvaluator, Floats, Design, np.random.Generator], list[saltelli.Scramble]]
    """From the model, and the two matrices of one scramble."""

    @property
    def title(self) -> str:
        return f"{self.author} {self.noun}"


class _ScrambleJob(NamedTuple):
    estimator: Estimator
    route: EvaluationPlan
    design: Design
    size: int
    seed: int


def variance_shares(
    frame: Sensitivity,
    estimator: Estimator,
    ranked_by: str,
    samples: object,
    seed: object,
    workers: Workers,
) -> xr.Dataset:
    asked = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    count = max(saltelli.LEAST_SAMPLES, 1 << (asked - 1).bit_length())
    chosen_seed = arguments.chosen_seed(frame.model, seed)
    indices = {
        name + end: frame.zeros(axes)
        for name, axes in estimator.indices.items()
        for end in ("", "_conf")
    }
    parts = [part for design in frame.designs() for part in _parts(frame, estimator, design, count)]
    doubted: list[tuple[str, MissedTail]] = []
    used: set[str | None] = set()
    with watcher.get().stage(estimator.title, len(parts)) as advance:
        for design, values, size in parts:
            graph, outputs = design.on_scores(frame.recording.graph, values)
            route = EvaluationPlan.of(graph, outputs, design.moving_together, size)
            job = _ScrambleJob(estimator, route, design.without_cells(), size, chosen_seed)
            scrambles = []
            for found in _run(job, count // size, workers):
                scrambles.append(found)
                used.update(scramble.estimator for scramble in found)
                advance(size / count)
            for value, of_value in zip(values, zip(*scrambles, strict=True), strict=True):
                if doubt := _record(frame, design, value, list(of_value), count, indices):
                    where = frame.where(design.cells[value])
                    doubted.append((f"the {estimator.title} of {where}", doubt))
    for index in indices.values():
        if index.ndim == 4:  # It is by pair, and a factor makes no pair with itself.
            np.einsum("...ii->...i", index)[:] = np.nan
    result = frame.dataset(indices, ranked_by)
    notes = [
        *frame.notes(estimator.title),
        *_convergence_notes(frame, estimator.title, indices),
        *doubt_notes(doubted),
    ]
    if frame.model.is_updated:
        posterior = PosteriorShares(frame, count, chosen_seed, workers)
        result = result.assign(posterior.variables)
        widths = {"S1_posterior_conf": posterior.half_widths}
        notes += [*posterior.notes, *_convergence_notes(frame, TITLE, widths)]
    if count != asked:
        notes.append(
            Note(
                "samples-rounded",
                Severity.ROUTINE,
                f"{estimator.author}'s {asked:,} samples were rounded up to {count:,}, a power of two.",
            )
        )
    settings: dict[str, Any] = {"seed": chosen_seed, "samples": count} | frame.settings
    settings["estimator"] = estimator_attribute(used)
    return result.assign_attrs(attributes(frame.model, estimator.author.lower(), notes, **settings))


def _parts(
    frame: Sensitivity, estimator: Estimator, design: Design, samples: int
) -> Iterator[tuple[Design, list[Value], int]]:
    """Yield the design with each batch of its outputs that fits in memory, and a scramble's size."""
    if len(design.columns) > saltelli.MOST_COLUMNS:
        raise StudyError(
            f"{estimator.title} take at most {saltelli.MOST_COLUMNS:,} uncertain numbers for an output, "
            f"not {len(design.columns):,}. Fix some of them, or analyse a smaller task."
        )
    size = saltelli.scramble_size(samples, len(design.columns), len(design.factors))
    at_once = max(1, _OUTPUT_NUMBERS // (size * (2 * len(design.factors) + 2)))
    values = list(design.cells)
    for start in range(0, len(values), at_once):
        yield design, values[start : start + at_once], size


def _run(job: _ScrambleJob, scrambles: int, workers: Workers) -> Iterator[list[saltelli.Scramble]]:
    """Analyse so many scrambles on the workers. Each gives an entry for every output of the job."""
    kept = 600 + 8 * len(job.design.factors) ** max(job.estimator.indices.values())
    work = f"Keeping the indices of {scrambles:,} scrambles"
    require_memory(
        4 * kept * scrambles * job.route.program.stores, work, "Use fewer samples or factors."
    )
    return workers.map(_scramble, job, range(scrambles), task_bytes=16 * _OUTPUT_NUMBERS)


def _scramble(job: _ScrambleJob, number: int, stop: StopFlag) -> list[saltelli.Scramble]:
    """Draw the scramble with this number, and return its indices for each output of the job."""
    rng = np.random.default_rng([job.seed, number])
    base = saltelli.base_points(len(job.design.columns), job.size, rng)
    return job.estimator.analyse(job.route.evaluator(job.size, stop), base, job.design, rng)


def _record(
    frame: Sensitivity,
    design: Design,
    value: Value,
    scrambles: list[saltelli.Scramble],
    samples: int,
    indices: dict[str, Floats],
) -> MissedTail | None:
    """Pool one output's scrambles, and write its indices and their intervals into `indices`.

    Return a warning of rare cases if the samples missed enough variance to put the indices out.
    """
    extent = Extent.merged([scramble.extent for scramble in scrambles])
    if not frame.is_defined(design, value, extent):
        return None
    found = saltelli.pooled(scrambles)
    if found is None:
        for cell in design.cells[value]:
            frame.reasons[cell] = "the output varies too rarely for this many samples"
        return None
    doubt = None

    if len(design.factors) > 1:
        sds = np.array([scramble.sd for scramble in scrambles])
        sd = sds.max() * np.sqrt(np.mean((sds / sds.max()) ** 2))
        seen = Spread(
            extent, float(np.nanmean([scramble.mean for scramble in scrambles])), sd, design.scale
        )
        missed = unseen(frame, design.cells[value][0], seen, samples)
        if missed.variance > _UNCONVERGED:
            doubt = MissedTail(*missed)

        # Scrambles that never saw a factor act agree perfectly, and so show no error.
        furthest = np.abs(seen.scores(np.array(extent[:2]))).max()
        could_hold = min(missed.variance + BEYOND / samples * furthest**2, 1)
        seldom = np.sum([scramble.moves for scramble in scrambles], axis=0) < FEW
        least = min(missed.variance, 1) if missed.variance > _NOTICEABLE else 0.0
        for name in found:
            if name.endswith("_conf") and found[name].ndim == 1:
                found[name] = np.maximum(found[name], np.where(seldom, could_hold, least))
    frame.record(design, value, found, indices)
    return doubt


def _convergence_notes(
    frame: Sensitivity, title: str, indices: dict[str, Floats]
) -> Iterator[Note]:
    widths = [np.nan_to_num(values) for name, values in indices.items() if name.endswith("_conf")]
    widest = np.max([w.max(axis=tuple(range(2, w.ndim)), initial=0) for w in widths], axis=0)
    if widest.max() > _UNCONVERGED:
        advice = "Use more samples" + (", or the log10 scale." if frame.scale == "linear" else ".")
        yield (
            Note(
                "not-converged",
                Severity.GRAVE,
                f"{title} have not converged for {frame.where(np.argwhere(widest > _UNCONVERGED))}: "
                f"an interval reaches ±{widest.max():.2f}. {advice}",
            )
        )
