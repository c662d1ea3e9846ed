"""Which case of a value holds at each combination of some shares' levels.

With many shares a pattern is a large array. Scenarios, levers and variants mostly have the same
patterns, so equal ones are one object, which remembers what has been worked out from it.
"""

from __future__ import annotations

import hashlib
import math
import weakref
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.intp]
_in_use: weakref.WeakValueDictionary[Hashable, Pattern] = weakref.WeakValueDictionary()
_bytes_since_clearing = 0
_MOST_BYTES = 2**28


class Pattern:
    """Get one from `pattern_of`."""

    def __init__(self, which: NDArray[np.int32]) -> None:
        self.which = which
        """It has an axis for each share, and holds the places of cases."""
        self._slices: dict[tuple[int, int], tuple[list[int], Pattern]] = {}
        self._mergers: dict[tuple[int, ...], Pattern] = {}
        self._joints: dict[Hashable, tuple[list[list[int]], Pattern]] = {}
        self._weights: dict[Hashable, list[float]] = {}

    def at_level(self, axis: int, level: int) -> tuple[list[int], Pattern]:
        """Return the cases that occur where one share is at a level, and their pattern."""
        if (axis, level) not in self._slices:
            used, which = _unique_with_inverse(np.asarray(self.which.take(level, axis), np.intp))
            self._slices[axis, level] = used.tolist(), pattern_of(which)
        return self._slices[axis, level]

    def renumbered(self, places: tuple[int, ...]) -> Pattern:
        """Return the pattern in which each case has a new place, so that equal ones merge."""
        if places not in self._mergers:
            self._mergers[places] = pattern_of(np.array(places)[self.which])
        return self._mergers[places]

    def weights(self, fractions: tuple[tuple[float, ...], ...]) -> list[float]:
        """Return the part of the encounters that has each case, given each share's fractions."""
        if fractions not in self._weights:
            joint = np.ravel(math.prod(np.ix_(*map(np.asarray, fractions))))
            self._weights[fractions] = np.bincount(self.which.ravel(), joint).tolist()
        return self._weights[fractions]

    @staticmethod
    def joint(
        patterns: tuple[Pattern, ...], shapes: tuple[tuple[int, ...], ...]
    ) -> tuple[list[list[int]], Pattern]:
        """Number the combinations of several patterns' cases that some encounter has.

        `shapes` puts each on the axes of all. Return each one's case in each combination, and the
        pattern of the combinations.
        """
        known = patterns[0]._joints
        if (patterns, shapes) not in known:
            known[patterns, shapes] = _joint(patterns, shapes)
        return known[patterns, shapes]


def pattern_of(which: NDArray[np.integer]) -> Pattern:
    global _bytes_since_clearing
    compact = np.array(which, dtype=np.int32, order="C")
    key = compact.shape, hashlib.sha256(compact.tobytes()).digest()
    if key not in _in_use:
        _bytes_since_clearing += compact.nbytes
    if _bytes_since_clearing > _MOST_BYTES:
        # The smallest patterns are in every study, and would keep all that ever came from them.
        _in_use.clear()
        _bytes_since_clearing = 0
    return _in_use.setdefault(key, Pattern(compact))


def _joint(
    patterns: Sequence[Pattern], shapes: Sequence[tuple[int, ...]]
) -> tuple[list[list[int]], Pattern]:
    which = np.zeros((), dtype=np.intp)
    places: list[_Indices] = []
    for pattern, shape in zip(patterns, shapes, strict=True):
        # Pair each combination so far with this pattern's case, and keep the pairs that occur.
        count = int(pattern.which.max()) + 1
        pairs, which = _unique_with_inverse(which * count + pattern.which.reshape(shape))
        places = [earlier[pairs // count] for earlier in places]
        places.append(pairs % count)
    return [indices.tolist() for indices in places], pattern_of(which)


def _unique_with_inverse(keys: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the distinct keys in order, and the place of each key among them.

    This is `np.unique`, but with no sort where the keys are small, and else with a quicker one.
    """
    shift = keys.size.bit_length()
    if int(keys.max()).bit_length() + shift > 62:
        used, places = np.unique(keys, return_inverse=True)
        return used, places.reshape(keys.shape)
    if keys.max() > 8 * keys.size:  # Sort the keys, each with its place in its low bits.
        ordered = np.sort(keys.ravel() << shift | np.arange(keys.size))
        is_new = np.diff(ordered >> shift, prepend=-1) != 0
        places = np.empty(keys.size, dtype=np.intp)
        places[ordered & (2**shift - 1)] = np.cumsum(is_new) - 1
        return ordered[is_new] >> shift, places.reshape(keys.shape)
    is_used = np.zeros(keys.max() + 1, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), np.asarray((np.cumsum(is_used) - 1)[keys])
