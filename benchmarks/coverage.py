"""How often each kind of 95% interval holds the truth, or the run warns that it may not."""

import os
import re
from collections.abc import Iterator

import numpy as np

SEEDS = 200
LEAST = 0.9


def coverage() -> Iterator[list[str]]:
    from intervals import intervals

    yield ["Interval", "Study", "Covers", "Warns", "Covers or warns"]
    failures = []
    for interval in (
        own for own in intervals() if re.search(os.environ.get("HRASIM_INTERVALS", ""), own.name)
    ):
        covered, warned = np.transpose([interval.trial(seed) for seed in range(SEEDS)])
        either = np.maximum(covered, warned).mean()
        study = interval.study + (" (well behaved)" if interval.is_well_behaved else "")
        yield [interval.name, study, *(f"{x:.0%}" for x in (covered.mean(), warned.mean(), either))]
        if either < LEAST or (interval.is_well_behaved and warned.any()):
            failures.append(f"{interval.name}: {study}")
    if failures:
        raise AssertionError(f"These intervals are not honest: {'; '.join(failures)}")
