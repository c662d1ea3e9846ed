"""Read Hugin's .net files."""

import itertools

from hrasim.errors import quoted
from hrasim.format.entries import Placed
from hrasim.parts.network.files.common import ONLY_CHANCE_NODES, NodeCollector, numbers_in, refusal
from hrasim.parts.network.files.tokens import Tokens, words_in

_NOT_READ = ("continuous", "decision", "utility", "function", "instance", "temporal")


def read_nodes(content: bytes, file: str) -> Placed:
    tokens, collector = Tokens(content, file, r"%[^\n]*", "(){}=;|%"), NodeCollector()
    tables = []
    while tokens.are_left:
        if tokens.skip("}"):  # The end of a class.
            continue
        place, keyword = tokens.place, tokens.word()
        if keyword == "discrete":
            keyword = tokens.word()
        if tokens.skip("="):  # An attribute of a class.
            tokens.until(";")
        elif keyword == "class":
            tokens.until("{")
        elif keyword == "net":
            _attributes(tokens)
        elif keyword == "node":
            _read_node(tokens, collector, place)
        elif keyword == "potential":
            tokens.expect("(")
            tables.append((words_in(tokens.until(")")), _attributes(tokens), place))
        elif keyword in _NOT_READ:
            name = next((word for word in words_in(tokens.until("{")) if word != "node"), "")
            raise refusal(
                place, f"{quoted(name)} is a node of the type {keyword}. {ONLY_CHANCE_NODES}"
            )
        else:
            raise refusal(place, f"found {quoted(keyword)}, where a node or a potential should be.")
    for names, attributes, place in tables:
        if not names or "data" not in attributes:
            raise refusal(
                place, "this potential has no data. Have Hugin fill its table, and save it."
            )
        collector.set_table(names[0], names[1:], numbers_in(attributes["data"], place), place)
    return collector.finished()


def _read_node(tokens: Tokens, collector: NodeCollector, place: str) -> None:
    name, attributes = tokens.word(), _attributes(tokens)
    states, values = attributes.get("states", []), attributes.get("state_values", [])
    if not any(states) and values:  # Numbered states have no labels, and nor do intervals.
        is_intervals = len(values) > len(states) > 0
        states = [f"{a} to {b}" for a, b in itertools.pairwise(values)] if is_intervals else values
    elif not any(states):
        states = [f"state {k}" for k, _ in enumerate(states, 1)]
    collector.add(name, " ".join(attributes.get("label", [])), states, place)


def _attributes(tokens: Tokens) -> dict[str, list[str]]:
    tokens.expect("{")
    found = {}
    while not tokens.skip("}"):
        name = tokens.word()
        tokens.expect("=")
        found[name] = words_in(tokens.until(";"))
    return found
