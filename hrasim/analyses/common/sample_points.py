"""The points of `sampler: importance`, which aim at a study's headline and at its limits."""

import weakref
from collections.abc import Sequence

from hrasim.engine.posterior_draws import proposal_for
from hrasim.engine.sample_points import SamplePoints
from hrasim.model.model import Model
from hrasim.symbolic.graph import bounds

IMPORTANCE = "importance"
_MOST_TARGETS = 16  # of each kind. The baseline's come first.

_remembered: weakref.WeakKeyDictionary[Model, dict[object, SamplePoints]] = (
    weakref.WeakKeyDictionary()
)


def study_points(model: Model, seed: int) -> SamplePoints:
    """For an analysis that takes no `sampler`: it follows the study's only if that is `importance`."""
    if model.defaults.sampler == IMPORTANCE:
        return aimed_points(model, seed, ())
    return SamplePoints(seed)


def aimed_points(model: Model, seed: int, limits: Sequence[float]) -> SamplePoints:
    """They do not depend on which outputs are asked for."""
    known, key = _remembered.setdefault(model, {}), (seed, tuple(limits))
    if key not in known:
        known[key] = _aimed_points(model, seed, limits)
    return known[key]


def _aimed_points(model: Model, seed: int, limits: Sequence[float]) -> SamplePoints:
    from hrasim.engine.importance.aim_pilot import Target, fitted_aim

    recording = model.recorded(model.headline.outputs)
    headline = [
        values.value(name) for values in recording.scenarios for name in model.headline.outputs
    ]
    ranges = {value: bounds(value) for value in headline}
    means = [Target(value) for value, (low, high) in ranges.items() if low < high]
    passes = [
        Target(value, limit)
        for value, (low, high) in ranges.items()
        for limit in limits
        if low <= limit < high
    ]
    proposal = proposal_for(recording, SamplePoints(seed))
    aim, order = fitted_aim(
        recording.graph, proposal, means[:_MOST_TARGETS] + passes[:_MOST_TARGETS]
    )
    rest = sorted(recording.factors_of_outputs().keys() - set(order))
    return SamplePoints(seed, (*order, *rest), aim, fits_evidence=model.is_updated)
