"""An aim: shifts of the normal scores towards the cases that weigh most in a mean or pass a limit."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.functions import dot, pick, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.special import normal_quantile

PLAIN_SHARE = 0.25
"""The part of the points that is not shifted. No weight is then above 4, whatever the output."""
SWITCH_COLUMN = "aim/"


class Aim(NamedTuple):
    columns: tuple[str, ...]
    shifts: NDArray[np.float64]
    """A row for each way to shift, with a number for each column."""
    shares: NDArray[np.float64]
    """For each row, its part of the points that are shifted."""
    is_at_a_limit: bool = False
    """Whether it seeks a rare event, which samples of little weight may then stand for."""

    def record(self, unit: Callable[[str], Value]) -> tuple[dict[str, Value], Value]:
        """Return each column's shifted score, and the weight that makes up for the shift."""
        shares = ((1 - PLAIN_SHARE) * self.shares).tolist()
        cuts = list(itertools.accumulate([PLAIN_SHARE, *shares[:-1]]))
        scores = {
            name: normal_quantile(unit(name)) + pick(unit(SWITCH_COLUMN), cuts, [0.0, *shifts])
            for name, shifts in zip(self.columns, self.shifts.T.tolist(), strict=True)
        }
        densities = [
            np.exp(
                dot(shift.tolist(), scores.values()) + (math.log(share) - float(shift @ shift) / 2)
            )
            for share, shift in zip(shares, self.shifts, strict=True)
        ]
        return scores, 1 / (PLAIN_SHARE + total(densities))
