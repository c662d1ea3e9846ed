"""Simulate at each of several values of one number in the study."""

from collections.abc import Iterable

import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection, bad_argument
from hrasim.analyses.common.datasets import attributes
from hrasim.analyses.common.public import public
from hrasim.analyses.simulate.compute import QUANTILES, Request, simulate_request
from hrasim.analyses.simulate.draws import DRAW_BYTES
from hrasim.engine.progress import watcher
from hrasim.errors import Problem, StudyError
from hrasim.format.numbers import ANY_NUMBER
from hrasim.model.model import Model
from hrasim.notes import Note, Severity
from hrasim.results.about import notes_of
from hrasim.study.study import Study, model_of


@public
def sweep(
    study: Study,
    path: str,
    values: Iterable[float],
    samples: int | None = None,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Client = None,
    *,
    quantiles: Iterable[float] = QUANTILES,
    limits: float | Iterable[float] | None = None,
    sampler: str | None = None,
) -> xr.Dataset:
    """Simulate at each of several values of one number, with the same random numbers.

    Parameters
    ----------
    study : Study
        From `load_study`.
    path : str
        A number in the study, such as ``method/slope`` or ``quantities/crossings``.
    values : list of float
    samples : int, optional
        The default is the study's own.
    seed : int, optional
        The default is the study's own.
    outputs : str or list of str, optional
        The default is the study's headline.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    quantiles : list of float, optional
        The default is seven, from 0.025 to 0.975.
    limits : float or list of float, optional
        Adds the probability of exceeding each. The default is the study's own.
    sampler : {"random", "sobol", "importance"}, optional
        Scrambled Sobol' points give smaller errors, above all at a power of two. Importance sampling
        also aims them at the headline's means and at `limits`. The default is the study's own.

    Returns
    -------
    xarray.Dataset
        As from `simulate`, with the dimension ``value``. The attribute ``evidence_updated`` is 1 if
        the number is something that we believe, so that evidence was weighed afresh at each value,
        and 0 if it acts after the update.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 3]}, "y": {"formula": "a + b"}}
    >>> study = hrasim.load_study({"quantities": quantities})
    >>> swept = hrasim.sweep(study, "quantities/a", [0, 10], samples=100_000)
    >>> swept["mean"].values.ravel().round(1)
    array([ 1.5, 11.5])
    """
    model = model_of(study)
    numbers = arguments.checked_list("values", values, ANY_NUMBER)
    if not numbers:
        raise bad_argument("values", "the list is empty. Give at least one number.")
    models = [with_value(model, path, number) for number in numbers]
    request = Request.of(
        model,
        samples,
        seed,
        model.headline.outputs if outputs is None else outputs,
        quantiles,
        limits,
        sampler,
    )
    points = request.points(model)
    workers = arguments.chosen_workers(threads, client)
    results = []
    with watcher.get().stage("Sweeping", len(models)) as advance:
        for changed in models:
            results.append(
                simulate_request(
                    changed.unrecorded(), request, workers, DRAW_BYTES // len(models), points
                )
            )
            advance(1)

    first_seen: dict[Note, Note] = {}
    for number, result in zip(numbers, results, strict=True):
        for note in notes_of(result):
            if note not in model.notes:
                first_seen.setdefault(note, note.within(f"At {number:g}"))
    notes = list(first_seen.values())
    if len(results) > 1 and all(result["mean"].equals(results[0]["mean"]) for result in results):
        notes.append(
            Note(
                "sweep-changes-nothing",
                Severity.CAUTION,
                f"No mean changes with {path}. Check that these outputs use it.",
            )
        )
    draws = slice(min(result.sizes["draw"] for result in results))
    axis = xr.DataArray(numbers, dims="value", name="value")
    joined = xr.concat(
        [result.isel(draw=draws) for result in results],
        axis,
        join="outer",
        coords="minimal",
        compat="override",
        combine_attrs="drop",
    )
    settings = attributes(
        model,
        "sweep",
        notes,
        request.limits,
        seed=request.seed,
        samples=request.samples,
        path=path,
        evidence_updated=int(updates_afresh(model, path, numbers[0])),
        sampler=request.sampler,
    )
    return joined.transpose(..., "value").assign_attrs(settings)


def with_value(model: Model, path: str, number: float) -> Model:
    keys = str(path).strip("/").split("/")
    if keys[0] in ("run", "title", "format", "headline") or keys[-1] in ("id", "title", "unit"):
        raise bad_argument(path, "this is no input of the model. Give a path such as method/slope.")
    try:
        changed = model.revised(
            {path: int(number) if number % 1 == 0 and abs(number) < 1e15 else number}
        )
    except StudyError as error:
        problems = [Problem("", problem.path, problem.message) for problem in error.problems]
        raise StudyError(problems, f"The study with {path} = {number:g}") from None
    if not model.evidence or updates_afresh(model, path, number):
        return changed
    return model.after_update(changed)


def updates_afresh(model: Model, path: str, number: float) -> bool:
    """Return whether the evidence is weighed again once this number is set, as `--set` does."""
    return bool(model.evidence) and model.is_belief(path, number)
