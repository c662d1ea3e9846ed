"""How much of an output's variance lies where a sensitivity design never went."""

from typing import NamedTuple

import numpy as np

from hrasim.analyses.common.sensitivity.designs import Extent, Sensitivity
from hrasim.engine.program_runner import Floats
from hrasim.engine.tail_probe import BEYOND


class Spread(NamedTuple):
    """What a design saw of an output. The mean and sd are on `scale`."""

    extent: Extent
    mean: float
    sd: float
    scale: str

    def scores(self, values: Floats) -> Floats:
        """How many standard deviations each value is from the mean."""
        scaled = np.log10(np.maximum(values, 1e-300)) if self.scale == "log10" else values
        return np.nan_to_num(np.clip((scaled - self.mean) / self.sd, -1e100, 1e100))


class Unseen(NamedTuple):
    variance: float
    """As a multiple of the variance that was seen."""
    factor: str
    """The factor whose rare values are most to blame."""


@np.errstate(all="ignore")
def unseen(frame: Sensitivity, cell: tuple[int, int], seen: Spread, samples: int) -> Unseen:
    found, columns = frame.probed(cell)
    [values] = found.values
    is_beyond = (values < seen.extent.least) | (values > seen.extent.greatest)
    parts = found.limited(is_beyond, samples, BEYOND) * seen.scores(values) ** 2
    owners = frame.owners if frame.as_sampled is frame.recording else frame.as_sampled.factors
    return Unseen(parts.sum(), owners[columns[found.rarity(parts).argmax()]].name)
