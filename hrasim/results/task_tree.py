"""The task trees that a result holds, as rows from the top down."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from hrasim.format.names import parse_id, squashed

_GATES = {
    ("serial", "high"): "the worst of",
    ("serial", "low"): "the sum of",
    ("serial", "none"): "any of",
    ("parallel", "high"): "the best of",
    ("parallel", "low"): "all of",
    ("parallel", "none"): "all of",
}
_NEGATING = {"not": "the opposite of", "xor": "just one of"}


class TreeRow(NamedTuple):
    depth: int
    name: str
    """Empty for a row that stands for several that are left out."""
    remark: str
    """How its steps join, or what else a reader should know."""


def gate_in_words(task: Mapping[str, Any]) -> str:
    """Return words such as "any of", which its steps are to follow. Empty if it has no gate."""
    if task.get("at_least"):
        return f"at least {task['at_least']} of"
    relation, dependence = (squashed(str(task.get(key))) for key in ("relation", "dependence"))
    return _NEGATING.get(relation) or _GATES.get((relation, dependence), "")


def tree_rows(tasks: list[dict[str, Any]], depth: int = 0) -> Iterator[TreeRow]:
    for task in tasks:
        if "same_as" in task:
            yield TreeRow(depth, parse_id(task["same_as"]), "met again")
            continue
        steps, remark = task.get("steps") or [], gate_in_words(task)
        yield TreeRow(depth, parse_id(task["id"]), f"{remark} {len(steps):,}" if steps else "")
        yield from tree_rows(steps, depth + 1)


def pruned(rows: list[TreeRow], size: Callable[[str], float], most: int) -> list[TreeRow]:
    """At most so many rows: the shallowest, and the greatest at the deepest level that fits."""
    parents, above = [], {-1: -1}
    for place, row in enumerate(rows):
        parents.append(above[row.depth - 1])
        above[row.depth] = place
    order = sorted(range(len(rows)), key=lambda k: (rows[k].depth, -size(rows[k].name)))
    for count in range(min(most, len(rows)), 0, -1):
        kept = set(order[:count])
        lacking = Counter(
            parents[k] for k in order[count:] if parents[k] in kept or parents[k] == -1
        )
        begun = {parents[k] for k in kept}
        if count + len(lacking.keys() & begun) <= most:
            break
    last = {parents[k]: k for k in sorted(kept)}
    found: list[TreeRow] = []
    waiting: list[TreeRow] = []
    for place in sorted(kept):
        while waiting and waiting[-1].depth >= rows[place].depth:
            found.append(waiting.pop())
        found.append(rows[place])
        if last[parents[place]] == place and lacking[parents[place]]:
            waiting.append(
                TreeRow(rows[place].depth, "", f"and {lacking[parents[place]]:,} more, none higher")
            )
    return found + waiting[::-1]
