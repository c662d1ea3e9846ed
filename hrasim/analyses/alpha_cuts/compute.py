"""Alpha-cuts: the range of the mean and of the band, as fuzzy inputs move within their cuts."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.alpha_cuts.extremes import SIDES, Extremes, Positions, extremes
from hrasim.analyses.alpha_cuts.inputs import CutInputs
from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes, output_coords, scenario_coords
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, study_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.simulate.compute import QUANTILES
from hrasim.engine.cdfs import read_in_batches
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.program_runner import Floats, prepare_kernels
from hrasim.engine.progress import watcher
from hrasim.errors import listed, quoted
from hrasim.format.numbers import Domain
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.recording import Recording
from hrasim.notes import Note, Severity
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import as_constant
from hrasim.symbolic.graph import Value

ALPHAS = (0.0, 0.25, 0.5, 0.75, 1.0)
DEFAULT_SAMPLES = 100_000
_ALPHA = Domain("an alpha", 0, 1)
_MOST_ALPHAS = 101
_NODES_AT_ONCE = 60_000
_MEAN, _ERROR, _QUANTILES = 0, 1, slice(2, None)
_Variables = dict[str, tuple[tuple[str, ...], object]]


class _Case(NamedTuple):
    """One output of one scenario, with the fuzzy inputs at some places, or sampled if there are none."""

    scenario: str
    output: str
    alpha: float = 0.0
    positions: Positions | None = None


@public
def alpha_cuts(
    study: Study,
    alphas: float | Iterable[float] | None = None,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Client = None,
) -> xr.Dataset:
    """Find the range of the mean and of the band as every fuzzy input ranges over its alpha-cut.

    All other inputs are sampled. A cut is not a credible interval: it has no probability.

    Parameters
    ----------
    study : Study
        From `load_study`.
    alphas : float or list of float, default (0, 0.25, 0.5, 0.75, 1)
        Grades of membership, from 0 to 1.
    samples : int, default 100,000
    seed : int, optional
        The default is the study's own.
    outputs : str or list of str, optional
        The default is the study's headline.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.

    Returns
    -------
    xarray.Dataset
        ``lower`` and ``upper`` by scenario, output and alpha, and ``band_lower`` and ``band_upper``
        by quantile too. Where ``is_searched``, the true range may be wider. ``mean`` and ``band``
        are those of sampling the fuzzy inputs as densities.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"fuzzy": [0.01, 0.02, 0.04]}}]})
    >>> cut = hrasim.alpha_cuts(study, 0.5)
    >>> round(cut["lower"].item(), 3), round(cut["upper"].item(), 3)
    (0.015, 0.03)
    """
    model = model_of(study)
    names = arguments.chosen("output", outputs, model.quantities, model.headline.outputs)
    grades = sorted(arguments.checked_list("alphas", ALPHAS if alphas is None else alphas, _ALPHA))
    if not 0 < len(grades) <= _MOST_ALPHAS:
        raise arguments.bad_argument("alphas", f"give from 1 to {_MOST_ALPHAS}, or None.")
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    levels = np.array(QUANTILES)

    prepare_kernels()
    found = {
        (name, output): ends
        for name, scenario in model.scenarios.items()
        for output, ends in zip(
            names, extremes(scenario, names, grades, samples // 4, seed), strict=True
        )
    }
    cases = []
    for place, ends in found.items():
        cases.append(_Case(*place))
        cases += [_Case(*place, a, ends.positions[a, side]) for a in grades for side in SIDES]

    rows: list[Floats] = []
    notes: list[Note] = []
    doubted = []
    with watcher.get().stage("Alpha-cuts", len(cases)) as advance:
        for recording, values in _recorded(model, cases):
            points = study_points(model, seed)
            sampler = MonteCarlo(recording, points, samples, model.are_probabilities(names))
            for value in values:
                sampler.keep_distribution(value)
            sampler.sample(samples, workers, stage=None)
            doubts, notes = sampler.missed_tails(), sampler.notes
            doubted += [
                (f"the cuts of {quoted(case.output)}", doubt)
                for case, value in zip(cases[len(rows) :], values, strict=False)
                if (doubt := doubts.get((value, None)))
            ]
            rows.extend(_statistics(sampler, values, levels))
            advance(len(values))

    shape = (len(model.scenarios), len(names))
    table = np.reshape(rows, (*shape, 1 + 2 * len(grades), -1))
    dims = ("scenario", "output")
    points_at = [
        [as_constant(values.value(name)) for name in names] for values in model.at_the_point()
    ]
    variables = _ranges(table[:, :, 1:].reshape(*shape, len(grades), len(SIDES), -1)) | {
        "is_searched": (dims, np.reshape([bool(ends.searched) for ends in found.values()], shape)),
        "is_fuzzy": (dims, np.reshape([ends.is_fuzzy for ends in found.values()], shape)),
        "point": (dims, points_at),
        "mean": (dims, table[:, :, 0, _MEAN]),
        "mean_se": (dims, table[:, :, 0, _ERROR]),
        "band": ((*dims, "quantile"), table[:, :, 0, _QUANTILES]),
    }
    coords = scenario_coords(model, model.scenarios) | output_coords(model, names)
    result = xr.Dataset(variables, coords | {"alpha": grades, "quantile": levels})
    notes += [*doubt_notes(doubted, model.defaults.sampler != IMPORTANCE), *_notes(model, found)]
    at_the_cap = ((result["band_upper"] >= 1) & result["is_fuzzy"]).any(
        ["scenario", "alpha", "quantile"]
    )
    if capped := [n for n in names if at_the_cap.sel(output=n) and model.are_probabilities([n])]:
        text = f"The alpha-cuts of {listed(map(quoted, capped))} reach 1, where a probability is capped."
        notes.append(Note("cuts-capped", Severity.ROUTINE, text))
    return result.assign_attrs(attributes(model, "alpha_cuts", notes, seed=seed, samples=samples))


def _recorded(model: Model, cases: Sequence[_Case]) -> Iterator[tuple[Recording, list[Value]]]:
    """Record as many cases at a time as fit in one program. Yield each recording with their values."""
    waiting = list(reversed(cases))
    while waiting:
        recording, values = Recording((), evidence=model.evidence), []
        evaluations: dict[object, Evaluation] = {}
        while waiting and len(recording.graph.nodes) < _NODES_AT_ONCE:
            scenario, output, alpha, positions = waiting.pop()
            key = scenario, alpha, None if positions is None else frozenset(positions.items())
            if key not in evaluations:
                inputs = None if positions is None else _placed(recording, alpha, positions)
                evaluations[key] = recording.add(model.scenarios[scenario], inputs=inputs)
            values.append(evaluations[key].value(output))
        yield recording, values


def _placed(recording: Recording, alpha: float, positions: Positions) -> CutInputs:
    return CutInputs(recording.graph.unit, alpha, lambda name: positions.get(name, 0.5))


def _statistics(sampler: MonteCarlo, values: Sequence[Value], levels: Floats) -> Floats:
    """Return a row for each value: its mean, that mean's error, and its quantiles."""
    [quantiles] = read_in_batches(map(sampler.cdf, values), lambda cdfs: [cdfs.quantiles(levels)])
    means = [(moments.mean, moments.mean_se) for moments in map(sampler.moments, values)]
    return np.hstack([means, quantiles])


def _ranges(table: Floats) -> _Variables:
    """From statistics by scenario, output, alpha and side, return the ends of each cut.

    A cut holds every narrower one, so its ends are the furthest of all that were found within it.
    """
    dims = ("scenario", "output", "alpha")
    variables: _Variables = {}
    for name, side in zip(("lower", "upper"), SIDES, strict=True):
        means, errors, bands = [], [], []
        for alpha in range(table.shape[2]):
            within = table[:, :, alpha:].reshape(*table.shape[:2], -1, table.shape[-1])
            furthest = (side * within[..., _MEAN]).argmax(axis=2)[..., None, None]
            chosen = np.take_along_axis(within, furthest, axis=2)[:, :, 0]
            means.append(chosen[..., _MEAN])
            errors.append(chosen[..., _ERROR])
            bands.append(side * (side * within[..., _QUANTILES]).max(axis=2))
        variables[name] = (dims, np.stack(means, axis=2))
        variables[f"{name}_se"] = (dims, np.stack(errors, axis=2))
        variables[f"band_{name}"] = ((*dims, "quantile"), np.stack(bands, axis=2))
    return variables


def _notes(model: Model, found: dict[tuple[str, str], Extremes]) -> Iterator[Note]:
    if not any(ends.is_fuzzy for ends in found.values()):
        yield Note(
            "no-fuzzy-inputs",
            Severity.CAUTION,
            "No fuzzy input acts on these outputs, so each cut is just the mean. Write an input as "
            "{fuzzy: [a, b, c]} or {possibility: [a, b, c]} to give it cuts.",
        )
    searched = {output: ends.searched for (_, output), ends in found.items() if ends.searched}
    if searched:
        inputs = dict.fromkeys(title for titles in searched.values() for title in titles)
        yield Note(
            "cuts-searched",
            Severity.CAUTION,
            f"The alpha-cuts of {listed(map(quoted, searched))} were found by a search, so the true "
            f"range may be wider. It may both rise and fall with {listed(map(quoted, inputs))}.",
        )
    observed = [piece for piece in model.evidence if piece.weight]
    if any(Evaluation.factor_inventory(p.scenario, [p.output]).fuzzy for p in observed):
        yield Note(
            "cuts-ignore-evidence",
            Severity.CAUTION,
            "The evidence bears on fuzzy inputs, but it does not narrow their alpha-cuts. It "
            "updates only the other inputs there, so the sampled band may lie outside a cut.",
        )
