"""Check shares that are to be normalised, such as those of situations or of an accident's outcomes."""

import math
from collections.abc import Sequence

from hrasim.format.entries import Entry
from hrasim.notes import Severity
from hrasim.uncertainty.distributions import Number, is_plain, point_of

# How far from 1 the shares may sum without a warning.
_SLACK_IF_PLAIN = 0.02
_SLACK_IF_UNCERTAIN = 0.1


def slack_for(shares: Sequence[Number]) -> float:
    return _SLACK_IF_PLAIN if all(map(is_plain, shares)) else _SLACK_IF_UNCERTAIN


def check_shares(entry: Entry, shares: Sequence[Number], what: str, among: str) -> None:
    """Check the sum of some shares. Each `among`, such as an encounter, has one `what`."""
    if not shares:
        return
    points = [point_of(share) for share in shares]
    whole = math.fsum(points)
    slack = slack_for(shares)
    if not whole:
        entry.fail(f"every share is 0. Give at least one {what} some.")
    elif max(points) > 1:  # Shares such as 9 and 1 are plainly meant to be normalised.
        if any(0 < point < 1 for point in points) and abs(whole / 100 - 1) > slack:
            entry.warn(
                "shares-on-two-scales",
                f"some shares are above 1 and some below, and all were divided by their sum, "
                f"{whole:.4g}. Write them on one scale, as in 90% and 10%.",
                Severity.GRAVE,
            )
    elif abs(whole - 1) > slack:
        message = (
            f"the shares sum to {whole:.4g}, and were rescaled to sum to 1, since each {among} has "
            f"one {what}."
        )
        if whole < 1:
            message += f" Add one for the rest of the {among}s."
        entry.warn("rescaled-shares", message)
