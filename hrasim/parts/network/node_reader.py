"""Read one node: its states, its parents, and its table or noisy-OR."""

import math
import re
from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Invalid
from hrasim.format.forms import parse_uncertain
from hrasim.format.names import Names, parse_id, squashed
from hrasim.format.numbers import PROBABILITY
from hrasim.notes import Severity
from hrasim.parts.network.keys import NodeFields
from hrasim.parts.network.nodes import Node, NoisyOrNode, Row, TableNode
from hrasim.parts.network.outline import DEFAULT_STATES, REST
from hrasim.uncertainty.distributions import Number, is_plain, point_of

_HAPPENS = ("yes", "true", "present", "fails", "failed")
_HARMLESS = re.compile("no|false|absent|good|ok|low|calm|safe|adequate|works|working")
_SLACK = 0.02 + 1e-12  # How far a row may miss 1, and be rescaled.
_ROUNDING = 2e-6  # A miss this small comes of writing six digits, and is not worth a warning.


def read_states(node: Entry) -> tuple[str, ...] | None:
    if not node["states"].given:
        return DEFAULT_STATES
    states = [state.parse(parse_id) for state in node["states"].elements("[calm, rough]")]
    named = [state for state in states if state is not None]
    if not isinstance(node["states"].value, list) or len(named) < len(states):
        return None
    if len(set(named)) < len(named) or len(named) < 2:
        node["states"].fail("give two or more states, each with a name of its own.")
        return None
    return tuple(named)


def state_names(node: str, states: tuple[str, ...]) -> Names:
    return Names(f"state of {node}", states, {"true": "yes", "false": "no"})


class NodeReader:
    def __init__(self, states: Mapping[str, tuple[str, ...] | None]) -> None:
        """`states` has those of every node, or None where they have a problem."""
        self.states, self.names = states, Names("node", states)
        self.rescaled: list[tuple[float, str]] = []
        """The sum of each row that missed 1, and its node."""

    def read(self, name: str, entry: Entry) -> Node | None:
        known, states = len(entry.problems), self.states[name]
        fields = entry.read(NodeFields)
        if fields is None or states is None:
            return None
        node: Node | None = None
        if entry["table"].given and entry["noisy_or"].given:
            entry.fail("this node has a table and a noisy-OR. Keep one.")
        elif not entry["table"].given and not entry["noisy_or"].given:
            entry["table"].fail(
                "this is missing. Give a table, or a noisy_or.", "fill this table in."
            )
        elif entry["table"].given:
            node = self._table_node(name, states, fields, entry)
        else:
            node = self._noisy_or_node(name, states, fields, entry)
        return node if len(entry.problems) == known else None

    def _with_states(self, parents: list[str | None]) -> dict[str, tuple[str, ...]] | None:
        found = {name: states for name in parents if name and (states := self.states[name])}
        return found if len(found) == len(parents) else None

    def _listed_parents(self, entry: Entry) -> list[str | None]:
        elements = [entry] if isinstance(entry.value, str | int) else entry.elements("[tired, sea]")
        parents = [element.parse(self.names.parse) for element in elements]
        for twice in {name for name in parents if name and parents.count(name) > 1}:
            entry.fail(f"{quoted(twice)} is listed twice. Keep one.")
        return parents

    def _noisy_or_node(
        self, name: str, states: tuple[str, ...], fields: NodeFields, entry: Entry
    ) -> Node | None:
        written = self.names.keyed(entry["noisy_or"], "{slips: 0.1, tired: 0.001}")
        causes = {parent: written[parent].parse(_parse_entry) for parent in sorted(written)}
        if len(states) != 2:
            entry["states"].fail("a noisy-OR has two states. Give this node a table.")
        if entry["parents"].given and set(self._listed_parents(entry["parents"])) != set(causes):
            entry["parents"].fail("the parents of a noisy-OR are its causes. Remove this key.")
        if fields.concentration:
            entry["concentration"].fail(
                "this does not act on a noisy-OR. Give its chances as distributions."
            )
        parents = self._with_states(list(causes))
        _warn_of_first_states(entry["noisy_or"], {name: states, **(parents or {})})
        chances = {parent: chance for parent, chance in causes.items() if chance is not None}
        if parents is None:
            return None
        return NoisyOrNode(name, fields.title or name, states, parents, chances, fields.leak)

    def _table_node(
        self, name: str, states: tuple[str, ...], fields: NodeFields, entry: Entry
    ) -> Node | None:
        if entry["leak"].given:
            entry["leak"].fail("only a noisy-OR has a leak. Remove it.")
        parents = self._with_states(self._listed_parents(entry["parents"]))
        if parents is None:
            return None
        table = entry["table"]
        is_a_list = isinstance(table.value, list)
        holds_rows = is_a_list and (parents or any(isinstance(row, list) for row in table.value))
        written = table.elements("") if holds_rows else [table]
        needed = math.prod(map(len, parents.values()))
        if len(written) != needed:
            message = _wrong_count_of_rows(len(written), needed, parents, len(states))
            table.fail(message, f"this needs {needed:,} rows, and has {len(written):,}.")
            return None
        rows = tuple(self._row(name, row, states) for row in written)
        return TableNode(name, fields.title or name, states, parents, rows, fields.concentration)

    def _row(self, name: str, entry: Entry, states: tuple[str, ...]) -> Row:
        """Return a row of plain numbers that sum to 1, or else one with a rest."""
        cells = entry.elements("") if isinstance(entry.value, list) else [entry]
        is_rest = [isinstance(c.value, str) and squashed(c.value) == REST for c in cells]
        known = len(entry.problems)
        row = [
            None if rest else c.parse(_parse_entry) for c, rest in zip(cells, is_rest, strict=True)
        ]
        if len(row) == 1 and len(states) == 2 and not is_rest[0]:
            row.append(None)
        if len(entry.problems) > known:
            return ()
        given = [number for number in row if number is not None]
        plain = [float(number) for number in given if is_plain(number)]
        whole = math.fsum(point for point in map(point_of, given) if not math.isnan(point))
        if len(row) != len(states):
            entry.fail(
                f"this row has {len(row)} of {len(states)} entries. Give one for each of {listed(states)}."
            )
        elif len(row) - len(given) > 1:
            entry.fail("only one entry of a row can be rest. Give the others as numbers.")
        elif len(given) == len(row) > len(plain):
            entry.fail("a row with a distribution or a formula needs one entry to be rest.")
        elif whole > 1 + _SLACK or (len(given) == len(row) and whole < 1 - _SLACK):
            entry.fail(f"this row sums to {whole:.4g}. Make it sum to 1.")
        elif len(plain) < len(given):
            return tuple(row)
        else:
            if None in row:
                plain.insert(row.index(None), 1 - whole if whole < 1 - 1e-15 else 0.0)
            whole = math.fsum(plain)
            if abs(whole - 1) > _ROUNDING:
                self.rescaled.append((whole, name))
            return tuple(number / whole for number in plain)
        return ()


def _warn_of_first_states(entry: Entry, states: Mapping[str, tuple[str, ...]]) -> None:
    """A noisy-OR takes each first state for the one that happens. Say so, unless its name does."""
    firsts = {
        node: first for node, (first, *_) in states.items() if squashed(first) not in _HAPPENS
    }
    if firsts:
        named = listed(f"{quoted(first)} of {quoted(node)}" for node, first in firsts.items())
        sounds_harmless = any(_HARMLESS.match(squashed(first)) for first in firsts.values())
        entry.warn(
            "noisy-or-states",
            f"a noisy-OR takes each node's first state for the one that happens: here {named}. "
            "If another is meant, put it first, both in that node's states and in its table.",
            Severity.GRAVE if sounds_harmless else Severity.ROUTINE,
        )


def _parse_entry(value: Any) -> Number:
    if value is None:
        raise Invalid("this is empty. Give a probability.")
    return parse_uncertain(value, PROBABILITY)


def _wrong_count_of_rows(
    found: int, needed: int, parents: Mapping[str, tuple[str, ...]], states: int
) -> str:
    if not parents:
        return f"a node with no parents has one row, and this has {found}. Name its parents."
    sizes = listed(f"{name} ({len(its_states)})" for name, its_states in parents.items())
    advice = "Give one for each combination, with the last parent varying fastest."
    if found == needed * states:
        advice = "Put each row in brackets of its own."
    return f"the states of {sizes} make {needed:,} rows, and this has {found:,}. {advice}"
