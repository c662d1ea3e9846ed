"""An event tree's paths, and the forks that they make."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import Names, parse_id

FAILS, HOLDS = "fails", "holds"
STATES = Names("state", (FAILS, HOLDS), {"fail": FAILS, "hold": HOLDS})
TITLE = "title"

States = Mapping[str, bool]
"""For each of some barriers, whether it fails."""


class Path(NamedTuple):
    sequence: str
    states: States


class Fork(NamedTuple):
    barrier: str
    holds: Fork | Path
    fails: Fork | Path


def in_words(states: States) -> str:
    pairs = (f"{barrier}: {FAILS if fails else HOLDS}" for barrier, fails in states.items())
    return "{" + ", ".join(pairs) + "}"


def is_a_title(key: str, value: object) -> bool:
    """A barrier may itself be called title."""
    return key == TITLE and STATES.find(str(value)) is None


def written_paths(sequences: Mapping[str, Any]) -> list[Path]:
    """Return the paths in the plain data of a tree's sequences, which are sound."""
    return [
        Path(
            parse_id(name),
            {
                parse_id(barrier): STATES.parse(state) == FAILS
                for barrier, state in path.items()
                if not is_a_title(barrier, state)
            },
        )
        for name, written in sequences.items()
        for path in (written if isinstance(written, list) else [written])
    ]


def barriers_of(paths: Sequence[Path]) -> list[str]:
    """Return them in the order in which the paths name them, as far as those agree."""
    order: list[str] = []
    for path in sorted(paths, key=lambda path: -len(path.states)):
        place = 0
        for barrier in path.states:
            if barrier not in order:
                order.insert(place, barrier)
            place = order.index(barrier) + 1
    return order


def forks_of(paths: Sequence[Path], in_one_order: bool = False) -> Fork | Path:
    """Return the tree, whose every end has the states on the way to it.

    With `in_one_order`, every path meets the barriers in the order of `barriers_of`, though that
    may split some. Raise `Invalid` if the paths leave one way through it out, or cover one twice.
    """
    barriers, ends = barriers_of(paths), 0
    if len(barriers) > limits.BARRIERS:
        raise Invalid(f"these pass the limit of {limits.BARRIERS} barriers. Split the tree.")

    def tree(so_far: States, fitting: Sequence[Path]) -> Fork | Path:
        nonlocal ends
        if not fitting:
            raise Invalid(f"no sequence covers the path {in_words(so_far)}. Add one that does.")
        ended = next((path for path in fitting if path.states.keys() <= so_far.keys()), None)
        if ended and len(fitting) > 1:
            other = next(path for path in fitting if path is not ended)
            names = dict.fromkeys(quoted(path.sequence) for path in (ended, other))
            raise Invalid(
                f"the path {in_words({**so_far, **other.states})} is covered twice, by "
                f"{listed(names)}. Name another barrier in one of the two, or remove it."
            )
        if ended:
            if (ends := ends + 1) > limits.PATHS:
                raise Invalid(f"these pass the limit of {limits.PATHS:,} paths. Split the tree.")
            return Path(ended.sequence, so_far)
        uses = Counter(name for path in fitting for name in path.states if name not in so_far)
        left = [name for name in barriers if name in uses]
        barrier = left[0] if in_one_order else max(left, key=uses.__getitem__)
        holds, fails = (
            tree(
                {**so_far, barrier: state},
                [path for path in fitting if path.states.get(barrier, state) == state],
            )
            for state in (False, True)
        )
        return Fork(barrier, holds, fails)

    return tree({}, paths)


def ends_of(tree: Fork | Path) -> Iterator[Path]:
    """From the top of the usual drawing down, where a barrier that holds goes up."""
    if isinstance(tree, Path):
        yield tree
    else:
        yield from ends_of(tree.holds)
        yield from ends_of(tree.fails)
