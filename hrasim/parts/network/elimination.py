"""Variable elimination (Zhang and Poole 1994), on numbers, arrays or symbols alike."""

import functools
import itertools
import math
import operator
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from hrasim.symbolic.functions import dot, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, lift

Variable = tuple[str, int]
"""A node's name and 0, or else a number for a link inside its noisy-OR."""
States = tuple[int, ...]
Scope = tuple[Variable, ...]


class Potential(NamedTuple):
    """A number for each combination of some variables' states. Those that are 0 are left out."""

    scope: Scope
    entries: Mapping[States, PerEncounter[Value]]

    def given(self, observed: Mapping[Variable, int]) -> "Potential":
        """Return the part in which the observed variables have their states, without them."""
        held = [(k, observed[v]) for k, v in enumerate(self.scope) if v in observed]
        if not held:
            return self
        free = [k for k, variable in enumerate(self.scope) if variable not in observed]
        entries = {
            tuple(states[k] for k in free): value
            for states, value in self.entries.items()
            if all(states[k] == state for k, state in held)
        }
        return Potential(tuple(self.scope[k] for k in free), entries)


class Order(NamedTuple):
    variables: Scope
    products: int
    """How many multiplications it takes, at most."""
    widest: Scope
    """The variables that meet in its largest step."""


@functools.lru_cache(maxsize=1024)
def best_order(
    scopes: tuple[Scope, ...], sizes: tuple[tuple[Variable, int], ...], kept: Scope, limit: int
) -> Order:
    """Return the cheaper of two greedy orders. One that passes the limit is left unfinished."""
    orders = (_greedy_order(scopes, dict(sizes), kept, limit, by_fill) for by_fill in (False, True))
    return min(orders, key=lambda order: order.products)


def _greedy_order(
    scopes: Iterable[Scope], sizes: Mapping[Variable, int], kept: Scope, limit: int, by_fill: bool
) -> Order:
    """Take next the variable with the smallest table, or else the one that joins fewest others."""
    neighbours: dict[Variable, set[Variable]] = {}
    for scope in scopes:
        for variable in scope:
            neighbours.setdefault(variable, set()).update(set(scope) - {variable})

    def score(variable: Variable) -> tuple[float, int, Variable]:
        around = neighbours[variable]
        size = sizes[variable] * math.prod(sizes[other] for other in around)
        if not by_fill:
            return 0, size, variable
        if size > limit:
            return math.inf, size, variable
        pairs = itertools.combinations(around, 2)
        return sum(sizes[a] * sizes[b] for a, b in pairs if b not in neighbours[a]), size, variable

    scores = {variable: score(variable) for variable in neighbours if variable not in kept}
    order: list[Variable] = []
    products, largest, widest = 0, 0, Scope()
    while scores and products <= limit:
        _, size, variable = min(scores.values())
        del scores[variable]
        around = neighbours.pop(variable)
        order.append(variable)
        products += size
        if size > largest:
            largest, widest = size, (variable, *sorted(around))
        for other in around:
            neighbours[other] = (neighbours[other] | around) - {other, variable}
        changed = around.union(*(neighbours[other] for other in around)) if by_fill else around
        scores |= {other: score(other) for other in changed if other in scores}
    return Order(tuple(order), products, widest)


def eliminate(potentials: Iterable[Potential], order: Sequence[Variable]) -> Potential:
    """Multiply the potentials, and sum over each variable in turn."""
    place_of = {variable: place for place, variable in enumerate(order)}
    buckets: list[list[Potential]] = [[] for _ in range(len(order) + 1)]

    def put(potential: Potential) -> None:
        places = (place_of.get(variable, len(order)) for variable in potential.scope)
        buckets[min(places, default=len(order))].append(potential)

    for potential in potentials:
        put(potential)
    for variable, bucket in zip(order, buckets, strict=False):
        put(_sum_of_product(bucket, {variable}))
    return _sum_of_product(buckets[-1], ())


def _sum_of_product(potentials: Sequence[Potential], over: Collection[Variable]) -> Potential:
    """The largest is multiplied in last, in the same instructions that take the sum."""
    *others, last = sorted(potentials, key=lambda potential: len(potential.entries))
    so_far = Potential((), {(): 1.0})
    for other in others:
        so_far = _contracted(so_far, other, ())
    return _contracted(so_far, last, over)


def _contracted(left: Potential, right: Potential, over: Collection[Variable]) -> Potential:
    """Return the product of two potentials, summed over some variables."""
    both = left.scope + right.scope
    shared = [variable for variable in left.scope if variable in right.scope]
    scope = tuple(variable for variable in dict.fromkeys(both) if variable not in over)
    in_left, in_right = ([side.scope.index(v) for v in shared] for side in (left, right))
    in_both = [both.index(variable) for variable in scope]

    matching: dict[States, list[tuple[States, PerEncounter[Value]]]] = {}
    for states, value in left.entries.items():
        matching.setdefault(tuple([states[k] for k in in_left]), []).append((states, value))
    factors: dict[States, list[PerEncounter[Value]]] = {}
    for states, value in right.entries.items():
        for other_states, other in matching.get(tuple([states[k] for k in in_right]), ()):
            joined = other_states + states
            factors.setdefault(tuple([joined[k] for k in in_both]), []).extend((other, value))
    return Potential(
        scope, {states: lift(_sum_of_pairs, *pairs) for states, pairs in factors.items()}
    )


def _sum_of_pairs(*factors: Value) -> Value:
    """Return a * b + c * d + ..."""
    if len(factors) == 2:
        return operator.mul(*factors)
    return dot(factors[::2], factors[1::2])


def sum_of(potential: Potential) -> PerEncounter[Value]:
    return lift(lambda *values: total(values), *potential.entries.values())
