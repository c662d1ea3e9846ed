"""The answers to the three questions, in plain sentences."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from hrasim.analysis.designs import ranking
from hrasim.errors import listed
from hrasim.output import digits
from hrasim.output.labels import band_ends, headline, percent, titles
from hrasim.output.tabulate.cells import Cells
from hrasim.output.tabulate.rankings import ranked, ranked_levers, ranked_steps
from hrasim.study.structure import BASELINE

_MOST_OUTPUTS = 8
_MOST_SCENARIOS = 12
_MOST_FACTORS = 3

Parts = Mapping[str, xr.Dataset]


def answers(parts: Parts) -> dict[str, list[str]]:
    """The sentences under each question."""
    bands, output = parts["bands"], main_output(parts)
    return {
        "How uncertain is it?": list(_uncertainty(bands)),
        "Which conditions drive it?": [
            *_drivers(parts, output),
            *_levers(parts["levers"], output),
            *_first_step(parts["steps"]),
            *_joint_worst(parts["steps"]),
        ],
        "What do the scenarios change?": list(_changes(bands, output)),
    }


def main_output(parts: Parts) -> str:
    """The headline output, or the one with the highest mean if there are several."""
    bands = parts["bands"]
    means = bands["mean"].sel(scenario=BASELINE, output=headline(bands))
    return str(means["output"].values[means.values.argmax()])


def _uncertainty(bands: xr.Dataset) -> Iterator[str]:
    cells, labels = Cells(bands), titles(bands, "output")
    low, high = band_ends(bands)
    outputs = sorted(headline(bands), key=lambda output: -cells("mean", BASELINE, output))
    if "collision_per_year" in outputs:
        outputs.insert(0, bands.attrs["own_ship"])
    for output in outputs[:_MOST_OUTPUTS]:
        point = digits.number(cells("point", BASELINE, output))
        if cells("sd", BASELINE, output) == 0:
            yield f"{labels[output]}: {point}, with no band, since nothing uncertain acts on it."
            continue
        ends = " to ".join(cells.quantile(BASELINE, output, end) for end in (low, high))
        yield (
            f"{labels[output]}: the mean is {cells.mean(BASELINE, output)}, the median is "
            f"{cells.quantile(BASELINE, output, 0.5)} and the {percent(low)} to {percent(high)} "
            f"band is {ends}. The point value is {point}."
        )
        for limit in bands["limit"].values if "limit" in bands.dims else ():
            cell = bands.sel(scenario=BASELINE, output=output, limit=limit)
            chance = digits.with_error(cell["p_exceed"].item(), cell["p_exceed_se"].item())
            yield f"It exceeds {digits.number(limit)} with probability {chance}."
    if len(outputs) > _MOST_OUTPUTS:
        yield f"These are the highest of {len(outputs):,} top-level tasks."


def _drivers(parts: Parts, output: str) -> Iterator[str]:
    cell = parts["sobol"].sel(scenario=BASELINE, output=output)
    name = titles(cell, "output")[output]
    if reason := str(cell["reason"].item()):
        yield f"{name} has no Sobol ranking, because {reason}. Levers rank the conditions."
        return
    cell = ranked(cell, "ST")
    cell = cell.isel(factor=cell["ST"].values > 0)
    cpcs = cell.isel(factor=cell["kind"].values == "cpc")
    others = cell.isel(factor=cell["kind"].values != "cpc")
    if cpcs.sizes["factor"]:
        yield f"The CPCs that add most to the uncertainty in {name} are {_leaders(cpcs)}."
        if others.sizes["factor"]:
            leads = others["ST"].values[0] > cpcs["ST"].values[0]
            lead_in = "Stronger than any CPC" if leads else "The strongest other factor"
            yield f"{lead_in} is {_leaders(others, 1)}."
    else:
        yield f"No CPC is uncertain. Most of the uncertainty in {name} comes from {_leaders(others)}."
    yield f"These are total Sobol indices, on the {cell.attrs['scale']} scale."


def _leaders(cell: xr.Dataset, most: int = _MOST_FACTORS) -> str:
    """The first few factors, and any that cannot be told apart from the next."""
    labels = list(titles(cell, "factor").values())
    total, conf = cell["ST"].values, cell["ST_conf"].values
    named = [f"{labels[k]} ({digits.index(total[k], conf[k])})" for k in range(len(labels))][:most]
    tied = np.flatnonzero(ranking(total, conf)[1])
    doubts = [f"{labels[k]} cannot be told apart from {labels[k + 1]}" for k in tied if k < most]
    return "; ".join([listed(named), *doubts])


def _levers(levers: xr.Dataset, output: str) -> Iterator[str]:
    rows = ranked_levers(levers.sel(output=output)).sel(setting="better")
    ratios, errors = rows["ratio_of_means"].values, rows["ratio_of_means_se"].values
    helping = np.flatnonzero(ratios > 1 + 1e-9)
    if len(helping) == 0:
        yield "No condition can be made better, so no lever helps."
        return
    last = helping[:_MOST_FACTORS][-1]  # Whatever ties with the last one named is named too.
    named = helping[
        ratios[helping] >= ratios[last] * (1 - 1e-9) - 2 * np.hypot(errors[last], errors[helping])
    ]
    labels = list(titles(rows, "lever").values())
    leaders = listed(f"{labels[k]} ({digits.quantile(ratios[k], errors[k])})" for k in named)
    yield f"Improving one condition by one step would divide the mean most for {leaders}."


def _first_step(steps: xr.Dataset) -> Iterator[str]:
    rows = ranked_steps(steps.sel(scenario=BASELINE))
    if rows.sizes["step"] < 2 or rows["fall"].values[0] == 0:
        return
    labels = list(titles(rows, "step").values())
    fall, error = rows["fall"].values, rows["fall_se"].values
    tied = np.flatnonzero(fall[0] - fall <= 2 * np.hypot(error[0], error) + 1e-9 * fall[0])
    first = listed((labels[k] for k in tied[:_MOST_FACTORS]), "or") + " (or others)" * (
        len(tied) > _MOST_FACTORS
    )
    if rows["top"].values[0] == rows["step"].values[0]:
        yield f"The step with the highest mean HEP is {first}."
    else:
        share = digits.percentage(rows["fall_fraction"].values[0], rows.attrs["samples"] / 10)
        yield f"The step to fix first is {first}: without it, its top task's mean HEP falls by {share}."


def _joint_worst(steps: xr.Dataset) -> Iterator[str]:
    """Equal steps under a maximum cover for each other, so no fall shows that they matter."""
    rows = steps.sel(scenario=BASELINE)
    worst = rows.isel(step=np.isclose(rows["p_worst"].values, rows["p_worst"].values.max()))
    if (
        worst.sizes["step"] > 1
        and (worst["fall_fraction"] < 1e-9).all()
        and worst["top_mean"].any()
    ):
        names = listed(titles(worst, "step").values())
        yield f"{names} tie as the likeliest worst step. Fixing only one of them gains nothing."


def _changes(bands: xr.Dataset, output: str) -> Iterator[str]:
    cells, samples = Cells(bands), bands.attrs["samples"]
    name = titles(bands, "output")[output]
    scenarios = list(titles(bands, "scenario").items())[1:]
    if not scenarios:
        yield "The study has no scenarios. Add one to compare a technology with the baseline."
    for scenario, label in scenarios[:_MOST_SCENARIOS]:
        better, worse = (cells(p, scenario, output) for p in ("p_better", "p_worse"))
        if better == worse == 0:
            yield f"{label} does not change {name}."
            continue
        ratio, error = (cells(n, scenario, output) for n in ("ratio_of_means", "ratio_of_means_se"))
        size = ""
        if 0 < ratio < np.inf:
            factor = digits.number(
                change := max(ratio, 1 / ratio), error * change / ratio, 3 + (change < 1.1)
            )
            size = f", {'down' if ratio > 1 else 'up'} by a factor of {factor}"
        means = f"from {cells.mean(BASELINE, output)} to {cells.mean(scenario, output)}{size}"
        if cells("sd", scenario, output) == cells("sd", BASELINE, output) == 0:
            yield f"{label} takes {name} {means}."
        else:
            yield (
                f"{label} takes the mean of {name} {means}. It is better than the baseline in "
                f"{digits.percentage(better, samples)} of samples, and worse in "
                f"{digits.percentage(worse, samples)}."
            )
    if len(scenarios) > _MOST_SCENARIOS:
        yield f"The summary has the other {len(scenarios) - _MOST_SCENARIOS} scenarios."
