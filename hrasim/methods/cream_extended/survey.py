"""A performance influence index from a survey."""

import statistics
from collections.abc import Iterable

from hrasim.errors import StudyError, unknown
from hrasim.reading.entries import Invalid
from hrasim.reading.numbers import Domain

_EXTREME_INDICES = {"harmful": 2.4, "helpful": -1.4}
_SCORE = Domain("a survey score", 0, 10)


def pii_from_survey(scores: Iterable[float], effect: str) -> float:
    """The PII of a `harmful` or `helpful` level, from scores of 0 to 10 (Lee et al., Table 7).

    The highest and lowest scores are dropped. Lee et al. round the result to one decimal.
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
