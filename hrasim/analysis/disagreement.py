"""Where the panel disagrees, and how much each disagreement moves the headline."""

from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Client
from hrasim.analysis.main_output import main_output
from hrasim.analysis.public import public
from hrasim.analysis.results import attributes, labels, output_coords
from hrasim.analysis.simulation_notes import doubt_notes
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.errors import quoted
from hrasim.model.part import Disagreement
from hrasim.model.scenario import BASELINE
from hrasim.study.study import Study, model_of

DEFAULT_SAMPLES = 50_000
_AT_ONCE = 100  # questions


@public
def disagreement(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    output: str | None = None,
    threads: int | None = None,
    client: Client = None,
) -> xr.Dataset:
    """Rank the questions on which the experts differ, by how far the answer moves an output.

    Each answer in turn is taken to be right, with every other question pooled as the study says.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, default 50,000
    seed : int, optional
        The default is the study's own.
    output : str, optional
        The default is the main headline output.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.

    Returns
    -------
    xarray.Dataset
        The baseline's ``mean`` by question and answer, and each question's ``swing`` from its lowest
        mean to its highest. The greatest swing comes first.

    Examples
    --------
    >>> import hrasim
    >>> heps = {"master": 0.01, "pilot": 0.04}
    >>> experts = [{"id": name, "tasks": {"moor": {"hep": hep}}} for name, hep in heps.items()]
    >>> study = hrasim.load_study({"experts": experts, "tasks": [{"id": "moor"}]})
    >>> hrasim.disagreement(study)["swing"].values.round(3)
    array([0.03])
    """
    model = model_of(study)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    name = main_output(model, output, samples, seed, workers)
    recording = model.record([BASELINE])
    [values] = recording.scenarios
    pooled = values.value(name)
    questions = [own for part in values.scenario.parts for own in part.disagreements(values)]
    means = np.full((2, len(questions), max((len(q.sides) for q in questions), default=0)), np.nan)
    changes, doubted = means.copy(), []
    starts = range(0, max(len(questions), 1), _AT_ONCE)
    with watcher.get().stage("Disagreements", len(starts)) as advance:
        for start in starts:
            sided = {
                (q, k): side.if_right().value(name)
                for q, question in enumerate(questions[start : start + _AT_ONCE], start)
                for k, side in enumerate(question.sides)
            }
            sampler = MonteCarlo(recording, seed, samples, model.are_probabilities([name]))
            for value in (pooled, *sided.values(), *(own - pooled for own in sided.values())):
                sampler.keep_mean(value)
            sampler.sample(samples, workers, stage=None)
            whole, doubts = sampler.mean(pooled), sampler.doubts()
            for (q, k), value in sided.items():
                means[:, q, k], changes[:, q, k] = (
                    sampler.mean(v)[::2] for v in (value, value - pooled)
                )
                if (doubt := doubts.get((value, None))) and doubt.counts_beside(whole.mean):
                    doubted.append((f"the question {quoted(questions[q].name)}", doubt))
            advance(1)
    result = _dataset(questions, means, changes).assign(
        pooled_mean=whole.mean, pooled_mean_se=whole.mean_se
    )
    notes = [*sampler.notes, *doubt_notes(doubted)]
    if any(question.answers > len(question.sides) for question in questions):
        notes.append("Where a question had many different answers, only the outermost were tried.")
    settings = attributes(model, "disagreement", notes, seed=seed, samples=samples)
    return result.assign_coords(output_coords(model, [name])).assign_attrs(settings)


def _dataset(questions: list[Disagreement], means: np.ndarray, changes: np.ndarray) -> xr.Dataset:
    texts, experts = np.full((2, *means[0].shape), "", dtype=object)
    weights, swings = np.full(means[0].shape, np.nan), np.zeros((2, len(questions)))
    for q, question in enumerate(questions):
        for k, side in enumerate(question.sides):
            texts[q, k], experts[q, k], weights[q, k] = (
                side.answer,
                ", ".join(side.experts),
                side.weight,
            )
        low, high = np.nanargmin(means[0, q]), np.nanargmax(means[0, q])
        # No correlation between the two changes can make the error greater than their sum.
        swings[:, q] = (
            means[0, q, high] - means[0, q, low],
            changes[1, q, high] + changes[1, q, low],
        )
    dims = ("question", "answer")
    variables: dict[str, Any] = {
        "swing": ("question", swings[0]),
        "swing_se": ("question", swings[1]),
        "mean": (dims, means[0]),
        "mean_se": (dims, means[1]),
        "answer_text": (dims, texts),
        "answer_experts": (dims, experts),
        "answer_weight": (dims, weights),
    }
    coords = {
        "question": labels(question.name for question in questions),
        "question_title": ("question", labels(question.title for question in questions)),
    }
    return xr.Dataset(variables, coords).isel(question=np.argsort(-swings[0], kind="stable"))
