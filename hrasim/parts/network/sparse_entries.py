"""Warn where an entry that is worth less than a tenth of an observation sets a band's lower end.

Under Dirichlet(c·p), an entry with c·p below 0.1 has a median under a hundredth of its mean.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from hrasim.errors import quoted
from hrasim.notes import Note, Severity
from hrasim.parts.network.elimination import Potential, States
from hrasim.parts.network.nodes import Drawn, Node, TableNode
from hrasim.symbolic.graph import Value

_SPARSE = 0.1
_MOST_TRIED = 2000
_STEADY_SHAPE = 1.0  # A sum of such entries whose own shape is above this does not collapse.


class _Entry(NamedTuple):
    node: TableNode
    key: States
    mean: float
    shape: float


def sparse_entry_note(
    title: str,
    nodes: Mapping[Node, Drawn],
    concentration: float | None,
    value_of: Callable[[Callable[[Node], Drawn]], Value],
) -> Note | None:
    """`value_of` works a query out from any tables. `nodes` has those that it needs, at the point.

    One pass over arrays gives the query as it is, with all such entries at 0, and with each alone.
    """
    entries = list(_sparse_entries(nodes, concentration))[:_MOST_TRIED]
    if not entries:
        return None
    changed = {entry.node: dict(nodes[entry.node].potentials[0].entries) for entry in entries}
    for place, entry in enumerate(entries, 2):
        changed[entry.node][entry.key] = trials = np.full(len(entries) + 2, entry.mean)
        trials[[1, place]] = 0.0
    tables = {**nodes} | {
        node: Drawn([Potential(node.scopes[0], table)], []) for node, table in changed.items()
    }
    with np.errstate(all="ignore"):
        found = np.nan_to_num(np.asarray(value_of(tables.__getitem__)) + np.zeros(len(entries) + 2))
    as_it_is, without_any, falls = found[0], found[1], np.maximum(found[0] - found[2:], 0)
    if not without_any < as_it_is / 2 or not falls.any():
        return None
    parts = falls / falls.sum()
    if 1 / (parts**2 / [entry.shape for entry in entries]).sum() > _STEADY_SHAPE:
        return None

    node, (*case, state), mean, shape = entries[int(falls.argmax())]
    row = f" where {node.case_in_words(tuple(case))}" if case else ""
    text = (
        f"the lower end of the band of {quoted(title)} rests on the probability of {mean:.3g} for "
        f"{quoted(node.states[state])}{row}. That is worth only {shape:.2g} observations, so most "
        "draws are far below it. Give it a lognormal, or give the node a greater concentration."
    )
    return Note("sparse-entry", Severity.GRAVE, text, f"network/nodes/{node.name}")


def _sparse_entries(nodes: Mapping[Node, Drawn], concentration: float | None) -> Iterator[_Entry]:
    for node in nodes:
        if isinstance(node, TableNode) and (worth := node.concentration or concentration):
            for case, row in zip(node.cases, node.rows, strict=True):
                means = [mean for mean in row if isinstance(mean, float)]
                if len(means) < len(row):
                    continue
                for state, mean in enumerate(means):
                    if 0 < mean < 0.5 and worth * mean < _SPARSE:
                        yield _Entry(node, (*case, state), mean, worth * mean)
