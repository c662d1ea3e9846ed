"""The kinds of node, and the probabilities that each has in an evaluation."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hrasim.model.evaluation import Evaluation, cap
from hrasim.parts.network.elimination import Potential, Scope, States, Variable
from hrasim.symbolic.functions import clip, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, is_plain
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, lift

KIND = "network"
Row = tuple[Number | None, ...]
"""An entry for each state. None is the rest, and stands only beside an uncertain entry."""
Probabilities = Sequence[PerEncounter[Value]]


class Drawn(NamedTuple):
    """A node in one evaluation."""

    potentials: list[Potential]
    """Their product, summed over any links, is its table."""
    peaks: list[PerEncounter[Value]]
    """The numbers in it that are capped if they pass 1."""


@dataclass(frozen=True, eq=False)
class Node(ABC):
    name: str
    title: str
    states: tuple[str, ...]
    parents: Mapping[str, tuple[str, ...]]
    """The states of each."""

    @property
    def variable(self) -> Variable:
        return self.name, 0

    @cached_property
    def factor(self) -> Factor:
        return Factor(f"network/{self.name}", KIND, self.title)

    @property
    @abstractmethod
    def numbers(self) -> Sequence[Number]:
        """All that its probabilities are made from."""

    @property
    @abstractmethod
    def scopes(self) -> list[Scope]:
        """Those of its potentials. Each ends with the variable that it gives the chances of."""

    @abstractmethod
    def drawn(self, values: Evaluation, concentration: float | None) -> Drawn:
        """`concentration` is the network's."""


@dataclass(frozen=True, eq=False)
class TableNode(Node):
    rows: tuple[Row, ...]
    """The last parent varies fastest."""
    concentration: float | None = None

    @classmethod
    def fixed(cls, node: Node, state: int) -> "TableNode":
        """Return a node cut from its parents, and always in one state."""
        row = tuple(float(k == state) for k in range(len(node.states)))
        return cls(node.name, node.title, node.states, {}, (row,))

    @cached_property
    def numbers(self) -> list[Number]:
        return [entry for row in self.rows for entry in row if entry is not None]

    @cached_property
    def scopes(self) -> list[Scope]:
        return [(*((parent, 0) for parent in self.parents), self.variable)]

    @cached_property
    def cases(self) -> list[States]:
        """The parents' states in each row."""
        return list(itertools.product(*(range(len(states)) for states in self.parents.values())))

    def case_in_words(self, case: States) -> str:
        named = zip(self.parents.items(), case, strict=True)
        return ",".join(sorted(f"{parent}={states[k]}" for (parent, states), k in named))

    @cached_property
    def _columns(self) -> list[list[str]]:
        """The random number of each entry. A node that has only one gives it its own name."""
        if not self.parents and len(self.states) == 2:
            return [[self.factor.name] * 2]
        rows = ([self.factor.name, self.case_in_words(case)] for case in self.cases)
        return [["/".join(filter(None, [*row, state])) for state in self.states] for row in rows]

    def drawn(self, values: Evaluation, concentration: float | None) -> Drawn:
        concentration = self.concentration or concentration
        entries: dict[States, PerEncounter[Value]] = {}
        peaks = []
        for case, row, columns in zip(self.cases, self.rows, self._columns, strict=True):
            plain = [entry for entry in row if entry is not None and is_plain(entry)]
            found: Probabilities = plain
            if len(plain) < len(row):
                found, whole = self._with_rest(row, columns, values)
                peaks.append(whole)
            elif concentration:
                found = values.inputs.probabilities(plain, concentration, self.factor, columns)
            entries |= {(*case, state): p for state, p in _possible(found)}
        return Drawn([Potential(self.scopes[0], entries)], peaks)

    def _with_rest(
        self, row: Row, columns: Sequence[str], values: Evaluation
    ) -> tuple[Probabilities, PerEncounter[Value]]:
        """Return a row with its rest filled in, and the others' sum. Above 1, that is scaled down."""
        # For a correlation, high means that the first state is likely.
        factor = self.factor._replace(is_reversed=row[0] is None and not self.parents)
        given = [
            values.number(entry, factor, column)
            for entry, column in zip(row, columns, strict=True)
            if entry is not None
        ]
        whole = lift(lambda *entries: total(entries), *given)
        if len(given) == 1:
            found = [lift(cap, whole)]
        else:
            found = [lift(_scaled_to_at_most_one, entry, whole) for entry in given]
        found.insert(row.index(None), lift(_complement, whole))
        return found, whole


@dataclass(frozen=True, eq=False)
class NoisyOrNode(Node):
    """It is a chain of links, each on if the one before is, or if one more cause acts.

    So its cost goes with the number of causes, and nothing small is found by subtracting from 1.
    """

    causes: Mapping[str, Number]
    """By parent, in order of name."""
    leak: Number

    @cached_property
    def numbers(self) -> list[Number]:
        return [self.leak, *self.causes.values()]

    @cached_property
    def scopes(self) -> list[Scope]:
        links = [(self.name, left) for left in range(len(self.causes), -1, -1)]
        steps = zip(links, self.causes, links[1:], strict=False)
        return [(links[0],), *((before, (parent, 0), after) for before, parent, after in steps)]

    def drawn(self, values: Evaluation, concentration: float | None) -> Drawn:
        columns = ["leak", *(f"noisy_or/{parent}" for parent in self.causes)]
        chances = [
            values.number(number, self.factor, f"{self.factor.name}/{column}")
            for number, column in zip(self.numbers, columns, strict=True)
        ]
        leak, *causes = ([lift(cap, chance), lift(_complement, chance)] for chance in chances)
        potentials = [Potential(self.scopes[0], {(state,): p for state, p in _possible(leak)})]
        on, off = 0, 1
        for scope, parent, acts in zip(self.scopes[1:], self.causes, causes, strict=True):
            states = range(len(self.parents[parent]))
            entries: dict[States, PerEncounter[Value]] = {(on, k, on): 1.0 for k in states}
            entries |= {(off, 0, state): p for state, p in _possible(acts)}
            entries |= {(off, k, off): 1.0 for k in states[1:]}
            potentials.append(Potential(scope, entries))
        return Drawn(potentials, chances)


def _possible(probabilities: Probabilities) -> Iterator[tuple[int, PerEncounter[Value]]]:
    """Yield each state with its probability, unless that is a plain 0."""
    for state, probability in enumerate(probabilities):
        if not (isinstance(probability, float | int) and probability == 0):
            yield state, probability


def _complement(probability: Value) -> Value:
    return 1 - cap(probability)


def _scaled_to_at_most_one(entry: Value, whole: Value) -> Value:
    return entry / clip(whole, 1.0, math.inf)
