"""Each node above a headline query is a lever, which holds it in its best or its worst state."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from hrasim.errors import IllegalValue
from hrasim.model.evaluation import Evaluation
from hrasim.model.levers import Lever
from hrasim.model.scenario import Scenario
from hrasim.parts.network.elimination import Potential, Scope, States
from hrasim.parts.network.nodes import KIND, Drawn, Node
from hrasim.symbolic.functions import as_constant
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.inputs import Inputs
from hrasim.uncertainty.shares import PerEncounter, lift


@dataclass(frozen=True, eq=False)
class HeldNode(Node):
    """A node that is held in one state for some of the time, and is otherwise as it was.

    It keeps its parents, so that the order of elimination stays, and most of the work is shared.
    """

    free: Node
    state: int
    fraction: float

    @classmethod
    def of(cls, node: Node, state: int, fraction: float) -> "HeldNode":
        return cls(node.name, node.title, node.states, node.parents, node, state, fraction)

    @property
    def numbers(self) -> Sequence[Number]:
        return self.free.numbers

    @property
    def scopes(self) -> list[Scope]:
        return self.free.scopes

    def drawn(self, values: Evaluation, concentration: float | None) -> Drawn:
        (*earlier, last), peaks = self.free.drawn(values, concentration)
        entries: dict[States, PerEncounter[Value]] = {}
        if self.fraction < 1:
            entries = {key: lift(self._while_free, p) for key, p in last.entries.items()}
        for case in dict.fromkeys(key[:-1] for key in last.entries):
            key = (*case, self.state)
            entries[key] = lift(lambda p: p + self.fraction, entries.get(key, 0.0))
        return Drawn([*earlier, Potential(last.scope, entries)], peaks)

    def _while_free(self, probability: Value) -> Value:
        return probability * (1 - self.fraction)


Holding = Callable[[Scenario, HeldNode], Scenario]
"""Returns a scenario in which a held node takes the free one's place."""


@dataclass(eq=False)
class _NodeLever:
    node: Node
    holding: Holding
    baseline: Scenario
    headline: Sequence[str]

    @cached_property
    def _best_and_worst(self) -> tuple[int, int]:
        """The states go by the main output's point value. One that rules out a `given` is passed over."""
        main, badness = self.headline[0], {}
        sign = -1 if self.baseline.quantities[main].better == "higher" else 1
        for state in range(len(self.node.states)):
            held = self.holding(self.baseline, HeldNode.of(self.node, state, 1.0))
            values = Evaluation(held, Inputs())
            with suppress(IllegalValue):
                points = {name: as_constant(values.value(name)) for name in self.headline}
                badness[state] = sign * points[main]
        ranked = sorted(badness, key=badness.__getitem__) or [0]
        return ranked[0], ranked[-1]

    def moved(self, scenario: Scenario, by: float) -> Scenario:
        best, worst = self._best_and_worst
        return self.holding(scenario, HeldNode.of(self.node, best if by > 0 else worst, abs(by)))

    def caveat(self, beneath: Collection[str]) -> str:
        best = self.node.states[self._best_and_worst[0]]
        return f"a step forces the node to “{best}” half of the time, which may not be feasible"


def node_levers(
    nodes: Iterable[Node], holding: Holding, baseline: Scenario, headline: Sequence[str]
) -> list[Lever]:
    levers = (_NodeLever(node, holding, baseline, headline) for node in nodes)
    return [Lever(it.node.name, it.node.title, KIND, it.moved, it.caveat) for it in levers]
