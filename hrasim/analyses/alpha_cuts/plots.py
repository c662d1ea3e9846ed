"""The plot of an output's membership, beside its sampled band."""

from collections.abc import Iterator
from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.alpha_cuts.view import AlphaCuts
from hrasim.analyses.views import Views
from hrasim.presentation import digits, style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

_BAND_AT = -0.15


def alpha_cuts(
    result: Result,
    ax: Axes | None = None,
    *,
    output: str | None = None,
    scenario: str | None = None,
) -> Axes:
    """Plot the membership of an output's mean, over the band that sampling gives.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `alpha_cuts` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    output : str, optional
        The default is the first headline output.
    scenario : str, optional
        The default is the first in which a fuzzy input acts on it.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"fuzzy": [0.01, 0.02, 0.04]}}]})
    >>> plots.alpha_cuts(hrasim.alpha_cuts(study)).figure.get_suptitle()
    'Two readings of the fuzzy inputs: moor'
    """
    view = Views(result)[AlphaCuts]
    chosen = style.chosen_output(view, output)
    name = style.chosen_scenario(
        view.scenarios, scenario or next(iter(view.fuzzy_scenarios(chosen)), None)
    )
    readings = view.readings(name, chosen)
    cuts, alphas = readings.cuts, [cut.alpha for cut in readings.cuts]
    span = " to ".join(map(digits.percent, view.ends))

    ax = style.axes(ax)
    lowers, uppers = [cut.lower.value for cut in cuts], [cut.upper.value for cut in cuts]
    around = alphas + alphas[::-1]
    ax.fill_betweenx(alphas, lowers, uppers, color=style.SKY, alpha=0.3, linewidth=0)
    [outline] = ax.plot(lowers + uppers[::-1], around, color=style.BLUE, marker="o", ms=4)
    entries: list[tuple[Artist, str]] = [(outline, "Cuts of the mean")]
    shown = [*lowers, *uppers, *readings.band, readings.mean.value]
    if readings.has_sampled_inputs:
        outer = [cut.lowest for cut in cuts] + [cut.highest for cut in reversed(cuts)]
        entries.append(
            (ax.plot(outer, around, "--", color=style.BLUE, lw=1)[0], "Cuts of the band")
        )
        shown += outer
    [band] = ax.plot(readings.band, [_BAND_AT] * 2, color=style.ORANGE, lw=8, solid_capstyle="butt")
    [mean] = ax.plot(readings.mean.value, _BAND_AT, "D", color="black", ms=5)
    entries += [(band, f"Sampled, {span}"), (mean, "Sampled mean")]

    style.value_axis(ax, shown, chosen)
    style.label_axis(ax, "Probability" if chosen.is_probability else "Value", chosen.unit)
    ax.set_yticks([_BAND_AT, 0, 0.25, 0.5, 0.75, 1], ["Sampled", "0", "0.25", "0.5", "0.75", "1"])
    ax.set_ylim(2 * _BAND_AT, 1.05)
    style.label_axis(ax, "Membership, α", which="y")
    ax.grid(color=style.GRID)
    style.legend(ax, entries)
    lines = [view.scenarios[name]] if len(view.scenarios) > 1 else []
    if readings.is_searched:
        lines.append("From a search: the cuts may be wider")
    style.set_title(ax, f"Two readings of the fuzzy inputs: {chosen.label}", *lines)
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    view = views[AlphaCuts]
    outputs = [name for name, output in view.outputs.items() if view.fuzzy_scenarios(output)]
    yield Drawing(
        "alpha-cuts",
        "The range of the mean at each grade of membership, over the band from sampling.",
        partial(alpha_cuts, output=next(iter(outputs), None)),
    )
