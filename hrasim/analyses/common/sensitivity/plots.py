"""What the plots of ranked factors have in common."""

from matplotlib.axes import Axes

from hrasim.analyses.common.sensitivity.view import Indices, RankedFactor, Ranking
from hrasim.presentation import style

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
