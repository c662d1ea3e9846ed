"""Split the evidence into blocks that share no column, and find how each block reads its columns."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hrasim.engine.program_runner import Floats, ProgramRunner
from hrasim.symbolic.functions import total
from hrasim.symbolic.graph import Graph, Operand, Value
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.program import Program, assemble, columns_read, numbers_under
from hrasim.symbolic.substitution import given_score, substituted
from hrasim.uncertainty.special import normal_cdf

_MOST_REGRESSORS = 256  # of one column


class Threshold(NamedTuple):
    """Whether a sum of normal scores passes a cut, as when a linked CPC takes a level."""

    weights: tuple[tuple[str, float], ...]
    cut: float


@dataclass(frozen=True)
class Block:
    """Pieces of evidence that are tied together by the columns that they read.

    A point's *features* are a flag for each cut of each level, the score of each continuous column, and
    a flag for each threshold, in that order.
    """

    fingerprint: bytes
    """Equal for blocks with the same likelihood, whatever graph they come from."""
    levels: tuple[tuple[str, tuple[float, ...]], ...]
    """The columns that only pick among cases, each with its cuts as normal scores."""
    continuous: tuple[str, ...]
    """The other columns. Those that more pieces read come first."""
    thresholds: tuple[Threshold, ...]
    regressors: tuple[tuple[int, ...], ...]
    """For each continuous column, the features on which it can depend, given the evidence."""

    @cached_property
    def columns(self) -> list[str]:
        return [*(name for name, _ in self.levels), *self.continuous]

    @cached_property
    def first_score(self) -> int:
        """The place among the features of the first continuous column."""
        return sum(len(cuts) for _, cuts in self.levels)

    @cached_property
    def prior_chances(self) -> list[Floats]:
        """For each level, the chance of each of its cases."""
        return [np.diff(ndtr([-np.inf, *cuts, np.inf])).clip(1e-300) for _, cuts in self.levels]

    @cached_property
    def parameters(self) -> int:
        return self.first_score + sum(len(features) + 2 for features in self.regressors)

    def cases(self, scores: Floats) -> np.ndarray:
        """Return the case of each level, for points whose rows are in the order of `columns`."""
        rows = zip(self.levels, scores, strict=False)
        found = [np.searchsorted(cuts, row, side="right") for (_, cuts), row in rows]
        return np.array(found, dtype=int).reshape(len(self.levels), scores.shape[1])

    def features(self, scores: Floats) -> Floats:
        by_name = dict(zip(self.columns, scores, strict=True))
        flags = [by_name[name] >= cut for name, cuts in self.levels for cut in cuts]
        passes = [
            sum(weight * by_name[name] for name, weight in weights) >= cut
            for weights, cut in self.thresholds
        ]
        return np.array([*flags, *scores[len(self.levels) :], *passes], dtype=float)


class Likelihood(NamedTuple):
    block: Block
    value: Value
    """Its logarithm, in the recording's graph."""
    program: Program
    """It takes the normal scores of the block's columns, in order of name."""
    evidence: tuple[str, ...]

    def at(self, scores: Floats) -> Floats:
        """Return its logarithm at points whose rows are in the block's order. NaN counts as no chance."""
        rows = [self.block.columns.index(name) for name in self.program.columns]
        [logs] = ProgramRunner(self.program, scores.shape[1]).evaluate(scores, rows)
        return np.where(np.isnan(logs), -np.inf, logs)


def independent_likelihoods(graph: Graph, terms: Mapping[str, Value]) -> list[Likelihood]:
    """Join the log-likelihood of each piece of evidence into blocks. Constant ones are left out."""
    columns = {name: set(columns_read(graph, [term])) for name, term in terms.items()}
    blocks: list[tuple[set[str], list[str]]] = []
    for name in filter(columns.get, terms):
        touched = [block for block in blocks if block[0] & columns[name]]
        blocks = [block for block in blocks if not block[0] & columns[name]]
        names = [other for _, others in touched for other in others]
        blocks.append((columns[name].union(*(read for read, _ in touched)), sorted([*names, name])))
    return [
        _likelihood(graph, {name: terms[name] for name in names}, [columns[name] for name in names])
        for _, names in blocks
    ]


def _likelihood(graph: Graph, terms: Mapping[str, Value], columns: list[set[str]]) -> Likelihood:
    value, on_scores = total(terms.values()), Graph()
    [copy] = substituted(
        graph, [value], on_scores, lambda column: normal_cdf(given_score(on_scores, column))
    )
    program = assemble(on_scores, [copy])
    levels, thresholds = _levels_and_thresholds(on_scores, copy)
    linked = {name for threshold in thresholds for name, _ in threshold.weights}
    readers = Counter(name for read in columns for name in read if name in program.columns)
    continuous = sorted(
        readers.keys() - levels.keys(), key=lambda name: (name not in linked, -readers[name], name)
    )
    regressors = _regressors(levels, continuous, thresholds, columns)
    parts = (program.code, program.offsets, program.scales, program.shifts, program.splines)
    fingerprint = hashlib.blake2b(b"".join(part.tobytes() for part in parts)).digest()
    block = Block(fingerprint, tuple(levels.items()), tuple(continuous), thresholds, regressors)
    return Likelihood(block, value, program, tuple(terms))


def _levels_and_thresholds(
    graph: Graph, value: Value
) -> tuple[dict[str, tuple[float, ...]], tuple[Threshold, ...]]:
    """Find every place where a value jumps at a fixed sum of scores.

    Return the cuts of each column that it reads in no other way, and the other places.
    """
    found: set[Threshold] = set()
    read_otherwise: set[str] = set()
    for number in numbers_under(graph, [value]):
        node = graph.nodes[number]
        others = node.operands
        limits = {Op.STEPS: node.operands[2::2], Op.SELECT: node.operands[1:2]}.get(node.op)
        has_fixed_limits = limits and not any(row for row, _, _ in limits)
        tested = _as_sum_of_scores(graph, node.operands[0]) if has_fixed_limits else None
        if limits and tested:
            weights, shift = tuple(sorted(tested[0].items())), tested[1]
            found.update(Threshold(weights, cut - shift) for _, _, cut in limits)
            others = node.operands[1:]
        sources = (graph.nodes[row] for row, _, _ in others)
        read_otherwise.update(str(source.payload) for source in sources if source.op is Op.UNIT)

    levels: dict[str, list[float]] = {}
    thresholds = []
    for threshold in sorted(found):
        (name, weight), *rest = threshold.weights
        if rest or name in read_otherwise:
            thresholds.append(threshold)
        else:
            levels.setdefault(name, []).append(threshold.cut / weight)
    return {name: tuple(sorted(set(cuts))) for name, cuts in levels.items()}, tuple(thresholds)


def _as_sum_of_scores(graph: Graph, argument: Operand) -> tuple[dict[str, float], float] | None:
    """Return the weight of each column and a constant, if an operand is a sum of those."""
    number, scale, shift = argument
    node = graph.nodes[number]
    if node.op is Op.UNIT:
        return {str(node.payload): scale}, shift
    if node.op is not Op.SUM or not number:
        return None
    weights: dict[str, float] = {}
    for term in node.operands:
        if (inner := _as_sum_of_scores(graph, term)) is None:
            return None
        shift += scale * inner[1]
        for name, weight in inner[0].items():
            weights[name] = weights.get(name, 0.0) + scale * weight
    return weights, shift


def _regressors(
    levels: Mapping[str, Sequence[float]],
    continuous: list[str],
    thresholds: Sequence[Threshold],
    read_together: list[set[str]],
) -> tuple[tuple[int, ...], ...]:
    """Return the features of the earlier columns on which each continuous one can depend."""
    features_of, count = {}, 0
    for name, size in [
        *((name, len(cuts)) for name, cuts in levels.items()),
        *((name, 1) for name in continuous),
    ]:
        features_of[name], count = range(count, count + size), count + size
    found = []
    for parents in _parents([*levels, *continuous], read_together, len(levels)):
        features = [feature for name in parents for feature in features_of[name]]
        passes = [
            count + place
            for place, threshold in enumerate(thresholds)
            if all(name in parents for name, _ in threshold.weights)
        ]
        scores = [feature for feature in features if feature >= count - len(continuous)]
        is_too_wide = len(features) + len(passes) > _MOST_REGRESSORS
        found.append(tuple(scores[:_MOST_REGRESSORS] if is_too_wide else features + passes))
    return tuple(reversed(found))


def _parents(order: list[str], read_together: list[set[str]], first: int) -> Iterator[list[str]]:
    """Yield, from the last column back to `first`, the earlier ones that the evidence ties it to.

    This is variable elimination: taking a column out ties all its parents to each other.
    """
    place = {name: number for number, name in enumerate(order)}
    neighbours: dict[str, set[str]] = {name: set() for name in order}
    for together in read_together:
        for name in together & place.keys():
            neighbours[name] |= together & place.keys()
    for name in reversed(order[first:]):
        parents = sorted(
            (other for other in neighbours[name] if place[other] < place[name]),
            key=place.__getitem__,
        )
        if parents:
            neighbours[parents[-1]].update(parents)
        yield parents
