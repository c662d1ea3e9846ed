"""A query, and the plan by which it is worked out: which nodes it needs, and in what order."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hrasim import limits
from hrasim.model.quantity import Better
from hrasim.model.scenario import reached
from hrasim.parts.network.elimination import Order, Scope, Variable, best_order
from hrasim.parts.network.nodes import Node
from hrasim.uncertainty.formula import formulas_among


class Question(NamedTuple):
    """A node's probabilities, given the states of some others. Queries of its states share the work."""

    node: str
    given: tuple[tuple[str, int], ...] = ()

    @property
    def observed(self) -> dict[Variable, int]:
        return {(name, 0): state for name, state in self.given}


class Query(NamedTuple):
    title: str
    question: Question
    state: int
    better: Better = "lower"


class Plan(NamedTuple):
    nodes: list[str]
    """Those whose tables are needed, in order of name."""
    order: Order


def with_ancestors(nodes: Mapping[str, Node], names: Iterable[str]) -> set[str]:
    return reached(names, lambda name: nodes[name].parents)


def plan_for(nodes: Mapping[str, Node], question: Question, is_pruned: bool = True) -> Plan:
    """Only ancestors matter. Pruning also drops those that the observed nodes cut off."""
    needed = with_ancestors(nodes, [question.node, *dict(question.given)])
    if question.given and is_pruned:
        needed = _connected(nodes, needed, question)
    names, observed = sorted(needed), question.observed
    scopes: list[Scope] = [
        tuple(variable for variable in scope if variable not in observed)
        for name in names
        for scope in nodes[name].scopes
    ]
    variables = sorted({variable for scope in scopes for variable in scope})
    sizes = tuple((variable, len(nodes[variable[0]].states)) for variable in variables)
    kept = (nodes[question.node].variable,)
    return Plan(names, best_order(tuple(scopes), sizes, kept, limits.INSTRUCTIONS))


def _connected(nodes: Mapping[str, Node], names: set[str], question: Question) -> set[str]:
    """Return the nodes whose tables are tied to the question's through nodes that are not observed.

    The others would cancel in the division. But a formula may differ between encounters, and then
    weighs them, so all that is tied to one stays too.
    """
    observed = dict(question.given)
    free = {name: [n for n in (name, *nodes[name].parents) if n not in observed] for name in names}
    tables_with: dict[str, list[str]] = {}
    for name, members in free.items():
        for member in members:
            tables_with.setdefault(member, []).append(name)
    starts = [question.node, *(name for name in names if formulas_among(nodes[name].numbers))]
    return reached(starts, lambda name: (n for member in free[name] for n in tables_with[member]))
