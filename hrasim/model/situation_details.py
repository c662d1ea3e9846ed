"""What a part reports of its situations."""

from collections.abc import Iterator, Mapping

from hrasim.model.part import Detail
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter
from hrasim.uncertainty.situations import Situations


def share_details(situations: Situations, shares: Mapping[str, Value]) -> Iterator[Detail]:
    names = list(situations.by_name)
    if names:
        yield Detail(
            "situation_share", [shares[name] for name in names], {"situation": names}, True
        )


def mean_details(
    situations: Situations, shares: Mapping[str, Value], value: PerEncounter[Value]
) -> Iterator[Detail]:
    """A value's mean given each situation, and the parts that sum to its whole mean."""
    means = {name: situations.mean_in(name, value) for name in situations.by_name}
    if means:
        axis = {"situation": list(means)}
        yield Detail("situation_mean", list(means.values()), axis, True)
        yield Detail(
            "situation_contribution", [shares[n] * m for n, m in means.items()], axis, True
        )
