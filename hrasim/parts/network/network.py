"""A network as one scenario has it: each query is a quantity."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hrasim.errors import IllegalValue, listed, quoted
from hrasim.model.evaluation import Evaluation, Merge
from hrasim.model.levers import HasLevers, Lever
from hrasim.model.part import Account, Part, Variant
from hrasim.model.quantity import Quantity
from hrasim.model.scenario import Scenario
from hrasim.notes import Note, Severity
from hrasim.parts.network.elimination import Potential, eliminate, sum_of
from hrasim.parts.network.levers import HeldNode, node_levers
from hrasim.parts.network.nodes import Drawn, Node
from hrasim.parts.network.queries import Plan, Query, Question, plan_for, with_ancestors
from hrasim.parts.network.sparse_entries import sparse_entry_note
from hrasim.symbolic.functions import divide, largest
from hrasim.symbolic.graph import Symbol, Value
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.shares import PerEncounter, average, lift
from hrasim.uncertainty.situations import differs_by_situation

_ONE_FIGURE = (
    "a query with a given is one figure for all encounters together, though its tables differ by "
    "situation. So an accident or a formula that reads it takes that figure in every situation. To "
    "keep situations apart, ask for the node with no given, or write the ratio as a formula."
)
_ASK_FOR_QUERIES = "Name the node and the state that matter, under network/queries."


@dataclass(frozen=True, eq=False)
class Network(Part, HasLevers):
    nodes: Mapping[str, Node]
    queries: Mapping[str, Query]
    concentration: float | None
    has_written_queries: bool
    concentrations: Mapping[str, float] = field(default_factory=dict)
    """Each one in the study, by its path. All scenarios share this, which is filled as they are read."""

    @cached_property
    def plans(self) -> dict[Question, Plan]:
        questions = dict.fromkeys(query.question for query in self.queries.values())
        return {question: plan_for(self.nodes, question) for question in questions}

    def _needed_by(self, name: str) -> list[Node]:
        return [self.nodes[node] for node in self.plans[self.queries[name].question].nodes]

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            name: Quantity(
                name,
                query.title,
                better=query.better,
                formulas=formulas_among(n for node in self._needed_by(name) for n in node.numbers),
            )
            for name, query in self.queries.items()
        }

    @property
    def account(self) -> Account:
        description = f"a Bayesian network of {len(self.nodes):,} nodes"
        if self.has_written_queries:
            return Account(description, headline=tuple(self.queries)[:1])
        return Account(
            description, headline=tuple(self.queries), asks_for_a_headline=_ASK_FOR_QUERIES
        )

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        query = self.queries[name]
        if (self, query.question) not in values.kept:
            values.kept[self, query.question] = self._joint(
                query.question, self.plans[query.question], lambda node: self.drawn(node, values)
            )
        return self._probability(name, values.kept[self, query.question])

    def drawn(self, node: Node, values: Evaluation) -> Drawn:
        """Return a node's probabilities, which are worked out once in an evaluation."""
        if node not in values.kept:
            values.kept[node] = node.drawn(values, self.concentration)
        return values.kept[node]

    def _joint(self, question: Question, plan: Plan, drawn: Callable[[Node], Drawn]) -> Potential:
        """Return the chance of each of a node's states together with what is given."""
        potentials = (p for name in plan.nodes for p in drawn(self.nodes[name]).potentials)
        observed = question.observed
        return eliminate((p.given(observed) for p in potentials), plan.order.variables)

    def _probability(self, name: str, joint: Potential) -> PerEncounter[Value]:
        query = self.queries[name]
        wanted = joint.entries.get((query.state,), 0.0)
        if not query.question.given:
            return wanted
        condition = average(sum_of(joint))
        if not isinstance(condition, Symbol) and not np.any(condition):
            given = [f"{n} = {self.nodes[n].states[k]}" for n, k in query.question.given]
            raise IllegalValue(
                f"network/queries/{name}/given",
                f"{listed(map(quoted, given))} has a probability of 0, so nothing follows from it. "
                "Give a condition that can happen.",
            )
        if (observed := dict(query.question.given).get(query.question.node)) is not None:
            return float(observed == query.state)
        return divide(average(wanted), condition)

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        peaks = (peak for node in self._needed_by(name) for peak in self.drawn(node, values).peaks)
        return lift(lambda *each: largest([0.0, *each]), *map(merge, peaks))

    def check_point_values(self, values: Evaluation) -> Iterator[Note]:
        for name, query in self.queries.items():
            if query.question.given:  # The part that pruning drops could be impossible too.
                whole = plan_for(self.nodes, query.question, is_pruned=False)
                joint = self._joint(query.question, whole, lambda node: self.drawn(node, values))
                self._probability(name, joint)
                is_read = len(values.scenario.above([name])) > 1
                if is_read and any(map(differs_by_situation, joint.entries.values())):
                    yield Note(
                        "query-over-situations",
                        Severity.GRAVE,
                        _ONE_FIGURE,
                        f"network/queries/{name}",
                    )
        for name, query in self.queries.items():

            def value_of(drawn: Callable[[Node], Drawn], name: str = name) -> Value:
                question = self.queries[name].question
                joint = self._joint(question, self.plans[question], drawn)
                return average(self._probability(name, joint))

            nodes = {node: self.drawn(node, values) for node in self._needed_by(name)}
            if note := sparse_entry_note(query.title, nodes, self.concentration, value_of):
                yield note
                return

    @property
    def variants(self) -> Iterable[Variant]:
        for word, times in [("half", 0.5), ("twice", 2.0)]:
            changed = {path: times * value for path, value in self.concentrations.items()}
            if changed:
                title = f"Tables worth {word} as many observations"
                yield Variant(f"{word}_concentration", title, changed)

    def levers(self, baseline: Scenario, headline: Sequence[str]) -> list[Lever]:
        beneath = baseline.beneath(headline)
        questions = [query.question for name, query in self.queries.items() if name in beneath]
        parents = (parent for asked in questions for parent in self.nodes[asked.node].parents)
        above = with_ancestors(self.nodes, parents)
        above -= {name for asked in questions for name, _ in asked.given}

        def holding(scenario: Scenario, held: HeldNode) -> Scenario:
            return scenario.with_part(self, replace(self, nodes={**self.nodes, held.name: held}))

        nodes = [node for name, node in self.nodes.items() if name in above]
        return node_levers(nodes, holding, baseline, headline)
