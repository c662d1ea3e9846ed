"""What the plots of ranked factors have in common."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.analyses.common.sensitivity.view import Indices, RankedFactor, Ranking, VarianceShares
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.views import Views
from hrasim.errors import listed
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

MOST_FACTORS = 30


def chosen_ranking(view: Indices, scenario: str | None, output: str | None) -> Ranking:
    return view.ranking(
        style.chosen_scenario(view.scenarios, scenario), style.chosen_output(view, output)
    )


def explain_undefined(ax: Axes | None, ranking: Ranking, indices: str) -> Axes:
    reason = f"{indices} are undefined for {ranking.subject}, because {ranking.why_undefined}."
    return style.explain(style.axes(ax, height=1.5), reason)


def strongest_factors(ranking: Ranking, most: int) -> tuple[list[RankedFactor], list[str]]:
    """The first factors, and a line to say if some are left out."""
    if len(ranking.factors) <= most:
        return ranking.factors, []
    return ranking.factors[:most], [f"The {most} strongest of {len(ranking.factors):,} factors"]


def embolden_cpcs(ax: Axes, factors: list[RankedFactor]) -> None:
    for label, factor in zip(ax.get_yticklabels(), factors, strict=True):
        if factor.is_cpc:
            label.set_fontweight("bold")


def share_bars(ax: Axes | None, ranking: Ranking, title: str) -> Axes:
    """Plot one share of the variance for each factor, with its interval."""
    if ranking.why_undefined:
        return explain_undefined(ax, ranking, title)
    factors, note = strongest_factors(ranking, MOST_FACTORS)
    if ranking.unranked:
        note.append(f"Could not be ranked: {listed(label for label, _ in ranking.unranked)}")
    ax = style.axes(ax, len(factors))
    values, errors = np.transpose([factor.strength for factor in factors])
    colours = [style.BLUE if factor.is_cpc else style.GREY for factor in factors]
    ax.barh(
        range(len(factors)), values, 0.7, color=colours, xerr=errors, error_kw={"linewidth": 0.9}
    )
    style.label_rows(ax, (factor.label for factor in factors))
    embolden_cpcs(ax, factors)
    if len(set(colours)) > 1:
        style.legend(
            ax,
            [(Patch(color=style.BLUE), ranking.condition_noun), (Patch(color=style.GREY), "Other")],
        )
    ax.set_xlabel(f"Share of variance ({ranking.scale} scale), with 95% interval")
    style.set_title(ax, f"{title}: {ranking.subject}", *note)
    return ax


def posterior_drawings(views: Views, view: VarianceShares) -> Iterator[Drawing]:
    """Yield the plot of the shares after the evidence, if the result has them."""

    def draw(result: Result, ax: Axes | None = None) -> Axes:
        prior = chosen_ranking(view, None, main_output_name(views))
        ranking = view.posterior_ranking(prior.scenario, prior.output)
        return share_bars(ax, ranking, "First-order shares")

    if view.has_posterior:
        caption = (
            "After the evidence, the part of the variance that each factor explains by itself."
        )
        yield Drawing("posterior_ranking", caption, draw)
