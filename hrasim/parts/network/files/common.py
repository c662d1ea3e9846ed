"""What the readers of all three formats share: a node as a study would write it."""

import math
from collections.abc import Sequence

from hrasim.errors import Problem, StudyError, quoted, unknown
from hrasim.format.entries import Invalid, Placed, PlacedList
from hrasim.format.numbers import parse_number

ONLY_CHANCE_NODES = "Only discrete chance nodes are read. Remove it, or make it one with a table."


def refusal(place: str, message: str) -> StudyError:
    return StudyError([Problem(place, "", message)])


def numbers_in(words: Sequence[str], place: str) -> list[float]:
    try:
        return list(map(parse_number, words))
    except Invalid as fault:
        raise refusal(place, str(fault)) from None


class NodeCollector:
    """Takes a file's nodes, and then their tables."""

    def __init__(self) -> None:
        self.nodes = Placed()

    def add(self, name: str, title: str, states: Sequence[str], place: str) -> None:
        if name in self.nodes:
            raise refusal(place, f"the node {quoted(name)} is defined twice. Keep one.")
        node = Placed()
        if title.strip() and title.strip() != name:
            node.put("title", " ".join(title.split()), place)
        node.put("states", PlacedList(list(states)), place)
        self.nodes.put(name, node, place)

    def states_of(self, name: str, place: str) -> list[str]:
        if name not in self.nodes:
            raise refusal(place, unknown("node", name, self.nodes))
        return self.nodes[name]["states"]

    def count_rows(self, parents: Sequence[str], place: str) -> int:
        return math.prod(len(self.states_of(parent, place)) for parent in parents)

    def set_table(
        self, name: str, parents: Sequence[str], numbers: Sequence[float], place: str
    ) -> None:
        """In `numbers`, the node's own state varies fastest, and then the last parent."""
        width, count = len(self.states_of(name, place)), self.count_rows(parents, place)
        if "table" in self.nodes[name]:
            raise refusal(place, f"the node {quoted(name)} has two tables. Keep one.")
        if len(numbers) != width * count or not width:
            raise refusal(
                place,
                f"the table of {quoted(name)} has {len(numbers):,} numbers. Its {width} states and "
                f"{count:,} rows need {width * count:,}.",
            )
        rows = [list(numbers[start : start + width]) for start in range(0, len(numbers), width)]
        if parents:
            self.nodes[name].put("parents", PlacedList(list(parents)), place)
        self.nodes[name].put("table", rows if parents else rows[0], place)

    def finished(self) -> Placed:
        for name, node in self.nodes.items():
            if "table" not in node:
                place = self.nodes.places[name]
                raise refusal(place, f"the node {quoted(name)} has no table. Give it one.")
        return self.nodes
