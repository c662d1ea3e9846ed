"""Whether two studies are one model, for checking what was written against what was read back."""

import zlib

import numpy as np

from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.uncertainty.inputs import SampledInputs


def difference(one: Model, other: Model) -> str:
    """The first thing in which they differ, or nothing."""
    facts = {
        "outputs": lambda model: [
            (own.name, own.unit, own.kind, own.better) for own in model.quantities.values()
        ],
        "scenarios": lambda model: list(model.scenarios),
        "variants": lambda model: [own.name for own in model.variants],
        "evidence": lambda model: [
            (own.id, own.output, own.count, own.exposure, own.weight) for own in model.evidence
        ],
        "settings": lambda model: (model.defaults, model.headline),
    }
    for name, fact in facts.items():
        if fact(one) != fact(other):
            return f"its {name}"
    for scenario in one.scenarios:
        ours, theirs = (
            Evaluation(own, SampledInputs(_points, own.copula))
            for own in (one.scenarios[scenario], other.scenarios[scenario])
        )
        for name in one.quantities:
            if not np.allclose(
                ours.value(name), theirs.value(name), rtol=1e-12, atol=0, equal_nan=True
            ):
                return f"the value of '{name}' in '{scenario}'"
    return ""


def _points(column: str) -> np.ndarray:
    return np.random.default_rng(zlib.crc32(column.encode())).uniform(0.001, 0.999, 32)
