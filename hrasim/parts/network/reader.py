"""Read `network`, and each scenario's changes to it."""

import graphlib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.format.names import parse_id
from hrasim.format.paths import walk
from hrasim.model.explanation import Explanation
from hrasim.notes import Severity
from hrasim.parts.base import OwnFiles, Reader, in_each_part
from hrasim.parts.network.explanation import explanations
from hrasim.parts.network.keys import (
    CONCENTRATION,
    NetworkChanges,
    NetworkFields,
    NetworkScenarioKeys,
    NetworkStudyKeys,
    QueryFields,
)
from hrasim.parts.network.network import Network
from hrasim.parts.network.node_reader import NodeReader, read_states, state_names
from hrasim.parts.network.nodes import Node, TableNode
from hrasim.parts.network.outline import check_changes, with_changes
from hrasim.parts.network.preparation import ENDINGS, prepare_network
from hrasim.parts.network.queries import Query, Question, with_ancestors
from hrasim.uncertainty.distributions import is_plain

_EXAMPLE = "{tired: {table: 0.2}, slips: {parents: [tired], table: [0.02, 0.01]}}"
_MOST_NAMED = 5


class NetworkReader(Reader):
    study_keys, scenario_keys = NetworkStudyKeys, NetworkScenarioKeys
    own_files = OwnFiles("network", ENDINGS, "nodes")
    baseline: Network | None

    @classmethod
    def prepare(cls, study: Entry, folder: Path) -> None:
        prepare_network(study, folder)

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterator[Explanation]:
        return explanations(document)

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._entry, self.baseline, self.names = study["network"], None, []
        self._concentrations: dict[str, float] = {}
        if not self._entry.given:
            return
        known = len(study.problems)
        fields = self._entry.read(NetworkFields)
        self._written = _by_id(self._entry["nodes"], _EXAMPLE, limits.NETWORK_NODES)
        if fields and not self._written and len(study.problems) == known:
            self._entry["nodes"].fail(
                f"this is missing. Give nodes, as in {_EXAMPLE}, or give a file.", "add a node."
            )
        self._nodes = NodeReader({name: read_states(node) for name, node in self._written.items()})
        read = {name: self._nodes.read(name, node) for name, node in self._written.items()}
        nodes = {name: node for name, node in read.items() if node}

        written = _by_id(
            self._entry["queries"], "{p_fall: {node: falls, state: yes}}", limits.QUANTITIES
        )
        asked = {name: self._read_query(name, entry) for name, entry in written.items()}
        queries = {name: query for name, query in asked.items() if query}
        if not written and len(nodes) == len(read):
            queries = _every_state_of_the_childless(nodes)
        self.names = list(written or queries)
        for name in set(self.names) & set(earlier):
            entry = written.get(name, self._entry["queries"])
            entry.fail(f"{quoted(name)} is already the name of an output. Choose another.")
        if fields and len(study.problems) == known:
            network = Network(
                nodes, queries, fields.concentration, bool(written), self._concentrations
            )
            self.baseline = _if_workable(network, self._entry, self._written)

    def _read_query(self, name: str, entry: Entry) -> Query | None:
        if (fields := entry.read(QueryFields)) is None:
            return None
        node = entry["node"].parse(self._nodes.names.parse)
        state = None if node is None else self._read_state(node, entry["state"])
        given = self._read_states_by_node(entry["given"])
        if node in given:
            entry["given"].warn(
                "given-itself", f"this gives {quoted(node)} itself, so the answer is 0 or 1."
            )
        if node is None or state is None:
            return None
        question = Question(node, tuple(sorted(given.items())))
        return Query(
            fields.title or self._title_of(name, question, state), question, state, fields.better
        )

    def _title_of(self, name: str, question: Question, state: int) -> str:
        """Return a query in the words of its nodes, if they have titles, and otherwise its id."""

        def in_words(node: str, state: int) -> str:
            title = self._written[node]["title"].value or node
            return f"{str(title).strip()} = {(self._nodes.states[node] or ())[state]}"

        if not self._written[question.node]["title"].given:
            return name
        given = listed(in_words(*observed) for observed in question.given)
        return in_words(question.node, state) + (f", given {given}" if given else "")

    def _read_state(self, node: str, entry: Entry) -> int | None:
        states = self._nodes.states[node]
        state = states and entry.parse(state_names(node, states).parse)
        return states.index(state) if states and state else None

    def _read_states_by_node(self, entry: Entry) -> dict[str, int]:
        written = self._nodes.names.keyed(entry, "{falls: yes}")
        states = {node: self._read_state(node, state) for node, state in written.items()}
        return {node: state for node, state in states.items() if state is not None}

    def changed(self, name: str, scenario: Entry) -> Network | None:
        entry, known = scenario["network"], len(scenario.problems)
        if entry.given and not self._entry.given:
            entry.fail("the study has no network to change. Add one at the top level.")
        if not entry.given or not self.baseline or not (fields := entry.read(NetworkChanges)):
            return self.baseline
        nodes = dict(self.baseline.nodes)
        written = self._nodes.names.keyed(entry["nodes"], "{falls: {leak: 1e-6}}")
        for node, changes in written.items():
            if changes["states"].given:
                changes["states"].fail("a scenario cannot change a node's states. Remove this.")
            elif changes.items("{table: 0.1}"):
                check_changes(self._written[node].value, changes)
                merged = with_changes(self._written[node].value, changes.value)
                nodes[node] = self._nodes.read(node, changes.holding(merged)) or nodes[node]
        fixed = self._read_states_by_node(entry["fix"])
        for node, state in fixed.items():
            nodes[node] = TableNode.fixed(nodes[node], state)
        if len(scenario.problems) > known:
            return None
        concentration = fields.concentration or self.baseline.concentration
        network = replace(self.baseline, nodes=nodes, concentration=concentration)
        _warn_of_idle_changes(entry, {*written, *fixed}, self.baseline)
        return _if_workable(network, entry, written)

    def finish(self, scenarios: Mapping[str, Entry]) -> None:
        if not self.baseline or self._entry.problems:
            return
        self._note_concentrations(self._entry.path, self._entry.value)
        for scenario in scenarios.values():
            for part in in_each_part(scenario, "network"):
                self._note_concentrations(part.path, part.value)
        if rescaled := self._nodes.rescaled:
            whole, node = max(rescaled, key=lambda row: abs(row[0] - 1))
            count = "a row does" if len(rescaled) == 1 else f"{len(rescaled):,} rows do"
            self._entry.warn(
                "rescaled-rows",
                f"{count} not sum to 1, and so had to be rescaled. The furthest, in {quoted(node)}, "
                f"sums to {whole:.6g}. To have one entry make up a row, write rest in its place.",
            )
        numbers = (number for node in self.baseline.nodes.values() for number in node.numbers)
        if not self._concentrations and all(map(is_plain, numbers)):
            self._entry.warn(
                "certain-network",
                "nothing in this network is uncertain, so it adds nothing to a band. Say how many "
                "observations each row of its tables is worth, as in concentration: 50 or --set "
                "network/concentration=50, or give an entry as a distribution.",
                Severity.CAUTION,
            )

    def _note_concentrations(self, path: str, written: Any) -> None:
        for route, value, _ in walk(written):
            is_a_nodes = len(route) == 3 and route[0] == "nodes"
            if route[-1:] == ("concentration",) and (len(route) == 1 or is_a_nodes) and value:
                self._concentrations["/".join([path, *map(str, route)])] = CONCENTRATION.parse(
                    value
                )


def _by_id(entry: Entry, example: str, limit: int) -> dict[str, Entry]:
    items, found = entry.items(example), dict[str, Entry]()
    if len(items) > limit:
        entry.fail(f"these pass the limit of {limit:,}. Split the study.")
        return {}
    for key, item in items:
        name = item.holding(key).parse(parse_id)
        if name in found:
            item.fail(f"{quoted(name)} is used twice. Choose another name.")
        elif name is not None:
            found[name] = item
    return found


def _every_state_of_the_childless(nodes: Mapping[str, Node]) -> dict[str, Query]:
    parents = {parent for node in nodes.values() for parent in node.parents}
    return {
        f"{name}={state}": Query(f"{node.title} = {state}", Question(name), k)
        for name, node in nodes.items()
        if name not in parents
        for k, state in enumerate(node.states)
    }


def _if_workable(network: Network, entry: Entry, written: Mapping[str, Entry]) -> Network | None:
    """Return the network, unless it has a loop or is too wide. `written` has the nodes to blame."""
    try:
        graphlib.TopologicalSorter({n: node.parents for n, node in network.nodes.items()}).prepare()
    except graphlib.CycleError as error:
        loop = error.args[1]
        blamed = next((node for name, node in written.items() if name in loop), entry)
        blamed["parents" if blamed["parents"].given else "noisy_or"].fail(
            f"these form a loop: {' → '.join(loop)}. Take one of those arrows out."
        )
        return None
    orders = [plan.order for plan in network.plans.values()]
    if sum(order.products for order in orders) <= limits.INSTRUCTIONS:
        return network
    widest = {name for name, _ in max(orders, key=lambda order: order.products).widest}
    arrows = Counter(
        end
        for name, node in network.nodes.items()
        for parent in node.parents
        for end in (name, parent)
        if end in widest
    )
    worst = listed(quoted(name) for name, _ in arrows.most_common(_MOST_NAMED))
    entry.fail(
        f"its queries need more than the limit of {limits.INSTRUCTIONS:,} operations a sample, since "
        f"{len(widest)} nodes meet in one table. The worst are {worst}. Give those fewer arrows or "
        "states, or ask fewer queries."
    )
    return None


def _warn_of_idle_changes(entry: Entry, changed: set[str], network: Network) -> None:
    questions = [query.question for query in network.queries.values()]
    asked = [name for question in questions for name in (question.node, *dict(question.given))]
    if (idle := changed - with_ancestors(network.nodes, asked)) and idle == changed:
        entry.warn(
            "idle-node",
            f"no query depends on {listed(map(quoted, sorted(idle)))}, so this changes nothing. A "
            "change acts only along the arrows. To learn from a node's state, use a query's given.",
        )
