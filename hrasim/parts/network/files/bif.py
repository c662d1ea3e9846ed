"""Read .bif files, the Bayesian Interchange Format."""

import itertools
from typing import NamedTuple

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Placed
from hrasim.parts.network.files.common import ONLY_CHANCE_NODES, NodeCollector, numbers_in, refusal
from hrasim.parts.network.files.tokens import Token, Tokens, words_in

_COMMENT = r"//[^\n]*|/\*.*?\*/"


class _Line(NamedTuple):
    """One line of a table."""

    head: str | tuple[str, ...]
    """`table`, `default`, or the parents' states."""
    numbers: list[float]
    place: str


def read_nodes(content: bytes, file: str) -> Placed:
    tokens, collector = Tokens(content, file, _COMMENT, "(){}[],;|"), NodeCollector()
    tables = []
    while tokens.are_left:
        place, keyword = tokens.place, tokens.word()
        if keyword == "network":
            tokens.until("{")
            tokens.until("}")
        elif keyword == "variable":
            _read_variable(tokens, collector, place)
        elif keyword == "probability":
            tokens.expect("(")
            tables.append((words_in(tokens.until(")")), _lines(tokens), place))
        elif keyword.startswith("<"):
            raise refusal(place, "this is XML, as XMLBIF is. Save it as plain BIF, .net or .xdsl.")
        else:
            raise refusal(
                place, f"found {quoted(keyword)}, where a variable or a probability should be."
            )
    for names, lines, place in tables:
        name, *parents = names or [""]
        collector.set_table(name, parents, _table(collector, name, parents, lines, place), place)
    return collector.finished()


def _read_variable(tokens: Tokens, collector: NodeCollector, place: str) -> None:
    name, states = tokens.word(), list[str]()
    tokens.expect("{")
    while not tokens.skip("}"):
        if tokens.word() == "type":
            if (kind := tokens.word()) != "discrete":
                raise refusal(
                    place, f"{quoted(name)} is a node of the type {kind}. {ONLY_CHANCE_NODES}"
                )
            tokens.until("{")
            states = _names(tokens.until("}"))
        tokens.until(";")
    collector.add(name, "", states, place)


def _names(tokens: list[Token]) -> list[str]:
    """Return the names in a list. If commas part them, a name may have spaces."""
    if not any(token.is_mark for token in tokens):
        return words_in(tokens)
    groups = itertools.groupby(tokens, lambda token: token.is_mark)
    return [" ".join(words_in(list(group))) for is_mark, group in groups if not is_mark]


def _lines(tokens: Tokens) -> list[_Line]:
    tokens.expect("{")
    lines = []
    while not tokens.skip("}"):
        place = tokens.place
        head = tuple(_names(tokens.until(")"))) if tokens.skip("(") else tokens.word()
        words = words_in(tokens.until(";"))
        if head != "property":
            lines.append(_Line(head, numbers_in(words, place), place))
    return lines


def _table(
    collector: NodeCollector, name: str, parents: list[str], lines: list[_Line], place: str
) -> list[float]:
    """Return a table's numbers, row by row. After `table`, the node's own state varies slowest."""
    width, count = len(collector.states_of(name, place)), collector.count_rows(parents, place)
    if count * width > limits.INSTRUCTIONS:
        raise refusal(place, f"the table of {quoted(name)} is too large. Give it fewer parents.")
    cases = list(itertools.product(*(collector.states_of(parent, place) for parent in parents)))
    legal, rows = {*cases, "default"}, dict[str | tuple[str, ...], list[float]]()
    for head, numbers, line in lines:
        if len(parents) == 1 and isinstance(head, tuple):
            head = (" ".join(head),)
        if len(numbers) != (needed := width * count if head == "table" else width):
            raise refusal(
                line, f"this has {len(numbers):,} numbers, and {quoted(name)} needs {needed:,}."
            )
        if head == "table":
            rows |= {case: numbers[row::count] for row, case in enumerate(cases)}
        elif head in legal and head not in rows:
            rows[head] = numbers
        else:
            label = quoted(head if isinstance(head, str) else ", ".join(head))
            raise refusal(
                line, f"{label} is given twice, or is no case of the parents of {quoted(name)}."
            )
    for case in cases:
        if case not in rows and "default" not in rows:
            raise refusal(
                place, f"{quoted(name)} has no row for {quoted(', '.join(case))}. Add it."
            )
    return [number for case in cases for number in rows.get(case) or rows["default"]]
