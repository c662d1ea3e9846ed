"""Sentences on what to improve, and on which step to fix."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.tabulate.rankings import caveats, ranked_levers, ranked_steps

_MOST_NAMED = 3


def levers(rows: xr.Dataset) -> Iterator[str]:
    """From the levers of one output."""
    if not rows.sizes["lever"]:
        yield "The study has no condition to improve, so there is no lever."
        return
    for setting, action in [
        ("better", "Improving one condition by one step"),
        ("best", "No single step clearly helps, but taking one condition to its best"),
    ]:
        moved = ranked_levers(rows).sel(setting=setting)
        moved = moved.isel(
            lever=np.argsort(-moved["ratio_of_means"].values.round(9), kind="stable")
        )
        ratios, errors = moved["ratio_of_means"].values, moved["ratio_of_means_se"].values
        helping = moved.isel(lever=ratios - digits.Z * errors > 1 + TIE)
        if helping.sizes["lever"]:
            yield from _best_levers(helping, action)
            return
    yield "Improving any one condition alone does not measurably lower the mean."


def _best_levers(rows: xr.Dataset, action: str) -> Iterator[str]:
    ratios, errors = rows["ratio_of_means"].values, rows["ratio_of_means_se"].values
    labels, notes = list(titles(rows, "lever").values()), caveats(rows)

    def with_ratio(k: int) -> str:
        return f"{labels[k]} ({digits.quantile(ratios[k], errors[k])})"

    last = min(_MOST_NAMED, len(labels)) - 1  # Whatever ties with the last one named is named too.
    least = ratios[last] * (1 - TIE) - digits.Z * np.hypot(errors[last], errors)
    named = [int(k) for k in np.flatnonzero(ratios >= least)]
    yield f"{action} would divide the mean most for {listed(map(with_ratio, named))}."

    for caveat in filter(None, dict.fromkeys(notes[k] for k in named)):
        names = [labels[k] for k in named if notes[k] == caveat]
        yield f"Take {'each of ' if len(names) > 1 else ''}{listed(names)} with care: {caveat}."
    if all(notes[k] for k in named) and "" in notes:
        yield f"The first lever with no such caveat is {with_ratio(notes.index(''))}."


def first_step(steps: xr.Dataset) -> Iterator[str]:
    """From the ranking of steps in the baseline."""
    if steps.sizes["step"] < 2 or "headline_fall" not in steps:
        return
    rows, headline = ranked_steps(steps), steps["headline_title"].item()
    labels, mean = list(titles(rows, "step").values()), rows["headline_mean"].item()
    if (rows["top"] == rows["step"]).all() and rows["step"].values[0] == rows["headline"].item():
        if mean > 0:
            yield f"The step with the highest mean HEP is {_first(labels, rows, 'fall')}."
        return

    fall, error = rows["headline_fall"].values[0], rows["headline_fall_se"].values[0]
    if fall > max(digits.Z * error, TIE * mean):
        share = digits.percentage(min(fall / mean, 1), rows.attrs["samples"] / 10)
        yield (
            f"The step to fix first is {_first(labels, rows, 'headline_fall')}: without it, the "
            f"mean of {headline} falls by {share}."
        )


def _first(labels: list[str], rows: xr.Dataset, name: str) -> str:
    """The first step, and those that cannot be told apart from it."""
    fall, error = rows[name].values, rows[f"{name}_se"].values
    tied = np.flatnonzero(fall[0] - fall <= digits.Z * np.hypot(error[0], error) + TIE * fall[0])
    first = listed((labels[k] for k in tied[:_MOST_NAMED]), "or")
    return f"{first} (or others)" if len(tied) > _MOST_NAMED else first


def joint_worst(rows: xr.Dataset) -> Iterator[str]:
    """Equal steps under a maximum cover for each other, so no fall shows that they matter."""
    worst = rows.isel(step=np.isclose(rows["p_worst"].values, rows["p_worst"].values.max()))
    gains_nothing = (worst["fall_fraction"] < TIE).all() and worst["top_mean"].any()
    in_their_trees = rows.isel(step=np.isin(rows["top"].values, worst["top"].values))
    bear_on_headline = (
        "headline" not in rows.coords
        or in_their_trees.sizes["step"] == rows.sizes["step"]
        or rows["headline"].item() in worst["top"].values
        or in_their_trees["headline_fall"].any()
    )
    if worst.sizes["step"] > 1 and gains_nothing and bear_on_headline:
        names = listed(titles(worst, "step").values())
        yield f"{names} tie as the likeliest worst step. Fixing only one of them gains nothing."
