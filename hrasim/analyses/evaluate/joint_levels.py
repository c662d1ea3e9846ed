"""What a study's correlations mean: how likely two linked conditions are to have each pair of levels."""

import itertools
from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import Scenario
from hrasim.uncertainty.conditional_scores import numbers_held_together
from hrasim.uncertainty.copula import STUDY, joint_probabilities
from hrasim.uncertainty.factor_inventory import FactorInventory
from hrasim.uncertainty.random_numbers import Column

_MOST_PAIRS = 500


def joint_levels(model: Model) -> xr.Dataset:
    """In the baseline, before any effect, and at the point values of any weights."""
    if not model.has_correlations:
        return xr.Dataset()
    inventory = Evaluation.factor_inventory(model.baseline)
    pairs = list(itertools.islice(_pairs(inventory, model.baseline), _MOST_PAIRS))
    if not pairs:
        return xr.Dataset()
    size = max(len(inventory.chances[column]) for *columns, _ in pairs for column in columns)
    table = np.full((len(pairs), size, size), np.nan)
    names = np.full((len(pairs), 2, size), "", dtype=object)
    for k, (first, second, correlation) in enumerate(pairs):
        joint = joint_probabilities(
            inventory.chances[first], inventory.chances[second], correlation
        )
        table[k, : len(joint), : joint.shape[1]] = joint
        for side, column in enumerate((first, second)):
            names[k, side, : joint.shape[side]] = inventory.columns[column.reads].levels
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


def _pairs(
    inventory: FactorInventory, scenario: Scenario
) -> Iterator[tuple[Column, Column, float]]:
    """Yield each two beliefs that hold at one task and are linked, with their correlation."""
    beliefs: dict[str, list[Column]] = {}
    links = {}
    for column in sorted(inventory.chances):
        factor = inventory.columns[column.reads]
        if factor.levels and (link := scenario.random_numbers.link(column.reads, factor)):
            beliefs.setdefault(column.reads, []).append(column)
            links[column.reads] = link
    met = numbers_held_together(
        scenario.assessed_together(), {name: inventory.columns[name] for name in links}
    )
    for one in sorted(met):
        for other in sorted(name for name in met[one] if name > one):
            if correlation := round(links[one].correlation_with(links[other]), 11):
                for first, second in itertools.product(beliefs[one], beliefs[other]):
                    yield first, second, correlation
