"""Where a model gets its uncertain inputs: their point values, or draws from the unit cube."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from hrasim.symbolic.functions import clip, dot, is_constant, largest, pick, total, where_less
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.special import log_gamma_quantile

IgnoranceOn = Literal["all", "best", "worst"]

_EDGE = 2.0**-53  # as near to a face of the cube as a random number comes


class Factor(NamedTuple):
    """An uncertain input as sensitivity analysis names it. It owns one or more columns."""

    name: str
    kind: str
    title: str
    is_condition: bool = False
    """Conditions come first in a result."""


class Belief(NamedTuple):
    """Degrees of belief in each level, from best to worst, and what is left as ignorance."""

    masses: tuple[Value, ...]
    ignorance: Value = 0.0


class Inputs:
    """Point values. A column is named after the quantity that it draws, in every scenario alike."""

    is_sampled = False

    def __init__(self, ignorance_on: IgnoranceOn = "all") -> None:
        self._ignorance_on = ignorance_on
        self.cuts: dict[str, set[float]] = {}
        """For each column that picks from a few values, where it goes from one to the next."""

    def number(
        self, number: float | Distribution, factor: Factor, column: str | None = None
    ) -> Value:
        if not isinstance(number, Distribution):
            return number
        self.cuts.setdefault(column or factor.name, set()).update(number.cuts)
        return number.point

    def level(self, belief: Belief, table: Sequence[float], factor: Factor, column: str) -> Value:
        """The entry of `table` for the level that holds."""
        chances = self._chances(belief)
        self.cuts.setdefault(column, set()).update(itertools.accumulate(chances[:-1]))
        return dot(chances, table)

    def appears(self, probability: float, factor: Factor) -> Value:
        """Whether an effect appears, from 0 to 1."""
        self.cuts.setdefault(factor.name, set()).add(probability)
        return probability

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        """The weights, normalised."""
        whole = total(weights.values())
        return {name: weight / whole for name, weight in weights.items()}

    def _chances(self, belief: Belief) -> list[Value]:
        masses = list(belief.masses)
        if self._ignorance_on == "all":
            return [mass + belief.ignorance / len(masses) for mass in masses]
        masses[0 if self._ignorance_on == "best" else -1] += belief.ignorance
        return masses


class SampledInputs(Inputs):
    """Draws by inverse CDF. `unit` gives a named column, as an array or as a symbol."""

    is_sampled = True

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__()
        self._unit = unit
        self.factors: dict[str, Factor] = {}
        """The owner of each column that has been read."""
        self.drawn: dict[str, Value] = {}
        """What each column became: a number, a weight, a level's place from the best, or 0 or 1."""

    def number(
        self, number: float | Distribution, factor: Factor, column: str | None = None
    ) -> Value:
        if not isinstance(number, Distribution):
            return number
        column = column or factor.name
        self.drawn[column] = number.quantile(self._read(column, factor))
        return self.drawn[column]

    def level(self, belief: Belief, table: Sequence[float], factor: Factor, column: str) -> Value:
        chances = self._chances(belief)
        possible = [k for k, chance in enumerate(chances) if not is_constant(chance) or chance > 0]
        if len(possible) == 1:
            return table[possible[0]]
        cuts = list(itertools.accumulate(chances[k] for k in possible[:-1]))
        u = self._read(column, factor)
        self.drawn[column] = pick(u, cuts, [float(k) for k in possible])
        return pick(u, cuts, [table[k] for k in possible])

    def appears(self, probability: float, factor: Factor) -> Value:
        if probability in (0, 1):
            return probability
        self.drawn[factor.name] = where_less(self._read(factor.name, factor), probability, 1.0, 0.0)
        return self.drawn[factor.name]

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        """Dirichlet(concentration * weights), as normalised gamma variates."""
        fixed = super().weights(weights, concentration, factor)
        shapes = {name: w * concentration for name, w in fixed.items() if w and concentration}
        if len(shapes) < 2:
            return fixed
        logs = {
            name: log_gamma_quantile(self._read(f"{factor.name}/{name}", factor), shape)
            for name, shape in shapes.items()
        }
        # Below a shape of about 0.05 a variate can underflow, so measure them from the largest.
        top = largest(logs.values()) if max(shapes.values()) < 1 else 0.0
        gammas = {name: np.exp(log - top) for name, log in logs.items()}
        per_gamma = 1 / total(gammas.values())
        drawn = {name: gamma * per_gamma for name, gamma in gammas.items()}
        self.drawn.update({f"{factor.name}/{name}": weight for name, weight in drawn.items()})
        return fixed | drawn

    def _read(self, column: str, factor: Factor) -> Value:
        self.factors[column] = factor
        return self._unit(column)


class InputsWithEnds(SampledInputs):
    """Draws from a cube that has its faces, where a bounded number is exactly at its end."""

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__(lambda column: clip(unit(column), _EDGE, 1 - _EDGE))
        self._closed_unit = unit
        self.endless: dict[str, set[float]] = {}
        """For each column whose number has no end on some side, those faces: 0, 1 or both."""

    def number(
        self, number: float | Distribution, factor: Factor, column: str | None = None
    ) -> Value:
        value = super().number(number, factor, column)
        if not isinstance(number, Distribution):
            return value
        column = column or factor.name
        u, (low, high) = self._closed_unit(column), number.ends
        self.endless[column] = {face for face, end in enumerate((low, high)) if np.isinf(end)}
        if np.isfinite(low):
            value = where_less(0.0, u, value, low)
        if np.isfinite(high):
            value = where_less(u, 1.0, value, high)
        return value
