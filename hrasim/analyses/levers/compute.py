"""Levers: what the mean becomes if one condition is made better or worse."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes, labels, output_coords
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, study_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.simulate.compute import ratio_of_means
from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.errors import quoted
from hrasim.model.model import Model
from hrasim.model.recording import Recording
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.study.study import Study, model_of
from hrasim.symbolic.graph import Value

DEFAULT_SAMPLES = 100_000
_MOVES = {"best": 1.0, "better": 0.5, "as_is": 0.0, "worse": -0.5, "worst": -1.0}
_AS_IS = list(_MOVES).index("as_is")
_NODES_AT_ONCE = 60_000
_VARIABLES = (
    "mean",
    "mean_se",
    "ratio_of_means",
    "ratio_of_means_se",
    "mean_difference",
    "mean_difference_se",
)


@public
def levers(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Client = None,
) -> xr.Dataset:
    """Find the baseline's mean with each condition made better or worse.

    `better` and `worse` move one level, or halfway to the end of a scale. All settings use the same
    random numbers.

    Parameters
    ----------
    study : Study
        From `load_study`.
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
        ``mean`` by output, lever and setting. ``ratio_of_means`` is the mean as it is over the mean
        with the lever moved, and ``mean_difference`` the one less the other.

    Examples
    --------
    >>> import hrasim
    >>> task = {"id": "moor", "failure": "E2", "context": {"others": "neutral"}}
    >>> study = hrasim.load_study({"method": "cream-extended", "tasks": [task]})
    >>> ratios = hrasim.levers(study)["ratio_of_means"]
    >>> round(ratios.sel(lever="training", setting="better").item(), 2)
    2.24
    """
    model = model_of(study)
    names = arguments.chosen("output", outputs, model.quantities, model.headline.outputs)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)

    known, points = model.levers, study_points(model, seed)
    found = np.zeros((len(_VARIABLES), len(names), len(known), len(_MOVES)))
    doubted: list[tuple[str, MissedTail]] = []
    notes: list[Note] = []
    with watcher.get().stage("Levers", len(known)) as advance:
        done = 0
        for recording, tables in _recorded(model, names):
            sampler = MonteCarlo(recording, points, samples, model.are_probabilities(names))
            for value in _values(row for table in tables for row in table):
                sampler.keep_mean(value)
            sampler.sample(samples, workers, stage=None)
            doubts, notes = sampler.missed_tails(), sampler.notes
            for k, table in enumerate(tables, done):
                variables = [[_read(sampler, value, row[_AS_IS]) for value in row] for row in table]
                found[:, :, k] = np.transpose(variables, (2, 0, 1))
                doubted += [
                    (f"the lever {quoted(known[k].name)}", doubt)
                    for row in table
                    for value in _values([row])
                    if (doubt := doubts.get((value, None)))
                    and doubt.exceeds_round_off_of(sampler.mean(row[_AS_IS]).mean)
                ]
            done += len(tables)
            advance(len(tables))

    coords = output_coords(model, names) | {
        "lever": labels(lever.name for lever in known),
        "lever_title": ("lever", labels(lever.title for lever in known)),
        "kind": ("lever", labels(lever.kind for lever in known)),
        "setting": labels(_MOVES),
    }
    dims = ("output", "lever", "setting")
    result = xr.Dataset(
        {name: (dims, v) for name, v in zip(_VARIABLES, found, strict=True)}, coords
    )
    beneath = (model.baseline.beneath([name]) for name in names)
    caveats = [[lever.caveat(quantities) for lever in known] for quantities in beneath]
    result["caveat"] = (dims[:2], np.array(caveats, dtype=object))

    notes += doubt_notes(doubted, model.defaults.sampler != IMPORTANCE)
    if model.steps and not known:
        notes.append(
            Note(
                "no-levers",
                Severity.ROUTINE,
                "There are no levers, since no step has a condition that could be improved.",
            )
        )
    return result.assign_attrs(attributes(model, "levers", notes, seed=seed, samples=samples))


def _recorded(
    model: Model, outputs: list[str]
) -> Iterator[tuple[Recording, list[list[list[Value]]]]]:
    """Record as many levers at a time as fit in one program.

    Yield each recording, with its values by lever, output and setting.
    """
    waiting = model.levers[::-1]
    while waiting:
        recording, tables = model.record([BASELINE]), []
        while waiting and len(recording.graph.nodes) < _NODES_AT_ONCE:
            lever = waiting.pop()
            settings = [
                recording.add(lever.moved(model.baseline, by)) if by else recording.scenarios[0]
                for by in _MOVES.values()
            ]
            tables.append([[setting.value(name) for setting in settings] for name in outputs])
        yield recording, tables


def _values(rows: Iterable[list[Value]]) -> Iterator[Value]:
    """Yield the output at each setting of a lever, and how far that is below the output as it is."""
    return (wanted for row in rows for value in row for wanted in (value, row[_AS_IS] - value))


def _read(sampler: MonteCarlo, value: Value, unmoved: Value) -> tuple[float, ...]:
    """Return the numbers that `_VARIABLES` names, for one output at one setting of a lever."""
    moments, difference = sampler.mean(value), sampler.mean(unmoved - value)
    ratio = ratio_of_means(sampler.mean(unmoved), moments, difference)
    return moments.mean, moments.mean_se, *ratio, difference.mean, difference.mean_se
