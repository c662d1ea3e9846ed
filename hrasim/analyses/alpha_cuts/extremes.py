"""Find where in their cuts the fuzzy inputs make an output's mean least and greatest."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.analyses.alpha_cuts.inputs import CutInputs, SupportInputs
from hrasim.engine.program_runner import Floats, ProgramRunner, stream_of
from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import Scenario
from hrasim.symbolic.graph import Graph, Value
from hrasim.symbolic.monotonicity import Trend, trends
from hrasim.symbolic.program import assemble

LOWER, UPPER = SIDES = (-1, 1)
Positions = Mapping[str, float]
"""Each fuzzy input's place in its cut. One that is left out does not matter."""

_ALPHA = "alpha of the cut"
_POINTS_AT_ONCE = 4096
_STARTS = 24
_DRAWS = (4, 256)
_ROUNDS = (2, 12)
_STRIDES = np.array([1.0, 0.5, 0.25])
_FINEST_STEP = 0.005


class Extremes(NamedTuple):
    positions: dict[tuple[float, int], Positions]
    """By alpha and side."""
    searched: list[str]
    """The titles of the inputs with which the output may both rise and fall."""
    is_fuzzy: bool


def extremes(
    scenario: Scenario, outputs: Sequence[str], alphas: Sequence[float], effort: int, seed: int
) -> list[Extremes]:
    """Return those of each output. A search evaluates an output about `effort` times for each end."""
    graph = Graph()
    values = Evaluation(scenario, inputs := SupportInputs(graph.unit))
    found = []
    for output in outputs:
        by_column = trends(graph, values.value(output))
        acting = {name: by_column[name] for name in inputs.titles if by_column.get(name)}
        either = [name for name, trend in acting.items() if trend is Trend.EITHER]
        positions: dict[tuple[float, int], Positions] = {}
        search = _Search(scenario, output, either, effort, seed) if either else None
        for side in SIDES:
            ends: Positions = {
                name: float((trend is Trend.RISES) == (side == UPPER))
                for name, trend in acting.items()
            }
            for alpha in sorted(alphas, reverse=True):
                ends = search.best(alpha, side, ends) if search else ends
                positions[alpha, side] = ends
        titles = dict.fromkeys(inputs.titles[name] for name in either)
        found.append(Extremes(positions, list(titles), bool(acting)))
    return found


class _Search:
    """A search by coordinates, on the mean over a few fixed draws of the inputs that are not fuzzy."""

    def __init__(
        self, scenario: Scenario, output: str, free: Sequence[str], effort: int, seed: int
    ) -> None:
        graph = Graph()
        inputs = CutInputs(graph.unit, graph.unit(_ALPHA), graph.unit)
        value: Value = Evaluation(scenario, inputs).value(output)
        program = assemble(graph, [value])
        self._runner = ProgramRunner(program, _POINTS_AT_ONCE)
        self._rows = {column: row for row, column in enumerate(program.columns)}
        self._free = [name for name in free if name in self._rows]
        self._random = np.random.default_rng(seed)

        sampled = [column for column in program.columns if column in inputs.factors]
        moves = 4 * max(len(self._free), 1)
        draws = int(np.clip(effort // (moves * _ROUNDS[1]), *_DRAWS)) if sampled else 1
        self._rounds = int(np.clip(effort // (moves * draws), *_ROUNDS))
        self._points = np.full((len(self._rows), draws), 0.5)
        for column in sampled:  # a Latin hypercube
            order = np.random.default_rng([seed, abs(stream_of(column))]).permutation(draws)
            self._points[self._rows[column]] = (order + 0.5) / draws

    def best(self, alpha: float, side: int, start: Positions) -> Positions:
        """Return the places at which the mean is furthest to one side, from those of a narrower cut."""
        if not self._free:
            return start
        for name, position in {**start, _ALPHA: alpha}.items():
            if name in self._rows:
                self._points[self._rows[name]] = position
        count = len(self._free)
        starts = [[start[name] for name in self._free], [0.5] * count]
        here, score = self._best_of(
            np.vstack([starts, self._random.random((_STARTS, count))]), side
        )
        step = 0.25
        for _ in range(self._rounds):
            moved, new_score = self._best_of(self._proposals(here, score, step, side), side)
            if new_score > score:
                here, score = moved, new_score
            elif step < _FINEST_STEP or np.isin(here, (0, 1)).all():
                break
            step /= 2
        return {**start, **dict(zip(self._free, here.tolist(), strict=True))}

    def _proposals(self, here: Floats, score: float, step: float, side: int) -> Floats:
        """Return the best move of one input, and strides towards the best move of each."""
        count = len(here)
        targets = np.clip([np.zeros(count), np.ones(count), here - step, here + step], 0, 1)
        gains = np.zeros(targets.shape)
        kinds, inputs = np.nonzero(targets != here)
        for chunk in np.array_split(np.arange(len(kinds)), 1 + len(kinds) // 512):
            places = np.tile(here, (len(chunk), 1))
            places[np.arange(len(chunk)), inputs[chunk]] = targets[kinds[chunk], inputs[chunk]]
            gains[kinds[chunk], inputs[chunk]] = self._scores(places, side) - score
        gains = np.nan_to_num(gains)
        each = np.where(gains.max(axis=0) > 0, targets[gains.argmax(axis=0), range(count)], here)
        one, keenest = here.copy(), gains.max(axis=0).argmax()
        one[keenest] = each[keenest]
        return np.vstack([one, here + np.outer(_STRIDES, each - here)])

    def _best_of(self, places: Floats, side: int) -> tuple[Floats, float]:
        scores = self._scores(places, side)
        return places[scores.argmax()], float(scores.max())

    def _scores(self, places: Floats, side: int) -> Floats:
        """Return the mean at each row of places, signed so that more is further to the side."""
        draws, rows = self._points.shape[1], [self._rows[name] for name in self._free]
        means = []
        for first in range(0, len(places), _POINTS_AT_ONCE // draws):
            some = places[first : first + _POINTS_AT_ONCE // draws]
            points = np.tile(self._points, len(some))
            points[rows] = np.repeat(some.T, draws, axis=1)
            means.append(self._runner.evaluate(points).reshape(-1, draws).mean(axis=1))
        scores = side * np.concatenate(means)
        return np.where(np.isnan(scores), -np.inf, scores)
