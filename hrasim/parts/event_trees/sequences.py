"""The sequences of a study's event trees, as outputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hrasim.errors import IllegalValue, listed, quoted
from hrasim.model.decision_diagrams import TooLarge
from hrasim.model.evaluation import Evaluation, Merge
from hrasim.model.logic import (
    BooleanFunction,
    HasLogic,
    LogicGate,
    Node,
    gates_in,
    why_not_boolean,
)
from hrasim.model.part import Account, Part
from hrasim.model.quantity import Quantity
from hrasim.notes import Note, Severity
from hrasim.parts.event_trees.paths import Path, barriers_of
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter


class EventTree(NamedTuple):
    name: str
    title: str
    initiator: str | None
    paths: Sequence[Path]
    titles: Mapping[str, str]
    """Of its sequences, in order."""

    @property
    def place(self) -> str:
        return f"event_trees/{self.name}"

    def inputs(self, paths: Sequence[Path]) -> list[str]:
        """Return the initiator, and the barriers on some of its paths."""
        return list(dict.fromkeys(filter(None, [self.initiator, *barriers_of(paths)])))

    def gate(self, paths: Sequence[Path]) -> LogicGate:
        def all_on(path: Path) -> Node:
            met: list[Node] = [self.initiator] if self.initiator else []
            met += [
                name if fails else LogicGate.negation(name) for name, fails in path.states.items()
            ]
            return LogicGate.all_of(met)

        return LogicGate.any_of(list(map(all_on, paths)))

    @property
    def worst(self) -> str:
        """The sequence on which no barrier holds."""
        return next(path.sequence for path in self.paths if all(path.states.values()))


@dataclass(frozen=True, eq=False)
class EventTrees(Part, HasLogic):
    trees: Sequence[EventTree]

    @cached_property
    def _paths(self) -> dict[str, tuple[EventTree, list[Path]]]:
        found: dict[str, tuple[EventTree, list[Path]]] = {}
        for tree in self.trees:
            for path in tree.paths:
                found.setdefault(path.sequence, (tree, []))[1].append(path)
        return found

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            name: Quantity(name, tree.titles[name], reads=tuple(tree.inputs(paths)))
            for name, (tree, paths) in self._paths.items()
        }

    @property
    def account(self) -> Account:
        inputs = {name for tree in self.trees for name in tree.inputs(tree.paths)}
        worst = [tree.worst for tree in self.trees]
        return Account(headline=tuple([name for name in worst if name not in inputs] or worst))

    def logic_gate(self, name: str) -> LogicGate:
        tree, paths = self._paths[name]
        return tree.gate(paths)

    def why_not_boolean(self, name: str) -> str:
        return ""

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        return self._checked_function(name, values).probability(values)

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        return 0.0

    def _checked_function(self, name: str, values: Evaluation) -> BooleanFunction:
        """Return a sequence as a function of independent events, or raise `IllegalValue`."""
        scenario, (tree, _) = values.scenario, self._paths[name]
        for read in self.quantities[name].reads:
            if not scenario.quantities[read].is_probability:
                raise IllegalValue(
                    tree.place, f"{quoted(read)} is not a probability. Give it kind: probability."
                )
        function = BooleanFunction.of(name, gates_in(scenario))
        for gate in function.named_gates:
            if fault := why_not_boolean(scenario, gate):
                raise IllegalValue(
                    tree.place,
                    f"the sequence {quoted(name)} meets an event more than once, by way of "
                    f"{quoted(gate)}, which {fault}",
                )
        try:
            function.diagram()
        except TooLarge as error:
            raise IllegalValue(tree.place, error.fault_of(name)) from None
        return function

    def check_point_values(self, values: Evaluation) -> Iterator[Note]:
        for name in self.quantities:
            values.uncapped(name)
        for tree in self.trees:
            yield from _hidden_sharing(tree, values)


def _hidden_sharing(tree: EventTree, values: Evaluation) -> Iterator[Note]:
    """Warn of an event whose formula reads a step that the tree also meets as an event or elsewhere."""
    scenario = values.scenario
    whole = LogicGate.all_of(tree.inputs(tree.paths))
    function = BooleanFunction.of(whole, gates_in(scenario), keeps_modules=False)
    in_logic = {*function.events, *function.named_gates}
    for event in function.events:
        if shared := sorted(scenario.beneath([event]) & in_logic - {event}):
            yield Note(
                "independent-barrier",
                Severity.GRAVE,
                f"{quoted(event)} is worked out from {listed(map(quoted, shared))}, but counts as "
                "an event that is independent of it. If they fail together, make it a task that "
                "meets that one by same_as.",
                tree.place,
            )
