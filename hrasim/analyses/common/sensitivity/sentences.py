"""Sentences on the factors that drive the uncertainty."""

from collections.abc import Iterator

import numpy as np

from hrasim.analyses.common.sensitivity.ranking import ranking as ranks_and_ties
from hrasim.analyses.common.sensitivity.view import Index, RankedFactor, Ranking
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.sobol.view import Sobol
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.presentation import digits

_MOST_FACTORS = 3


def factor_sentences(
    view: Sobol | Shapley, ranking: Ranking, has_conditions: bool
) -> Iterator[str]:
    """From a ranking that is defined."""
    name = ranking.output.label
    clear = [factor for factor in ranking.factors if factor.strength.low > 0]
    if not clear:
        yield f"No factor's part in the uncertainty of {name} stands clear of its error."
        return

    cpcs = [factor for factor in clear if factor.is_cpc]
    others = [factor for factor in clear if not factor.is_cpc]
    if len(cpcs) > 1:
        yield f"The CPCs that add most to the uncertainty in {name} are {_leaders(cpcs)}."
    elif cpcs:
        yield f"The CPC that adds most to the uncertainty in {name} is {_leaders(cpcs)}."
    elif any(factor.is_cpc for factor in ranking.factors):
        yield f"No CPC adds measurably to the uncertainty in {name}."
    elif any(factor.name == "expert" for factor in ranking.factors):
        yield f"No CPC that acts on {name} is uncertain, apart from any disagreement among the experts."
    elif has_conditions:
        yield f"No uncertain CPC acts on {name}."

    uncertainty = "its uncertainty" if has_conditions else f"the uncertainty in {name}"
    if others and cpcs:
        yield _beside_cpcs(others, cpcs)
    elif others and _alone(view, ranking, others[0]).low > 0.5 + TIE:
        yield f"Most of {uncertainty} comes from {_leaders(others, 1)}."
    elif others:
        yield f"What adds most to {uncertainty} is {_leaders(others)}."
    measure = "total Sobol indices" if isinstance(view, Sobol) else "Shapley effects"
    yield f"These are {measure} on the {ranking.scale} scale, with 95% intervals."
    if ranking.is_scale_forced:
        yield f"The scale is linear because {name} can be 0 or negative."


def _alone(view: Sobol | Shapley, ranking: Ranking, factor: RankedFactor) -> Index:
    """A share that no other factor can also claim."""
    return view.first_order(ranking, factor) if isinstance(view, Sobol) else factor.strength


def _beside_cpcs(others: list[RankedFactor], cpcs: list[RankedFactor]) -> str:
    strongest = others[0].strength
    if strongest.low > max(cpc.strength.high for cpc in cpcs) + TIE:
        return f"Stronger than any CPC is {_leaders(others, 1)}."
    if strongest.high >= cpcs[0].strength.low - TIE:
        return f"About as strong as the first CPC is {_leaders(others, 1)}."
    return f"The strongest other factor is {_leaders(others, 1)}."


def _leaders(ranked: list[RankedFactor], most: int = _MOST_FACTORS) -> str:
    """The first few factors, and any that cannot be told apart from the next."""
    named = [f"{factor.label} ({digits.index(*factor.strength)})" for factor in ranked[:most]]
    _, tied = ranks_and_ties(*np.transpose([factor.strength for factor in ranked]))
    doubts = [
        f"{ranked[k].label} cannot be told apart from {ranked[k + 1].label}"
        for k in np.flatnonzero(tied[:most])
    ]
    return "; ".join([listed(named), *doubts])
