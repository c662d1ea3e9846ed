"""How much of a mean rests on probabilities that passed 1 and were capped."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
from hrasim.model.traced import TracedModel

_OFTEN = 0.01  # of the encounters
_MUCH = 0.05  # of the mean
_CAPPED_SAMPLES = 400  # Enough to give a share of the mean to one digit.
_SAMPLES = (2**14, 2**18)
_MOST_CELLS = 8


class _Capping(NamedTuple):
    scenario: str
    output: str
    samples: float
    encounters: float
    share_of_mean: float


def cap_notes(
    result: xr.Dataset,
    model: TracedModel,
    headline: Sequence[str],
    seed: int,
    samples: int,
    workers: Workers,
) -> list[str]:
    """A note if caps are common, or give much of some mean."""
    cells = _suspects(result, headline)
    if not cells:
        return []
    found = _measure(result, model, cells, seed, samples, workers)
    serious = [c for c in found if c.encounters >= _OFTEN or c.share_of_mean >= _MUCH]
    if not serious:
        return []

    worst = serious[0]
    has_shares = model.models[
        list(result["scenario"].values).index(worst.scenario)
    ].scenario.has_shares
    what = "encounters" if has_shares else "samples"
    often = _percentage(worst.encounters) if has_shares else _percentage(worst.samples)
    parts = [f"about {worst.share_of_mean:.0%} of its mean"]
    parts += [
        f"{c.share_of_mean:.0%} of the mean of {quoted(c.output)}"
        for c in found
        if c.scenario == worst.scenario and c.output != worst.output and c.output in headline
    ][:1]
    return [
        f"A probability passed 1 and was capped in {often} of {what}, at or under "
        f"{quoted(worst.output)} ({worst.scenario}). Those {what} give {', and '.join(parts)}. "
        "The method is beyond its range there."
    ]


def _suspects(result: xr.Dataset, headline: Sequence[str]) -> list[tuple[int, int]]:
    """The cells where caps could matter: the most often capped first, then the headline's."""
    own, within, means = (result[name].values for name in ("capped", "capped_within", "mean"))
    could_matter = (within > 0) & ((within >= _OFTEN) | (within >= _MUCH * means))
    cells = [(int(s), int(o)) for s, o in np.argwhere(could_matter)]
    by_frequency = sorted(cells, key=lambda c: (-own[c] * (own[c] >= _OFTEN), -within[c], -own[c]))
    by_weight = sorted(cells, key=lambda c: -own[c] / max(means[c], 1e-300))
    in_headline = [c for c in by_frequency if result["output"].values[c[1]] in headline]
    chosen = (order[:_MOST_CELLS] for order in (by_frequency, by_weight, in_headline))
    return list(dict.fromkeys(cell for order in chosen for cell in order))


@np.errstate(all="ignore")
def _measure(
    result: xr.Dataset,
    model: TracedModel,
    cells: list[tuple[int, int]],
    seed: int,
    samples: int,
    workers: Workers,
) -> list[_Capping]:
    """Goes over the first samples again, so that the main run pays nothing for this."""
    scenarios, outputs, within = (result[n].values for n in ("scenario", "output", "capped_within"))
    size = min(samples, int(np.clip(_CAPPED_SAMPLES / within[cells[0]], *_SAMPLES)))
    sampler = MonteCarlo(model, seed, size)
    rows = [
        (*model.models[s].capped_part(outputs[o]), model.models[s].value(outputs[o]))
        for s, o in cells
    ]
    for row in rows:
        for value in row:
            sampler.keep_mean(value)
    sampler.sample(size, workers, stage=None)

    found = []
    for (s, o), row in zip(cells, rows, strict=True):
        encounters, part, whole = (sampler.mean(value).mean for value in row)
        share = part / whole if whole else 0.0
        found.append(_Capping(scenarios[s], outputs[o], within[s, o], encounters, share))
    return found


def _percentage(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.001 else f"{100 * fraction:.1g}%"
