"""Sentences on the bands, and on what the scenarios change."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.output import digits
from hrasim.output.labels import band_ends, headline, percent, titles
from hrasim.output.tabulate.cells import Cells

_MOST_OUTPUTS = 8
_MOST_SCENARIOS = 12
_MOST_OTHERS = 3


def bands(result: xr.Dataset) -> Iterator[str]:
    cells, labels = Cells(result), titles(result, "output")
    low, high = band_ends(result)
    outputs = sorted(headline(result), key=lambda output: -cells("mean", BASELINE, output))
    if "collision_per_year" in outputs:
        outputs.insert(0, result.attrs["own_ship"])

    for output in outputs[:_MOST_OUTPUTS]:
        point, mean = digits.number(cells("point", BASELINE, output)), cells.mean(BASELINE, output)
        if cells.rules_out("uncertain", BASELINE, output):
            yield f"{labels[output]}: {mean}, with no band, since nothing uncertain acts on it."
            continue
        if cells("sd", BASELINE, output) == 0:
            yield f"{labels[output]}: {mean} in every sample. The point value is {point}."
            continue
        least, median, most = cells.quantiles(BASELINE, output, (low, 0.5, high))
        yield (
            f"{labels[output]}: the mean is {mean}, the median is "
            f"{median} and the {percent(low)} to {percent(high)} "
            f"band is {least} to {most}. The point value is {point}."
        )
        for limit in result["limit"].values if "limit" in result.dims else ():
            cell = result.sel(scenario=BASELINE, output=output, limit=limit)
            chance = digits.with_error(cell["p_exceed"].item(), cell["p_exceed_se"].item())
            interval = " (95% interval)" if "±" in chance else ""
            yield f"It exceeds {digits.number(limit)} with probability {chance}{interval}."
    if len(outputs) > _MOST_OUTPUTS:
        yield f"These are the highest of {len(outputs):,} top-level tasks."


def changes(result: xr.Dataset, output: str) -> Iterator[str]:
    cells, labels = Cells(result), titles(result, "output")
    name = labels[output]
    scenarios = list(titles(result, "scenario").items())[1:]
    if not scenarios:
        yield "The study has no scenarios. Add one to compare a technology with the baseline."
    for scenario, label in scenarios[:_MOST_SCENARIOS]:
        yield f"{label} {_change(cells, scenario, output, name, result.attrs['samples'])}"
        if changed := [
            f"{labels[other]} from {cells.mean(BASELINE, other)} to {cells.mean(scenario, other)}"
            for other in headline(result)
            if other != output
            and cells("p_better", scenario, other) + cells("p_worse", scenario, other)
        ]:
            more = (
                f", and changes {len(changed) - _MOST_OTHERS:,} more"
                if changed[_MOST_OTHERS:]
                else ""
            )
            yield f"It takes the mean of {listed(changed[:_MOST_OTHERS])}{more}."
    if len(scenarios) > _MOST_SCENARIOS:
        yield f"The summary has the other {len(scenarios) - _MOST_SCENARIOS} scenarios."


def _change(cells: Cells, scenario: str, output: str, name: str, samples: int) -> str:
    better, worse = (cells(p, scenario, output) for p in ("p_better", "p_worse"))
    if cells.rules_out("differs", scenario, output):
        return f"does not change {name}."
    if better == worse == 0:
        return f"changed {name} in none of the {samples:,} samples."

    means = f"from {cells.mean(BASELINE, output)} to {cells.mean(scenario, output)}"
    means += _size_of_change(cells, scenario, output)
    if all(cells.rules_out("uncertain", case, output) for case in (BASELINE, scenario)):
        return f"takes {name} {means}."
    return (
        f"takes the mean of {name} {means}. It is better than the baseline in "
        f"{digits.percentage(better, samples)} of samples, and worse in "
        f"{digits.percentage(worse, samples)}."
    )


def _size_of_change(cells: Cells, scenario: str, output: str) -> str:
    gain, gain_error = (
        cells(n, scenario, output) for n in ("mean_difference", "mean_difference_se")
    )
    if not abs(gain) > digits.Z * gain_error:
        return ", which this sample cannot tell apart"
    ratio, error = (cells(n, scenario, output) for n in ("ratio_of_means", "ratio_of_means_se"))
    if not 0 < ratio < np.inf:
        return ""
    change = max(ratio, 1 / ratio)
    factor = digits.number(change, error * change / ratio, 4 if change < 1.1 else 3)
    return f", {'down' if ratio > 1 else 'up'} by a factor of {factor}"
