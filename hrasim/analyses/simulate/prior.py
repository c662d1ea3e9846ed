"""What the model said before the evidence, and whether it could have produced it."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.analyses.simulate.histogram_origins import narrow_origins
from hrasim.analyses.simulate.view import is_a_conflict
from hrasim.engine.histograms import Cdf
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
from hrasim.model.evidence import Evidence
from hrasim.model.model import Model
from hrasim.notes import Note, Severity
from hrasim.results.about import BY_OUTPUT

_ALL_UP_TO = 2**20  # samples. Of more, one in 16: the prior costs a whole evaluation for each.


def prior_of(
    model: Model,
    outputs: Sequence[str],
    levels: Floats,
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> tuple[xr.Dataset, list[Note]]:
    """Its variables, and a note on each piece of evidence that it can hardly have produced."""
    weightless = tuple(
        dataclasses.replace(observation, weight=0.0) for observation in model.evidence
    )
    recording = dataclasses.replace(model, evidence=weightless).record()
    table = [[values.value(name) for name in outputs] for values in recording.scenarios]
    parameters = [
        observation.parameter(v)
        for observation, v in zip(model.evidence, recording.observed, strict=True)
    ]
    count = min(samples, max(_ALL_UP_TO, samples // 16))
    sampler, origins = MonteCarlo(recording, points, count), narrow_origins(recording, outputs)
    for value in (*(value for row in table for value in row), *parameters):
        sampler.keep_distribution(value, origins.get(value, 0.0))
    sampler.sample(count, workers, "Sampling the prior")
    moments = np.array([[sampler.moments(value) for value in row] for row in table])
    cdfs = [[sampler.cdf(value) for value in row] for row in table]
    tails = [
        _tails(observation, sampler.cdf(value))
        for observation, value in zip(model.evidence, parameters, strict=True)
    ]
    by_level = (*BY_OUTPUT, "quantile")
    variables = {
        "prior_mean": (BY_OUTPUT, moments[..., 0]),
        "prior_mean_se": (BY_OUTPUT, moments[..., 2]),
        "prior_band": (by_level, [[cdf.quantiles(levels) for cdf in row] for row in cdfs]),
        "prior_band_se": (by_level, [[cdf.quantile_errors(levels) for cdf in row] for row in cdfs]),
        "evidence_p": ("evidence", [min(chances) for chances in tails]),
        "evidence_count": (
            "evidence",
            [float(observation.count) for observation in model.evidence],
        ),
        "evidence_expected": (
            "evidence",
            [
                sampler.moments(v).mean * observation.exposure
                for observation, v in zip(model.evidence, parameters, strict=True)
            ],
        ),
        "evidence_weight": ("evidence", [observation.weight for observation in model.evidence]),
    }
    coords = {
        "evidence": labels(observation.id for observation in model.evidence),
        "evidence_title": ("evidence", labels(observation.title for observation in model.evidence)),
        "evidence_output": (
            "evidence",
            labels(observation.output for observation in model.evidence),
        ),
    }
    notes = [
        Note(
            "evidence-conflicts",
            Severity.GRAVE,
            f"The model and the evidence {quoted(observation.id)} disagree: the prior gives a count this "
            f"{'low' if low < high else 'high'} a chance of {min(low, high):.1g}. "
            "The posterior then rests on the model's far tail. Check both.",
        )
        for observation, (low, high) in zip(model.evidence, tails, strict=True)
        if is_a_conflict(observation.weight, min(low, high))
    ]
    return xr.Dataset(variables, coords), notes


def _tails(evidence: Evidence, prior: Cdf) -> tuple[float, float]:
    """Return the prior's chances of a count as low as the one observed, and of one as high."""
    weights = np.diff(prior.below) / prior.below[-1]
    low, high = evidence.tails(prior.lows / 2 + prior.highs / 2)
    return float(weights @ low), float(weights @ high)


def draws_for(kept: int, bands: xr.Dataset) -> int:
    """How many draws from the prior leave about so many, but no more than the simulation took."""
    samples = bands.attrs["samples"]
    needed = round(kept * samples / bands.attrs.get("effective_samples", samples))
    return min(needed, max(samples, kept))
