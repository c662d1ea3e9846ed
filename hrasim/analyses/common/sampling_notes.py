"""The notes that any analysis that samples may have to give."""

from collections.abc import Iterable

from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.errors import listed
from hrasim.notes import Note, Severity

_MOST_NAMED = 3


def doubt_notes(doubted: Iterable[tuple[str, MissedTail]]) -> list[Note]:
    """One note for all the estimates, each named in words, whose errors cannot be trusted."""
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
            "Use more samples.",
        )
    ]


def evidence_notes(sampler: MonteCarlo) -> list[Note]:
    """Return a note if the evidence kept too few of a sampler's samples to rely on."""
    return [Note("few-samples-kept", Severity.GRAVE, text) for text in sampler.notes]
