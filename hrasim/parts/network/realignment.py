"""Keep each row of a node's table with its case, when the node's parents change."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from hrasim.parts.network.outline import NodeOutline


def realigned(
    table: Any, old: Sequence[str], new: Sequence[str], nodes: Mapping[str, NodeOutline]
) -> Any:
    """Return a table for new parents. An added parent makes no difference yet.

    A row is left empty if it differed by a parent that has gone. A table that did not fit stays.
    """

    def cases(parents: Sequence[str]) -> list[dict[str, str]]:
        states = itertools.product(*(nodes[parent].states for parent in parents))
        return [dict(zip(parents, case, strict=True)) for case in states]

    def shared_part(case: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(case[parent] for parent in old if parent in new)

    rows = table if old else [table]
    if table is None or not isinstance(rows, list) or len(rows) != len(cases(old)):
        return table
    by_case: dict[tuple[str, ...], Any] = {}
    for case, row in zip(cases(old), rows, strict=True):
        by_case[shared_part(case)] = row if by_case.get(shared_part(case), row) == row else None
    moved = [by_case[shared_part(case)] for case in cases(new)]
    return moved if new else moved[0]
