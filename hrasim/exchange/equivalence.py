"""Whether two studies are one model, for checking what was written against what was read back."""

import zlib
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from hrasim.errors import quoted
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.uncertainty.inputs import SampledInputs

_FACTS: dict[str, Callable[[Model], list[tuple[Any, ...]]]] = {
    "output": lambda model: [
        (output.name, output.unit, output.kind, output.better)
        for output in model.quantities.values()
    ],
    "scenario": lambda model: [(name,) for name in model.scenarios],
    "variant": lambda model: [(variant.name,) for variant in model.variants],
    "evidence": lambda model: [
        (seen.id, seen.output, seen.count, seen.exposure, seen.weight) for seen in model.evidence
    ],
}
"""For each kind of thing in a model, a row for each one, which starts with its id."""


def difference(one: Model, other: Model) -> str:
    """Name the first thing in which two models differ, or return "" if they agree."""
    for kind, facts in _FACTS.items():
        for written, read in zip_longest(facts(one), facts(other)):
            if written != read:
                return f"the {kind} {quoted((written or read)[0])}"
    if (one.defaults, one.headline) != (other.defaults, other.headline):
        return "its settings"
    for scenario in one.scenarios:
        first = Evaluation(one.scenarios[scenario], SampledInputs(_trial_points))
        second = Evaluation(other.scenarios[scenario], SampledInputs(_trial_points))
        for name in one.quantities:
            ours, theirs = np.asarray(first.value(name)), np.asarray(second.value(name))
            if not np.allclose(ours, theirs, rtol=1e-12, atol=0, equal_nan=True):
                return f"the value of '{name}' in '{scenario}'"
    return ""


def _trial_points(column: str) -> np.ndarray:
    """Return a few uniform numbers for an uncertain input, which depend only on its name."""
    return np.random.default_rng(zlib.crc32(column.encode())).uniform(0.001, 0.999, 32)
