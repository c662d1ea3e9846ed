"""Whether the samples that the evidence left are enough to go by, and what to say if not."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hrasim.engine.program_runner import Floats
from hrasim.errors import Problem, StudyError, listed, quoted
from hrasim.model.evidence import Evidence
from hrasim.notes import Note, Severity

LEAST_KEPT = 50
ENOUGH = 1000
_FEW = 5  # samples
_TAIL = 200  # weights
_HEAVY_SHAPE = 0.7
_NOTICEABLE = 0.1  # of the sum of the squares, for one weight


class NoPosterior(StudyError):
    """No point was found at which the evidence could have been observed."""


@dataclass
class WeightTotals:
    """What is kept of the weights of some samples, beside their sum."""

    squares: list[float] = field(default_factory=list)
    """The sum of their squares in each batch, in order, so that tasks of any size give the same bits."""
    largest: Floats = field(default_factory=lambda: np.zeros(0))
    """In rising order."""

    def add_batch(self, weights: Floats) -> None:
        self.squares.append(float(np.square(weights).sum()))
        if len(self.largest) == _TAIL:
            weights = weights[weights > self.largest[0]]
        self._keep_largest(weights)

    def merge(self, other: "WeightTotals") -> None:
        self.squares = [float(np.cumsum([*self.squares, *other.squares, 0.0])[-1])]
        self._keep_largest(other.largest)

    def _keep_largest(self, weights: Floats) -> None:
        self.largest = np.sort(np.concatenate([self.largest, weights]))[-_TAIL:]

    def heavy_tail(self) -> float | None:
        """Return the Pareto shape of the largest weights, if it is high and one of them tells."""
        from hrasim.engine.importance.weights import pareto_shape

        if self.largest[-1] ** 2 < _NOTICEABLE * sum(self.squares):
            return None
        shape = pareto_shape(self.largest)
        return shape if shape > _HEAVY_SHAPE else None


def _listed_ids(evidence: Sequence[Evidence]) -> str:
    return listed(quoted(observation.id) for observation in evidence if observation.weight)


def too_few_kept(evidence: Sequence[Evidence], kept: int, samples: int) -> StudyError:
    advice = f"Use at least {2 * ENOUGH:,} samples."
    if samples >= 2 * ENOUGH:
        advice = (
            "The sampler could not follow this posterior, which does not mean that the model and the "
            "data disagree. Use more samples, or give the evidence less weight."
        )
    message = (
        f"under the evidence {_listed_ids(evidence)}, {samples:,} samples are worth only {kept:,}, "
        f"which is too few to go by. {advice}"
    )
    return StudyError([Problem("", "evidence", message)])


def few_kept_notes(
    evidence: Sequence[Evidence], kept: int, samples: int, is_weighted: bool
) -> list[Note]:
    if kept >= ENOUGH:
        return []
    names = _listed_ids(evidence)
    finding = f"Only {kept:,} of {samples:,} samples agree with the evidence {names}"
    if is_weighted:
        finding = f"Under the evidence {names}, {samples:,} samples are worth only {kept:,}"
    advice = f"Use about {samples * 2 * ENOUGH / max(kept, 1):.0e} samples."
    return [
        Note("few-samples-kept", Severity.GRAVE, f"{finding}, so the posterior is rough. {advice}")
    ]


def heavy_weight_notes(weights: WeightTotals, unreached: float) -> list[Note]:
    if (shape := weights.heavy_tail()) is not None:
        finding = f"A few samples carry much of the weight (Pareto k = {shape:.2f})"
    elif unreached:
        finding = f"At least {unreached:.1%} of the posterior lies where hardly any sample falls"
    else:
        return []
    text = f"{finding}, so the stated errors cannot be trusted. Use more samples, and compare two seeds."
    return [Note("heavy-weights", Severity.GRAVE, text)]


def unreached_part(weights: Floats, samples: int) -> float:
    """Return the part of a posterior that gets only a few samples, from its draws' falling weights."""
    expected = samples * np.cumsum(1 / weights) / max(len(weights), 1)
    draws = np.count_nonzero(expected < _FEW)
    return draws / len(weights) if draws > 1 else 0.0


def far_tail_notes(factors: Sequence[str]) -> list[Note]:
    if not factors:
        return []
    text = (
        f"The evidence pushes {listed(factors)} to values that the study gave a chance below 1e-15. "
        "Distributions are not worked out so far, and the posterior cannot be trusted. Widen them."
    )
    return [Note("beyond-the-prior", Severity.GRAVE, text)]
