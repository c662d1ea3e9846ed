"""What the evidence did to the belief in each uncertain CPC, and in each expert of a mixture."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.analyses.common.estimates import estimated_mean
from hrasim.analyses.simulate.prior import draws_for
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.model.model import Model
from hrasim.model.recording import Recording
from hrasim.model.scenario import BASELINE
from hrasim.results.values import Estimate
from hrasim.symbolic.functions import is_constant, pick
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, ColumnOrName, SampledInputs, possible_cases
from hrasim.uncertainty.random_numbers import Column

_LEAST_KEPT = 2**15  # if the simulation kept as many. Of far more, one in 16.


class _Assessment(NamedTuple):
    """One uncertain assessment. The means of its values are its belief, or its mean score."""

    title: str
    levels: tuple[str, ...]
    """Empty for a score."""
    chances: Sequence[Value]
    """Under the prior. Most are constants."""
    outcomes: Sequence[Value]
    """For each level, 1 if it holds in the sample and 0 if not."""


class _AssessmentInputs(SampledInputs):
    """Notes each uncertain assessment as it is drawn, before any effect moves it."""

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__(unit)
        self.assessments: dict[str, dict[Value, _Assessment]] = {}
        """By name, and then by draw: the parts of a share have one name."""

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        score = super().number(number, factor, column)
        if factor.is_condition and not is_constant(score):
            self._note(score, factor, column, [score], [score])
        return score

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: ColumnOrName = None
    ) -> Value:
        entry, chances = super().level(belief, table, factor, column), self._chances(belief)
        is_wanted = factor.is_condition or factor.kind == "expert"
        if is_wanted and len(possible := possible_cases(chances)) > 1:
            place = self.drawn[Column.of(column, factor).name]
            flags = _flags(place, len(chances))
            outcomes = [flag if k in possible else 0.0 for k, flag in enumerate(flags)]
            self._note(place, factor, column, chances, outcomes)
        return entry

    def note_level(
        self, place: Value, possible: Sequence[int], factor: Factor, column: ColumnOrName
    ) -> None:
        if not is_constant(place):
            flags = _flags(place, len(factor.levels))
            flags = [flag if k in possible else 0.0 for k, flag in enumerate(flags)]
            self._note(place, factor, column, flags, flags)

    def _note(
        self,
        draw: Value,
        factor: Factor,
        column: ColumnOrName,
        chances: Sequence[Value],
        outcomes: Sequence[Value],
    ) -> None:
        name = Column.of(column, factor).name
        # A name such as experts/master/tasks/moor/context/training says whose it is, and where.
        places = name.removesuffix(f"context/{factor.name}").split("/")[1::2]
        title = f"{factor.title} ({', '.join(places)})" if places else factor.title
        found = _Assessment(title, factor.levels, chances, outcomes)
        self.assessments.setdefault(name, {}).setdefault(draw, found)


def _flags(place: Value, count: int) -> list[Value]:
    return [pick(place, (k - 0.5, k + 0.5), (0.0, 1.0, 0.0)) for k in range(count)]


def beliefs_of(model: Model, bands: xr.Dataset, workers: Workers) -> xr.Dataset:
    """Return the baseline's beliefs and mean scores, before and after the evidence.

    They have samples of their own, so that no number of the simulation `bands` depends on them.
    """
    count = max(draws_for(_LEAST_KEPT, bands), bands.attrs["samples"] // 16)
    count = min(count, bands.attrs["samples"])
    points = SamplePoints(bands.attrs["seed"], fits_evidence=bands.attrs["sampler"] == "importance")
    recording = model.record([BASELINE], _AssessmentInputs)
    assessments = _assessments(recording)
    outcomes = {name: found.outcomes for name, found in assessments.items()}
    after = _means(recording, outcomes, points, count, workers)
    if not after:
        return xr.Dataset()
    chances = {name: found.chances for name, found in assessments.items()}
    before = _means(recording.before_evidence(), chances, SamplePoints(points.seed), count, workers)

    graded = {name: found for name, found in assessments.items() if found.levels}
    scored = {name: found for name, found in assessments.items() if not found.levels}
    width = max((len(found.levels) for found in graded.values()), default=0)
    variables: dict[str, Any] = {}
    coords: dict[str, Any] = {}
    for dims, noun, group in [
        (("belief", "belief_level"), "belief", graded),
        (("score",), "score", scored),
    ]:
        if not group:
            continue
        coords[noun] = labels(group)
        coords[f"{noun}_title"] = (noun, labels(found.title for found in group.values()))
        for when, means in [("prior", before), ("posterior", after)]:
            table = np.full((len(group), max(width, 1), 2), np.nan)
            for row, name in zip(table, group, strict=True):
                row[: len(means[name])] = means[name]
            table = table if group is graded else table[:, 0]
            variables[f"{when}_{noun}"] = (dims, table[..., 0])
            variables[f"{when}_{noun}_se"] = (dims, table[..., 1])
    if graded:
        names = [[*found.levels, *[""] * (width - len(found.levels))] for found in graded.values()]
        coords["belief_level"] = np.arange(width)
        variables["belief_level_name"] = (("belief", "belief_level"), np.array(names, dtype=object))
    return xr.Dataset(variables, coords)


@np.errstate(all="ignore")
def _assessments(recording: Recording) -> dict[str, _Assessment]:
    """Record every quantity of the one scenario, and return the uncertain assessments by name."""
    [values], [inputs] = recording.scenarios, recording.inputs
    assert isinstance(inputs, _AssessmentInputs)
    for quantity in values.scenario.quantities:
        values.uncapped(quantity)
    assessments = {}
    for name, by_draw in inputs.assessments.items():
        for part, found in enumerate(by_draw.values(), 1):
            if len(by_draw) == 1:
                assessments[name] = found
            else:
                assessments[f"{name}/{part}"] = found._replace(title=f"{found.title}, part {part}")
    return assessments


def _means(
    recording: Recording,
    rows: dict[str, Sequence[Value]],
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> dict[str, list[Estimate]]:
    """Return the mean of each value, or nothing if they cannot be sampled."""
    if not rows:
        return {}
    sampler = MonteCarlo(recording, points, samples, of_probabilities=False)
    for row in rows.values():
        for value in row:
            sampler.keep_mean(value)
    sampler.extend_to(samples, workers, None)
    if not sampler.has_enough:  # The simulation itself kept barely enough, and says so.
        return {}
    return {name: [estimated_mean(sampler, value) for value in row] for name, row in rows.items()}
