"""Where the panel disagrees, and how much each disagreement moves the headline."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client
from hrasim.analyses.common.datasets import attributes, labels, output_coords
from hrasim.analyses.common.estimates import estimated_mean
from hrasim.analyses.common.main_output import main_output
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.errors import quoted
from hrasim.model.disagreements import Disagreement, disagreements
from hrasim.model.recording import Recording
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.study.study import Study, model_of
from hrasim.symbolic.graph import Value, same

_LOG_RULED_OUT = math.log(1e-4)  # An answer that explains the evidence this much worse has no mean.
DEFAULT_SAMPLES = 50_000
_AT_ONCE = 400  # answers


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
    questions = disagreements(values)
    means = np.full((2, len(questions), max((len(q.sides) for q in questions), default=0)), np.nan)
    changes, doubted, notes = means.copy(), [], []

    def sampled(updated: Recording, wanted: list[Value]) -> MonteCarlo:
        sampler = MonteCarlo(updated, seed, samples, model.are_probabilities([name]))
        for value in wanted:
            sampler.keep_mean(value)
        sampler.extend_to(samples, workers, stage=None)
        return sampler

    as_pooled = sampled(recording, [pooled])
    as_pooled.require_enough()
    whole, batches = as_pooled.mean(pooled), list(_batches(recording, questions))
    with watcher.get().stage("Disagreements", len(batches)) as advance:
        for updated, places in batches:
            sided = {(q, k): questions[q].sides[k].if_right().value(name) for q, k in places}
            sampler = sampled(
                updated, [*sided.values(), *(value - pooled for value in sided.values())]
            )
            doubts = sampler.missed_tails()
            is_ruled_out = sampler.log_acceptance < as_pooled.log_acceptance + _LOG_RULED_OUT
            if not is_ruled_out:
                sampler.require_enough()
                notes += sampler.notes if sampler.proposal else []
            for (q, k), value in sided.items():
                question = quoted(questions[q].name)
                if is_ruled_out:
                    answer = quoted(questions[q].sides[k].answer)
                    notes.append(
                        Note(
                            "answer-ruled-out",
                            Severity.CAUTION,
                            f"The evidence all but rules out the answer {answer} to {question}, "
                            "which has no mean.",
                        )
                    )
                    continue
                means[:, q, k] = estimated_mean(sampler, value)
                change = value - pooled if updated is recording else value
                changes[:, q, k] = estimated_mean(sampler, change)
                if (doubt := doubts.get((value, None))) and doubt.exceeds_round_off_of(whole.mean):
                    doubted.append((f"the question {question}", doubt))
            advance(1)
    result = _dataset(questions, means, changes).assign(
        pooled_mean=whole.mean, pooled_mean_se=whole.mean_se
    )
    notes = list(dict.fromkeys([*notes, *as_pooled.notes, *doubt_notes(doubted)]))
    if any(question.answers > len(question.sides) for question in questions):
        notes.append(
            Note(
                "answers-left-out",
                Severity.ROUTINE,
                "Where a question had many different answers, only the outermost were tried.",
            )
        )
    settings = attributes(model, "disagreement", notes, seed=seed, samples=samples)
    return result.assign_coords(output_coords(model, [name])).assign_attrs(settings)


def _batches(
    recording: Recording, questions: list[Disagreement]
) -> Iterator[tuple[Recording, list[tuple[int, int]]]]:
    """Yield the answers that can share their samples, with the recording to sample them in.

    An answer is given as the places of its question and of itself. One that the evidence bears on
    stands alone, in a recording that weighs the evidence afresh.
    """
    observed = [] if same(recording.acceptance, 1.0) else recording.observed
    sides = {
        values: {
            (question.name, side.answer): side
            for question in disagreements(values)
            for side in question.sides
        }
        for values in set(observed)
    }
    together = []
    for q, question in enumerate(questions):
        for k, side in enumerate(question.sides):
            key = (question.name, side.answer)
            if any(key in of_scenario for of_scenario in sides.values()):
                sided = [
                    sides[values][key].if_right() if key in sides[values] else values
                    for values in observed
                ]
                yield recording.given(sided), [(q, k)]
            else:
                together.append((q, k))
    for start in range(0, len(together), _AT_ONCE):
        yield recording, together[start : start + _AT_ONCE]


def _dataset(questions: list[Disagreement], means: np.ndarray, changes: np.ndarray) -> xr.Dataset:
    """Lay the questions out as a result, with the greatest swing first.

    `means` and `changes` hold a value and then its standard error, by question and answer.
    """
    texts, experts = np.full((2, *means[0].shape), "", dtype=object)
    weights, swings = np.full(means[0].shape, np.nan), np.zeros((2, len(questions)))
    for q, question in enumerate(questions):
        for k, side in enumerate(question.sides):
            texts[q, k] = side.answer
            experts[q, k] = ", ".join(side.experts)
            weights[q, k] = side.weight
        if np.isnan(means[0, q]).all():
            continue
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
