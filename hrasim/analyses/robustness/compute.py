"""Whether the answers hold under other models of the same world."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any

import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes, labels
from hrasim.analyses.common.main_output import main_output
from hrasim.analyses.common.public import public
from hrasim.analyses.robustness import top_ranked
from hrasim.analyses.robustness.stage import VARIANT_NOT_RUN
from hrasim.analyses.simulate.compute import QUANTILES, Request, simulate_request
from hrasim.analyses.simulate.prior import draws_for
from hrasim.engine.progress import Watcher, watcher
from hrasim.errors import StudyError, quoted
from hrasim.format.numbers import Domain
from hrasim.model.model import Model
from hrasim.model.part import Variant
from hrasim.notes import Note, Severity
from hrasim.results.about import notes_of
from hrasim.study.study import Study, model_of

_EVERY = 10**6
_HOW_MANY = Domain("a number of variants", 0, _EVERY, whole=True)
_MOST_FOR_LEVERS = 100_000
_SUMMARY_DIMS = {"scenario", "output", "quantile", "limit"}


@public
def robustness(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Client = None,
    *,
    automatic: bool | int = True,
    limits: float | Iterable[float] | None = None,
    sampler: str | None = None,
) -> xr.Dataset:
    """Simulate each variant of the study, with the same random numbers.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, optional
        For each variant. The default is the study's own.
    seed : int, optional
        The default is the study's own.
    outputs : str or list of str, optional
        The default is the study's headline.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    automatic : bool or int, default True
        Whether to add correlated CPCs, other tables, other poolings and the panel without each expert,
        or how many of these at most.
    limits : float or list of float, optional
        Adds the probability of exceeding each. The default is the study's own.
    sampler : {"random", "sobol", "importance"}, optional
        Scrambled Sobol' points give smaller errors, above all at a power of two. Importance sampling
        also aims them at the headline's means and at `limits`. The default is the study's own.

    Returns
    -------
    xarray.Dataset
        `simulate`'s summaries with the dimension ``variant``, and each variant's ``best_scenario``,
        ``top_factor`` and ``top_lever`` for the first output.

    Examples
    --------
    >>> import hrasim
    >>> task = {"id": "look", "failure": "O3", "context": {"others": "neutral"}}
    >>> study = hrasim.load_study({"method": "cream-extended", "tasks": [task]})
    >>> hrasim.robustness(study)["mean"].to_series().droplevel([0, 1]).to_dict()
    {'as_written': 0.007, 'failure_types/hollnagel': 0.07}
    """
    model = model_of(study)
    request = Request.of(
        model,
        samples,
        seed,
        model.headline.outputs if outputs is None else outputs,
        QUANTILES,
        limits,
        sampler,
    )
    workers = arguments.chosen_workers(threads, client)
    main = request.outputs[0]
    if outputs is None:
        main = main_output(model, None, request.samples, request.seed, workers)
    taken = {variant.name for variant in model.variants}
    offered = (
        [variant for variant in model.automatic_variants() if variant.name not in taken]
        if automatic
        else []
    )
    skipped: list[Note] = []
    most = (
        None
        if isinstance(automatic, bool)
        else arguments.checked("automatic", automatic, _HOW_MANY)
    )
    variants = [
        (Variant("as_written", "As written", {}), model),
        *((variant, model.revised(variant.overrides)) for variant in model.variants),
        *itertools.islice(_possible(model, offered, skipped), most),
    ]
    for variant, changed in variants:
        arguments.chosen(
            f"variant {quoted(variant.name)}: output", request.outputs, changed.quantities, ()
        )

    def summary(changed: Model) -> tuple[xr.Dataset, list[Note]]:
        """Return one variant's variables, and the notes that the study as written lacks."""
        goal = changed.goal or main
        with_goal = request._replace(outputs=list(dict.fromkeys([*request.outputs, goal])))
        bands = simulate_request(changed, with_goal, workers, 0)
        settings: dict[str, Any] = {"seed": request.seed, "threads": threads, "client": client}
        few = _for_factors(request.samples)
        found = {
            "best_scenario": top_ranked.best_scenario(changed, bands, goal),
            "top_factor": (
                top_ranked.top_posterior_factor(changed, main, few, request.seed, workers)
                if changed.is_updated
                else top_ranked.top_factor(changed, main, few, **settings)
            ),
            "top_lever": top_ranked.top_lever(
                changed,
                main,
                min(request.samples, draws_for(_MOST_FOR_LEVERS, bands)),
                request.seed,
                workers,
            ),
        }
        new_notes = [note for note in notes_of(bands) if note not in model.notes]
        texts = {"variant_warnings": "\n".join(map(str, new_notes))}
        for name, leader in found.items():
            texts |= {
                name: leader.name,
                f"{name}_title": leader.title,
                f"{name}_rivals": json.dumps(leader.rivals),
            }
        kept = bands.drop_dims(set(bands.dims) - _SUMMARY_DIMS).sel(output=request.outputs)
        kept = kept.drop_vars(
            [n for n in kept.data_vars if str(n).startswith(("prior_", "effective_"))]
        )
        scalars = {name: ((), labels([text]).reshape(())) for name, text in texts.items()}
        return kept.assign(scalars), new_notes

    results = []
    first_seen: dict[Note, Note] = {}
    with watcher.get().stage("Variants", len(variants)) as advance:
        token = watcher.set(Watcher())
        try:
            for variant, changed in list(variants):
                try:
                    result, notes = summary(model if changed is model else changed.unrecorded())
                except StudyError as error:  # Its evidence may keep too few samples.
                    if changed is model:
                        raise
                    variants.remove((variant, changed))
                    skipped.append(
                        Note(
                            VARIANT_NOT_RUN,
                            Severity.CAUTION,
                            f"The variant {quoted(variant.name)} cannot be run. {error}",
                        )
                    )
                else:
                    results.append(result)
                    for note in notes:
                        first_seen.setdefault(
                            note, note.within(f"In the variant {quoted(variant.name)}")
                        )
                advance(1)
        finally:
            watcher.reset(token)
    axis = xr.DataArray(
        labels(variant.name for variant, _ in variants), dims="variant", name="variant"
    )
    joined = xr.concat(
        results,
        axis,
        data_vars="all",
        coords="minimal",
        compat="override",
        join="left",
        combine_attrs="drop",
    )
    joined = joined.transpose(..., "variant").assign_coords(
        variant_title=("variant", labels(variant.title for variant, _ in variants)),
        compared_output=labels([main]).reshape(()),
    )
    left_out = len(offered) - len(skipped) - (len(variants) - 1 - len(model.variants))
    settings = attributes(
        model, "robustness", [*skipped, *first_seen.values()], request.limits,
        seed=request.seed, samples=request.samples, sampler=request.sampler,
        automatic=_EVERY if automatic is True else int(automatic),
    )  # fmt: skip
    return joined.assign(variants_left_out=left_out).assign_attrs(settings)


def _for_factors(samples: int) -> int:
    """Return how many samples rank a variant's factors: a power of two, up to Sobol's default."""
    return min(max(1 << (samples // 16).bit_length(), 1024), 16_384)


def _possible(
    model: Model, variants: list[Variant], skipped: list[Note]
) -> Iterator[tuple[Variant, Model]]:
    """Yield each variant that gives a valid study, with its model. Add a note to `skipped` for any other."""
    for variant in variants:
        try:
            yield variant, model.revised(variant.overrides)
        except StudyError as error:
            reason = error.problems[0]
            skipped.append(
                Note(
                    VARIANT_NOT_RUN,
                    Severity.CAUTION,
                    f"The variant {quoted(variant.name)} cannot be run, since at "
                    f"{reason.path}, {reason.message}",
                )
            )
