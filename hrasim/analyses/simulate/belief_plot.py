"""The plot of each belief, before and after the evidence."""

from matplotlib import colormaps
from matplotlib.axes import Axes

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.results.about import Result

_MOST_BELIEFS = 12
_WIDTH_OF_A_LETTER = 0.0135  # as a part of the axis


def beliefs(result: Result, ax: Axes | None = None) -> Axes:
    """Plot a pair of stacked bars for each belief, with those that moved most first."""
    every = Views(result)[Bands].beliefs
    shown, labels = every[:_MOST_BELIEFS], []
    ax = style.axes(ax, 2 * len(shown))
    for number, belief in enumerate(shown):
        labels += [f"{belief.label}, before", "after"]
        for y, chances in [(2 * number + 0.1, belief.prior), (2 * number + 0.9, belief.posterior)]:
            left = 0.0
            for k, (level, (chance, _)) in enumerate(zip(belief.levels, chances, strict=True)):
                colour = colormaps["Blues"](0.12 + 0.5 * k / (len(belief.levels) - 1))
                ax.barh(y, chance, 0.76, left=left, color=colour, edgecolor="white")
                if chance > _WIDTH_OF_A_LETTER * (len(level) + 1):
                    look = style.plain(level)
                    ax.text(left + chance / 2, y, level, ha="center", va="center", size=7, **look)
                left += chance
    style.label_rows(ax, labels)
    ax.set_xlim(0, 1)
    ax.set_xlabel("Belief. A condition's levels run from the best, on the left, to the worst.")
    note = [f"The {len(shown)} that moved most, of {len(every):,}"] if shown != every else []
    style.set_title(ax, "Beliefs before and after the evidence: baseline", *note)
    return ax
