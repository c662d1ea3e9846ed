"""Find separate ways in which a limit can be passed, as when each of many steps can pass it alone."""

from collections.abc import Callable

import numpy as np

from hrasim.engine.program_runner import Floats

_MOST_TRIED = 64  # columns of one point
_SCALES = np.linspace(0.5, 1, 65)


def design_point(point: Floats, passes: Callable[[Floats], np.ndarray]) -> Floats | None:
    """Return a likelier point that still passes: one with no needless score, and scaled towards 0.

    `passes` says of each column of normal scores whether it does. None means that `point` does not.
    """
    if not passes(point[:, None])[0]:
        return None
    for least in (2.0, 1.0):  # Most small scores are needless, and can go at once.
        if passes((without := np.where(np.abs(point) < least, 0.0, point))[:, None])[0]:
            point = without
            break
    for _ in range(_MOST_TRIED):
        largest = np.argsort(-np.abs(point), kind="stable")[
            : min(np.count_nonzero(point), _MOST_TRIED)
        ]
        tried = np.repeat(point[:, None], len(largest), axis=1)
        tried[largest, np.arange(len(largest))] = 0.0
        if not len(largest) or not (is_needless := passes(tried)).any():
            break
        point = tried[:, is_needless.argmax()]
    return point * _SCALES[passes(np.outer(point, _SCALES)).argmax()]
