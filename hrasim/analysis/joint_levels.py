"""What a study's correlations mean: how likely two linked conditions are to have each pair of levels."""

import itertools
from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.analysis.results import labels
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.uncertainty.census import Census
from hrasim.uncertainty.copula import STUDY, Copula, joint_probabilities
from hrasim.uncertainty.inputs import Column

_MOST_PAIRS = 500


def joint_levels(model: Model) -> xr.Dataset:
    """In the baseline, before any effect, and at the point values of any weights."""
    if not model.has_correlations:
        return xr.Dataset()
    census = Evaluation.census(model.baseline)
    pairs = list(itertools.islice(_pairs(census, model.baseline.copula), _MOST_PAIRS))
    if not pairs:
        return xr.Dataset()
    size = max(len(census.chances[column]) for *columns, _ in pairs for column in columns)
    table = np.full((len(pairs), size, size), np.nan)
    names = np.full((len(pairs), 2, size), "", dtype=object)
    for k, (first, second, correlation) in enumerate(pairs):
        joint = joint_probabilities(census.chances[first], census.chances[second], correlation)
        table[k, : len(joint), : joint.shape[1]] = joint
        for side, column in enumerate((first, second)):
            names[k, side, : joint.shape[side]] = census.columns[column.reads].levels
    firsts, seconds = (
        labels(p[:2][side].name.removeprefix(STUDY) for p in pairs) for side in (0, 1)
    )
    return xr.Dataset(
        {
            "joint_probability": (("pair", "first_place", "second_place"), table),
            "pair_correlation": ("pair", [correlation for *_, correlation in pairs]),
        },
        {
            "pair": firsts + "+" + seconds,
            "pair_first": ("pair", firsts),
            "pair_second": ("pair", seconds),
            "first_level": (("pair", "first_place"), names[:, 0]),
            "second_level": (("pair", "second_place"), names[:, 1]),
        },
    )


def _pairs(census: Census, copula: Copula) -> Iterator[tuple[Column, Column, float]]:
    beliefs: dict[str, list[Column]] = {}
    for column in sorted(census.chances):
        if census.columns[column.reads].levels:
            beliefs.setdefault(column.reads, []).append(column)
    for columns, link, rows in copula.blocks({c: census.columns[c] for c in sorted(beliefs)}):
        for (a, i), (b, j) in itertools.combinations(zip(columns, rows, strict=True), 2):
            if correlation := float(link.set.matrix[i, j]):
                yield from (
                    (*pair, correlation) for pair in itertools.product(beliefs[a], beliefs[b])
                )
