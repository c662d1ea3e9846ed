"""Check shares that are to be normalised, such as those of situations or of an accident's outcomes."""

import math
from collections.abc import Sequence

from hrasim.format.entries import Entry
from hrasim.notes import Severity
from hrasim.uncertainty.distributions import Number, is_plain, point_of

_SLACK = {True: 0.02, False: 0.1}  # in the sum of plain shares, and in that of uncertain ones


def check_shares(entry: Entry, shares: Sequence[Number], what: str, among: str) -> None:
    points = [point_of(share) for share in shares]
    whole, slack = math.fsum(points), _SLACK[all(map(is_plain, shares))]
    if shares and not whole:
        entry.fail(f"every share is 0. Give at least one {what} some.")
    # Shares such as 9 and 1 are plainly meant to be normalised.
    elif shares and max(points) > 1:
        if any(0 < point < 1 for point in points) and abs(whole / 100 - 1) > slack:
            entry.warn(
                "shares-on-two-scales",
                f"some shares are above 1 and some below, and all were divided by their sum, "
                f"{whole:.4g}. Write them on one scale, as in 90% and 10%.",
                Severity.GRAVE,
            )
    elif shares and abs(whole - 1) > slack:
        entry.warn(
            "rescaled-shares",
            f"the shares sum to {whole:.4g}, and were rescaled to sum to 1, since each {among} has one "
            f"{what}." + f" Add one for the rest of the {among}s." * (whole < 1),
        )
