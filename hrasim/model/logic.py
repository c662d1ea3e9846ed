"""Outputs that are Boolean functions of others, such as fault trees and the sequences of event trees."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from hrasim.model.decision_diagrams import NOT, Diagram, diagram
from hrasim.model.evaluation import Evaluation, QuantityGraph
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, lift, together

Node: TypeAlias = "str | LogicGate"
"""The name of a probability, or a gate that has no name."""


class LogicGate(NamedTuple):
    needed: int
    """How many of its members must fail, or else `NOT` or `XOR`."""
    members: tuple[Node, ...]

    @classmethod
    def any_of(cls, members: Sequence[Node]) -> LogicGate:
        return cls(1, tuple(members))

    @classmethod
    def all_of(cls, members: Sequence[Node]) -> LogicGate:
        return cls(len(members), tuple(members))

    @classmethod
    def negation(cls, member: Node) -> LogicGate:
        return cls(NOT, (member,))


GateOf = Callable[[str], LogicGate | None]


@runtime_checkable
class HasLogic(Protocol):
    def logic_gate(self, name: str) -> LogicGate | None:
        """Return an output's gate, whatever its dependence, or None if it is an event."""

    def why_not_boolean(self, name: str) -> str:
        """If its value is not that of its gate over independent members, say why, and what to do."""


def gates_in(scenario: QuantityGraph) -> GateOf:
    with_logic = [part for part in scenario.parts if isinstance(part, HasLogic)]

    @functools.cache
    def gate_of(name: str) -> LogicGate | None:
        part = next((part for part in with_logic if part is scenario.part_of[name]), None)
        return part.logic_gate(name) if part else None

    return gate_of


def why_not_boolean(scenario: QuantityGraph, gate: str) -> str:
    part: HasLogic = scenario.part_of[gate]  # type: ignore[assignment]
    return part.why_not_boolean(gate)


class BooleanFunction(NamedTuple):
    """A gate as a function of events that fail independently."""

    gates: dict[Node, LogicGate]
    """The gate itself, last, and those between it and the events. Each comes after its members."""
    events: tuple[str, ...]

    @classmethod
    def of(cls, top: Node, gate_of: GateOf, keeps_modules: bool = True) -> BooleanFunction:
        """A module is a named gate that shares nothing with the rest. If kept, it is one event."""

        def gate_at(node: Node) -> LogicGate | None:
            return gate_of(node) if isinstance(node, str) else node

        def members_of(node: Node) -> tuple[Node, ...]:
            return gate.members if (gate := gate_at(node)) else ()

        modules = _modules_under(top, members_of) if keeps_modules else set()
        gates: dict[Node, LogicGate] = {}
        events: dict[str, None] = {}

        def expand(node: Node) -> None:
            gate = gate_at(node)
            if isinstance(node, str) and (gate is None or (node != top and node in modules)):
                events[node] = None
            elif gate and node not in gates:
                for member in gate.members:
                    expand(member)
                gates[node] = gate

        expand(top)
        return cls(gates, tuple(events))

    @property
    def named_gates(self) -> list[str]:
        return [node for node in self.gates if isinstance(node, str)]

    def diagram(self) -> Diagram:
        """It may raise `TooLarge`."""
        numbers: dict[Node, int] = {n: k for k, n in enumerate((*self.events, *self.gates))}
        written = (
            (needed, tuple(numbers[member] for member in members))
            for needed, members in self.gates.values()
        )
        return diagram(len(self.events), tuple(written))

    def probability(self, values: Evaluation, holds: bool = False) -> PerEncounter[Value]:
        """Return the chance that the gate fails, or that it `holds`."""
        found, fail = self.diagram(), together(map(values.per_encounter, self.events))
        if found.is_coherent and not holds:
            return lift(found.probability, fail)
        hold = together(chance_of_holding(event, values) for event in self.events)
        return lift(found.chance_of_end, int(not holds), fail, hold)


def chance_of_holding(name: str, values: Evaluation) -> PerEncounter[Value]:
    """Return 1 − p. A gate's comes from its members', so as to keep its digits where p is nearly 1."""
    key, scenario = (chance_of_holding, name), values.scenario
    if gates_in not in values.kept:
        values.kept[gates_in] = gates_in(scenario)
    if key not in values.kept:
        gate_of = values.kept[gates_in]
        if gate_of(name) and not why_not_boolean(scenario, name):
            values.kept[key] = BooleanFunction.of(name, gate_of).probability(values, holds=True)
        else:
            values.kept[key] = lift(lambda chance: 1 - chance, values.per_encounter(name))
    return values.kept[key]


def _modules_under(top: Node, members_of: Callable[[Node], Sequence[Node]]) -> set[Node]:
    """Return the nodes that share no member with the rest of the tree (Dutuit and Rauzy).

    A node is such a module if a depth-first walk meets all that is under it only while inside it.
    """
    first_visit: dict[Node, int] = {}
    last_visit: dict[Node, int] = {}
    finished: dict[Node, int] = {}
    clock = 0

    def walk(node: Node) -> None:
        nonlocal clock
        clock += 1
        last_visit[node] = clock
        if node not in first_visit:
            first_visit[node] = clock
            for member in members_of(node):
                walk(member)
            finished[node] = clock

    walk(top)
    spans: dict[Node, tuple[int, int]] = {}  # the first and last visits to a node or any under it
    modules = set()
    for node in finished:  # Each comes after its members.
        inner = [spans[member] for member in members_of(node)]
        if all(first_visit[node] < start and end <= finished[node] for start, end in inner):
            modules.add(node)
        spans[node] = (
            min([first_visit[node], *(start for start, _ in inner)]),
            max([last_visit[node], *(end for _, end in inner)]),
        )
    return modules
