"""What the model said before the evidence, and whether it could have produced it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.analyses.simulate.histogram_origins import narrow_origins
from hrasim.analyses.simulate.predictive_checks import conflict_notes, predictive_checks
from hrasim.engine.cdfs import read_in_batches
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.model.recording import Recording
from hrasim.notes import Note
from hrasim.results.about import BY_OUTPUT

_ALL_UP_TO = 2**20  # samples. Of more, one in 16: the prior costs a whole evaluation for each.


def prior_of(
    recording: Recording,
    outputs: Sequence[str],
    levels: Floats,
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> tuple[xr.Dataset, list[Note]]:
    """Its variables, and a note on each piece of evidence that it can hardly have produced."""
    recording = recording.before_evidence()
    table = [[values.value(name) for name in outputs] for values in recording.scenarios]
    count = min(samples, max(_ALL_UP_TO, samples // 16))
    sampler, origins = MonteCarlo(recording, points, count), narrow_origins(recording, outputs)
    checks = predictive_checks(recording, sampler)
    for value in (value for row in table for value in row):
        sampler.keep_distribution(value, origins.get(value, 0.0))
    sampler.sample(count, workers, "Sampling the prior")
    moments = np.array([[sampler.moments(value) for value in row] for row in table])
    numbers = {v: k for k, v in enumerate(dict.fromkeys(v for row in table for v in row))}
    places = np.array([[numbers[value] for value in row] for row in table])
    bands, errors = read_in_batches(
        map(sampler.cdf, numbers),
        lambda cdfs: (cdfs.quantiles(levels), cdfs.quantile_errors(levels)),
    )
    tails = [check.tails() for check in checks]
    by_level = (*BY_OUTPUT, "quantile")
    variables = {
        "prior_mean": (BY_OUTPUT, moments[..., 0]),
        "prior_mean_se": (BY_OUTPUT, moments[..., 2]),
        "prior_band": (by_level, bands[places]),
        "prior_band_se": (by_level, errors[places]),
        "evidence_p": ("evidence", [min(chances) for chances in tails]),
        "evidence_count": (
            "evidence",
            [float(observation.count) for observation in recording.evidence],
        ),
        "evidence_expected": (
            "evidence",
            [sampler.mean(c.parameter).mean * c.observation.exposure for c in checks],
        ),
        "evidence_weight": ("evidence", [observation.weight for observation in recording.evidence]),
    }
    coords = {
        "evidence": labels(observation.id for observation in recording.evidence),
        "evidence_title": (
            "evidence",
            labels(observation.title for observation in recording.evidence),
        ),
        "evidence_output": (
            "evidence",
            labels(observation.output for observation in recording.evidence),
        ),
    }
    notes = [
        note
        for observation, chances in zip(recording.evidence, tails, strict=True)
        for note in conflict_notes(observation, *chances, count)
    ]
    return xr.Dataset(variables, coords), notes


def draws_for(kept: int, bands: xr.Dataset) -> int:
    """How many draws from the prior leave about so many, but no more than the simulation took."""
    samples = bands.attrs["samples"]
    needed = round(kept * samples / bands.attrs.get("effective_samples", samples))
    return min(needed, max(samples, kept))
