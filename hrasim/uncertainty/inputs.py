"""Where a model gets its uncertain inputs: their point values, or draws from the unit cube."""

import copy
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from hrasim.symbolic.functions import (
    as_constant,
    clip,
    dot,
    is_constant,
    largest,
    pick,
    total,
    where_less,
)
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.copula import Copula
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.random_numbers import AS_NAMED, Column, RandomNumbers
from hrasim.uncertainty.special import TINY, beta_quantile_and_complement, log_gamma_quantile

IgnoranceOn = Literal["all", "best", "worst"]

_TIE = 1e-12
_EDGE = 2.0**-53  # as near to a face of the cube as a random number comes


class Belief(NamedTuple):
    """Degrees of belief in each level, from best to worst, and what is left as ignorance."""

    masses: tuple[Value, ...]
    ignorance: Value = 0.0


class Reading(NamedTuple):
    """One use of a factor's random number: what perfect information about the factor would reveal."""

    factor: Factor
    value: Value
    cuts: Sequence[float] | None
    """The bounds between the value's cases. None for a uniform number, of which every part counts."""


ColumnOrName: TypeAlias = Column | str | None
"""A column, or just its name. By default it has the factor's."""


class Inputs:
    """Gives each input its point value. The subclasses sample them, or take stock of them."""

    is_sampled = False

    def __init__(self, ignorance_on: IgnoranceOn = "all") -> None:
        self._ignorance_on = ignorance_on
        self.random_numbers = AS_NAMED
        self.cuts: dict[str, set[float]] = {}
        """For each column that picks from a few values, where it goes from one to the next."""
        self.ignorant: set[str] = set()
        """The factors whose point value rests on where some ignorance was put."""
        self.fuzzy: set[str] = set()
        """The names of the random numbers that fuzzy inputs have read."""

    def following(self, random_numbers: RandomNumbers) -> Self:
        """Return these inputs under one scenario's rule. What they draw is still noted here."""
        if random_numbers is self.random_numbers:
            return self
        other = copy.copy(self)
        other.random_numbers = random_numbers
        return other

    def twin(self) -> "Inputs":
        """Return inputs that give the same values, but whose draws are not reported as this one's."""
        return self

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        """Return the value of a plain number or of a distribution."""
        if not isinstance(number, Distribution):
            return number
        reads = self.random_numbers.column(column, factor).reads
        self.cuts.setdefault(reads, set()).update(number.cuts)
        if number.membership:
            self.fuzzy.add(reads)
        return number.point

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: ColumnOrName = None
    ) -> Value:
        """Return the entry of `table` for the level that holds. At the point, return their mean.

        A factor may ask for the likeliest level's entry in place of the mean.
        """
        chances = [as_constant(chance) for chance in self._chances(belief)]
        if belief.ignorance:
            self.ignorant.add(factor.name)
        cuts = self.cuts.setdefault(self.random_numbers.column(column, factor).reads, set())
        cuts.update(itertools.accumulate(chances[:-1]))
        if factor.point_is_likeliest:
            likeliest = [k for k, chance in enumerate(chances) if chance >= max(chances) - _TIE]
            return table[likeliest[-1]]  # On a tie, the worse level.
        return dot(chances, table)

    def note_level(
        self, place: Value, possible: Sequence[int], factor: Factor, column: ColumnOrName
    ) -> None:
        """Hear of a level that other draws settle, such as the pick of an expert who is certain."""

    def which(self, belief: Belief, factor: Factor) -> list[Value]:
        """Return, for each case, 1 if it holds and 0 if not. At the point, return its chance."""
        self.level(belief, [0.0] * len(belief.masses), factor)
        return self._chances(belief)

    def appears(self, probability: float, factor: Factor) -> Value:
        """Return 1 if an effect appears and 0 if not. At the point, return its probability."""
        self.cuts.setdefault(self.random_numbers.column(None, factor).reads, set()).add(probability)
        return probability

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        """Return the weights, normalised. `concentration` says how little they vary when sampled."""
        whole = total(weights.values())
        return {name: weight / whole for name, weight in weights.items()}

    def probabilities(
        self,
        means: Sequence[float],
        concentration: float,
        factor: Factor,
        columns: Sequence[str],
    ) -> Sequence[Value]:
        """Return probabilities that sum to 1, each with a column. Sampled, they are Dirichlet."""
        return means

    @staticmethod
    def _dirichlet_shapes(
        weights: Mapping[str, float], concentration: float | None
    ) -> dict[str, float]:
        """Return the shape of each weight that is drawn. There are none unless two or more are."""
        whole = as_constant(total(weights.values()))
        shapes = {
            name: weight / whole * concentration
            for name, weight in weights.items()
            if weight and concentration
        }
        return shapes if len(shapes) > 1 else {}

    def _chances(self, belief: Belief) -> list[Value]:
        """Return the chance of each level, once the belief's ignorance has been shared out."""
        masses = list(belief.masses)
        if self._ignorance_on == "all":
            return [mass + belief.ignorance / len(masses) for mass in masses]
        level = 0 if self._ignorance_on == "best" else -1
        masses[level] += belief.ignorance
        return masses


class SampledInputs(Inputs):
    """Draws by inverse CDF. `unit` gives a named column, as an array or as a symbol."""

    is_sampled = True

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__()
        self._unit = unit
        self._linked: dict[tuple[Copula, str], Value] = {}
        self.factors: dict[str, Factor] = {}
        """The owner of each column that has been read. A linked set owns all of its members'."""
        self.drawn: dict[str, Value] = {}
        """What each draw became: a number, a weight, a level's place from the best, or 0 or 1."""
        self.readings: list[Reading] = []
        """All that there is to learn of each factor, with repeats."""

    def twin(self) -> "SampledInputs":
        twin = copy.copy(self)
        twin.drawn = {}
        return twin

    def _note_reading(
        self, number: str, factor: Factor, value: Value, cuts: Sequence[float] | None
    ) -> None:
        """Note what there is to learn from a random number, for the value of information."""
        learnt = self.random_numbers.thing_to_learn(number, factor)
        self.readings.append(Reading(learnt, value, cuts))

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        if not isinstance(number, Distribution):
            return number
        name, reads = self.random_numbers.column(column, factor)
        u = self._uniform(reads, factor)
        self._note_reading(reads, factor, u, number.cuts or None)
        if number.membership:
            self.fuzzy.add(reads)
        self.drawn[name] = number.quantile(u)
        return self.drawn[name]

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: ColumnOrName = None
    ) -> Value:
        chances = self._chances(belief)
        possible = possible_cases(chances)
        if len(possible) == 1:
            return table[possible[0]]
        cuts = list(itertools.accumulate(chances[k] for k in possible[:-1]))
        name, reads = self.random_numbers.column(column, factor)
        u = self._uniform(reads, factor)
        self.drawn[name] = pick(u, cuts, [float(k) for k in possible])
        self._note_reading(reads, factor, self.drawn[name], [k + 0.5 for k in possible[:-1]])
        return pick(u, cuts, [table[k] for k in possible])

    def which(self, belief: Belief, factor: Factor) -> list[Value]:
        """Return 1 for the case that holds, and 0 for each other.

        The case is drawn once, so that the cost is only in proportion to the number of cases.
        """
        chances = self._chances(belief)
        place = self.level(belief, [float(k) for k in range(len(chances))], factor)
        possible = set(possible_cases(chances))
        return [
            pick(place, (k - 0.5, k + 0.5), (0.0, 1.0, 0.0)) if k in possible else 0.0
            for k in range(len(chances))
        ]

    def appears(self, probability: float, factor: Factor) -> Value:
        if probability in (0, 1):
            return probability
        name, reads = self.random_numbers.column(None, factor)
        self.drawn[name] = where_less(self._uniform(reads, factor), probability, 1.0, 0.0)
        self._note_reading(reads, factor, self.drawn[name], [0.5])
        return self.drawn[name]

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        """Draw from Dirichlet(concentration * weights), as normalised gamma variates."""
        fixed = super().weights(weights, concentration, factor)
        shapes = self._dirichlet_shapes(weights, concentration)
        if not shapes:
            return fixed
        logs = {}
        for name, shape in shapes.items():
            reads = self.random_numbers.column(f"{factor.name}/{name}", factor).reads
            u = self._uniform(reads, factor)
            self._note_reading(reads, factor, u, None)
            logs[name] = log_gamma_quantile(u, shape)
        # Below a shape of about 0.05 a variate can underflow, so measure them from the largest.
        top = largest(logs.values()) if max(shapes.values()) < 1 else 0.0
        gammas = {name: np.exp(log - top) for name, log in logs.items()}
        per_gamma = 1 / total(gammas.values())
        drawn = {name: gamma * per_gamma for name, gamma in gammas.items()}
        self.drawn.update({f"{factor.name}/{name}": weight for name, weight in drawn.items()})
        return fixed | drawn

    def probabilities(
        self,
        means: Sequence[float],
        concentration: float,
        factor: Factor,
        columns: Sequence[str],
    ) -> Sequence[Value]:
        """Draw from Dirichlet(concentration * means), by breaking a stick.

        Each takes a beta variate's part of what the earlier ones left. That needs one random number
        fewer than gamma variates do, and the first probability rises with its own.
        """
        *first, last = possible_cases(means)
        drawn: list[Value] = list(means)
        left: Value = 1.0
        for k in first:
            name, reads = self.random_numbers.column(columns[k], factor)
            u = self._uniform(reads, factor)
            self._note_reading(reads, factor, u, None)
            shapes = concentration * means[k], concentration * math.fsum(means[k + 1 :])
            part, rest = beta_quantile_and_complement(u, *shapes)
            drawn[k], left = left * part, left * rest
            if k != first[0]:
                drawn[k], left = clip(drawn[k], TINY, math.inf), clip(left, TINY, math.inf)
            self.drawn[name] = drawn[k]
        drawn[last] = left
        return drawn

    def _uniform(self, number: str, factor: Factor) -> Value:
        """Return a random number by its name: a column of the cube, or a mix of some if it is linked."""
        key = (self.random_numbers.copula, number)
        if key in self._linked:
            return self._linked[key]
        link = self.random_numbers.link(number, factor)
        if link is None:
            self.factors[number] = factor
            return self._unit(number)
        self.factors.update(dict.fromkeys(link.weights, link.set.joint))
        self._linked[key] = link.draw(self._unit)
        return self._linked[key]


class InputsWithEnds(SampledInputs):
    """Draws from a cube that has its faces, where a bounded number is exactly at its end."""

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__(lambda column: clip(unit(column), _EDGE, 1 - _EDGE))
        self._closed_unit = unit
        self._endless: dict[str, set[float]] = {}

    def endless_faces(self, column: str) -> set[float]:
        """Return those of 0 and 1 at which the column's number, or its normal score, is infinite."""
        return {0, 1} if self.factors[column].members else self._endless.get(column, set())

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        value = super().number(number, factor, column)
        reads = self.random_numbers.column(column, factor).reads
        if not isinstance(number, Distribution) or self.random_numbers.link(reads, factor):
            return value
        u, (low, high) = self._closed_unit(reads), number.ends
        faces = (face for face, end in enumerate((low, high)) if np.isinf(end))
        self._endless.setdefault(reads, set()).update(faces)
        if np.isfinite(low):
            value = where_less(0.0, u, value, low)
        if np.isfinite(high):
            value = where_less(u, 1.0, value, high)
        return value


def possible_cases(chances: Sequence[Value]) -> list[int]:
    """Return the places of the chances that are sampled, or are above 0."""
    return [k for k, chance in enumerate(chances) if not is_constant(chance) or chance > 0]
