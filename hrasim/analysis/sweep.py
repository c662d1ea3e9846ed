"""Simulate at each of several values of one number in the study."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection, bad_argument
from hrasim.analysis.draws import DRAW_BYTES
from hrasim.analysis.public import public
from hrasim.analysis.results import attributes, notes_of
from hrasim.analysis.simulate import QUANTILES, Request, simulate_request
from hrasim.engine.progress import watcher
from hrasim.errors import Problem, StudyError
from hrasim.reading.numbers import ANY_NUMBER
from hrasim.study.load import revised
from hrasim.study.structure import Study


@public
def sweep(
    study: Study,
    path: str,
    values: Iterable[float],
    samples: int | None = None,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Any = None,
    *,
    quantiles: Iterable[float] = QUANTILES,
    limits: float | Iterable[float] | None = None,
) -> xr.Dataset:
    """As `simulate`, with the dimension `value`. Every value uses the same random numbers."""
    numbers = arguments.checked_list("values", values, ANY_NUMBER)
    if not numbers:
        raise bad_argument("values", "the list is empty. Give at least one number.")
    studies = [with_value(study, path, number) for number in numbers]
    request = Request.of(
        study, samples, seed, study.headline if outputs is None else outputs, quantiles, limits
    )
    workers = arguments.chosen_workers(threads, client)
    results = []
    with watcher.get().stage("Sweeping", len(studies)) as advance:
        for changed in studies:
            results.append(simulate_request(changed, request, workers, DRAW_BYTES // len(studies)))
            advance(1)

    first_at: dict[str, str] = {}
    for number, result in zip(numbers, results, strict=True):
        for note in (note for note in notes_of(result) if note not in study.warnings):
            first_at.setdefault(note, f"At {number:g}: {note}")
    if len(results) > 1 and all(result["mean"].equals(results[0]["mean"]) for result in results):
        first_at[""] = f"No mean changes with {path}. Check that these outputs use it."
    draws = slice(min(result.sizes["draw"] for result in results))
    axis = xr.DataArray(numbers, dims="value", name="value")
    joined = xr.concat(
        [result.isel(draw=draws) for result in results], axis, join="outer", combine_attrs="drop"
    )
    settings: dict[str, Any] = {"seed": request.seed, "samples": request.samples, "path": path}
    settings["limits"] = request.limits or None
    return joined.transpose(..., "value").assign_attrs(
        attributes(study, "sweep", first_at.values(), **settings)
    )


def with_value(study: Study, path: str, number: float) -> Study:
    keys = str(path).strip("/").split("/")
    if keys[0] in ("run", "title", "format") or keys[-1] in ("id", "title"):
        raise bad_argument(path, "this is no input of the model. Give a path such as method/slope.")
    try:
        return revised(
            study, {path: int(number) if number % 1 == 0 and abs(number) < 1e15 else number}
        )
    except StudyError as error:
        problems = [Problem("", problem.path, problem.message) for problem in error.problems]
        raise StudyError(problems, f"The study with {path} = {number:g}") from None
