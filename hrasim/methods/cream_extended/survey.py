"""A performance influence index from a survey."""

import statistics
from collections.abc import Iterable

from hrasim.errors import StudyError, unknown
from hrasim.format.entries import Invalid
from hrasim.format.numbers import Domain

_EXTREME_INDICES = {"harmful": 2.4, "helpful": -1.4}
_SCORE = Domain("a survey score", 0, 10)


def pii_from_survey(scores: Iterable[float], effect: str) -> float:
    """Find a level's performance influence index from a survey (Lee et al., Table 7).

    Parameters
    ----------
    scores : list of float
        At least three, from 0 to 10. The highest and the lowest are dropped.
    effect : {"harmful", "helpful"}

    Returns
    -------
    float
        Lee et al. round it to one decimal.

    Examples
    --------
    >>> import hrasim
    >>> round(hrasim.pii_from_survey([2, 8, 8, 10], "harmful"), 1)
    1.9
    """
    if effect not in _EXTREME_INDICES:
        raise StudyError(f"effect: {unknown('effect', effect, _EXTREME_INDICES)}")
    try:
        ordered = sorted(map(_SCORE.parse, scores))
    except Invalid as fault:
        raise StudyError(f"scores: {fault}") from None
    if len(ordered) < 3:
        raise StudyError("scores: give at least 3, since the highest and the lowest are dropped.")
    return statistics.fmean(ordered[1:-1]) / 10 * _EXTREME_INDICES[effect]
