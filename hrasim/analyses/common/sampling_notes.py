"""The notes that any analysis that samples may have to give."""

from collections.abc import Iterable

from hrasim.engine.error_diagnostics import MissedTail
from hrasim.errors import listed
from hrasim.notes import Note, Severity

_MOST_NAMED = 3


def remedy(can_aim: bool) -> str:
    """Return what to do about an estimate that rests on rare cases."""
    return "Use sampler: importance, or more samples." if can_aim else "Use more samples."


def doubt_notes(doubted: Iterable[tuple[str, MissedTail]], can_aim: bool = False) -> list[Note]:
    """One note for all the estimates, each named in words, whose errors cannot be trusted.

    `can_aim` says that the analysis can take `sampler: importance`, and did not.
    """
    doubts = dict(doubted)
    if not doubts:
        return []
    names = list(doubts)
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    factors = sorted({doubt.factor for doubt in doubts.values()})
    return [
        Note(
            "untrusted-error",
            Severity.GRAVE,
            f"The stated error cannot be trusted for {listed(names)}. Rare cases, such as those of "
            f"{listed(factors[:_MOST_NAMED])}, weigh much and were drawn too seldom or never. "
            f"{remedy(can_aim)}",
        )
    ]
