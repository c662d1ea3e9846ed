"""Sentences on the factors that drive the uncertainty."""

from collections.abc import Iterator

import numpy as np

from hrasim.analyses.common.sensitivity.ranking import ranking as ranks_and_ties
from hrasim.analyses.common.sensitivity.view import AFTER, RankedFactor, Ranking, VarianceShares
from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.presentation import digits
from hrasim.presentation.amounts import named
from hrasim.presentation.table import Table
from hrasim.results.values import is_clearly_above

_MOST_FACTORS = 3


def what_drives(run: Views, shares: VarianceShares | None) -> Iterator[str]:
    """Say what drives a run's main output, by these shares of its variance if there are any."""
    bands = run[Bands]
    output, count = bands.main_output, len(bands.headline)
    if count > 1 and bands.is_led_by_highest:
        yield f"This is about {named(output.label)}, the highest of {count:,} top-level tasks."
    elif count > 1:
        yield f"This is about {named(output.label)}, the first of {count:,} headline outputs."

    if shares is None:
        yield "This run has no ranking of factors, and a warning says why."
        return
    ranking = shares.leading_ranking(BASELINE, output)
    if ranking.why_undefined:
        instead = (
            " Levers rank the conditions."
            if LeverEffects in run and run[LeverEffects].labels
            else ""
        )
        yield f"{output.label} has no Sobol ranking, because {ranking.why_undefined}.{instead}"
        return
    yield from _factor_sentences(shares, ranking, run.study.has_conditions)
    if ranking.when == AFTER:
        yield from unranked_sentences(ranking)
    elif any(observation.weight for observation in bands.observations):
        yield "They describe the prior. What follows takes account of the evidence."
        if shares.has_posterior:
            reason = shares.posterior_ranking(BASELINE, output).why_undefined
            yield f"There is no ranking after the evidence, because {reason}."


def brief_drivers(run: Views, shares: VarianceShares) -> Iterator[str | Table]:
    """Give the leading factors as a table, or else say why there are none."""
    output = run[Bands].main_output
    ranking = shares.leading_ranking(BASELINE, output)
    clear = [] if ranking.why_undefined else [f for f in ranking.factors if f.strength.low > 0]
    if not clear or (run[Bands].observations and ranking.when != AFTER):
        yield from what_drives(run, shares)
        return
    rows = [[factor.label, digits.index(*factor.strength)] for factor in clear[: _MOST_FACTORS + 1]]
    when = ", after the evidence" if ranking.when == AFTER else ""
    yield Table("", [output.label, f"Share of the uncertainty{when}"], rows)
    yield from unranked_sentences(ranking)


def unranked_sentences(ranking: Ranking) -> Iterator[str]:
    """Name the factors that a ranking lacks, for each reason."""
    for reason in dict.fromkeys(reason for _, reason in ranking.unranked):
        labels = [label for label, why in ranking.unranked if why == reason]
        each = " in each case" if len(labels) > 1 else ""
        yield f"This leaves out {listed(labels)}, which may matter more, because{each} {reason}."


def _factor_sentences(
    view: VarianceShares, ranking: Ranking, has_conditions: bool
) -> Iterator[str]:
    """Name the factors that add most to the uncertainty. The ranking must be defined."""
    name, noun = named(ranking.output.label), ranking.condition_noun
    clear = [factor for factor in ranking.factors if factor.strength.low > 0]
    if not clear:
        yield f"No factor's part in the uncertainty of {name} stands clear of its error."
        return

    cpcs = [factor for factor in clear if factor.is_cpc]
    others = [factor for factor in clear if not factor.is_cpc]
    is_posterior = ranking.when == AFTER  # Its shares overlap, so none is a factor's alone.
    yield "Each figure in brackets is a factor's share of the uncertainty."
    if len(cpcs) > 1:
        yield f"The {noun}s that add most to the uncertainty in {name} are {_leaders(cpcs)}."
    elif cpcs:
        yield f"The {noun} that adds most to the uncertainty in {name} is {_leaders(cpcs)}."
    elif ranking.unranked:
        pass  # A CPC may be among those left out.
    elif any(factor.is_cpc for factor in ranking.factors):
        alone = " by itself" if ranking.when == AFTER else ""
        yield f"No {noun}{alone} adds measurably to the uncertainty in {name}."
    elif any(factor.name == "expert" for factor in ranking.factors):
        yield f"No {noun} that acts on {name} is uncertain, apart from any disagreement among the experts."
    elif has_conditions:
        yield f"No uncertain {noun} acts on {name}."

    is_named = bool(cpcs) or (has_conditions and not ranking.unranked)
    uncertainty = "its uncertainty" if is_named else f"the uncertainty in {name}"
    if others and cpcs:
        yield _beside_cpcs(others, cpcs, noun)
    elif others and not is_posterior and view.exclusive_share(ranking, others[0]).low > 0.5 + TIE:
        yield f"Most of {uncertainty} comes from {_leaders(others, 1)}."
    elif others:
        yield f"What adds most to {uncertainty} is {_leaders(others)}."
    measure = (
        "first-order shares of the variance after the evidence," if is_posterior else view.measure
    )
    yield f"These are {measure} on the {ranking.scale} scale, with 95% intervals."
    if is_posterior:
        yield "The evidence ties factors together, so the shares need not sum to 1."
        if ranking.acts_jointly:
            yield (
                "No factor alone tells much: the variance lies in how they act together, as when "
                "the evidence pins down a product. Ask sobol about two or three as a group."
            )
    if cpcs and any(factor.name == "expert" for factor in ranking.factors):
        yield (
            f"A {noun}'s figure is for the doubt within each expert's belief. Their disagreement counts "
            f"under the choice of expert, so learning the {noun}'s true level may tell more."
        )
    if ranking.is_scale_forced:
        yield f"The scale is linear because {name} can be 0 or negative."


def _beside_cpcs(others: list[RankedFactor], cpcs: list[RankedFactor], noun: str) -> str:
    """Say how the strongest factor that is no CPC compares with the CPCs. Both lists are ranked."""
    strongest = others[0].strength.estimate
    if all(is_clearly_above(strongest, cpc.strength.estimate, TIE) for cpc in cpcs):
        return f"Stronger than any {noun} is {_leaders(others, 1)}."
    if not is_clearly_above(cpcs[0].strength.estimate, strongest, TIE):
        return f"About as strong as the first {noun} is {_leaders(others, 1)}."
    return f"The strongest other factor is {_leaders(others, 1)}."


def _leaders(ranked: list[RankedFactor], most: int = _MOST_FACTORS) -> str:
    """List the first `most` factors with their indices, and say which tie with the next."""
    first = [f"{_name(factor)} ({digits.index(*factor.strength)})" for factor in ranked[:most]]
    _, tied = ranks_and_ties(*np.transpose([factor.strength for factor in ranked]))
    doubts = [
        f"{_name(ranked[k])} cannot be told apart from {_name(ranked[k + 1])}"
        for k in np.flatnonzero(tied[:most])
    ]
    return ". ".join([listed(first), *doubts])


def _name(factor: RankedFactor) -> str:
    return factor.label if factor.is_cpc else named(factor.label)
