from hrasim.analyses.spread.view import Spreads

from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing


def spread(result, ax=None):
    by_label = Views(result)[Spreads].by_label
    ax = style.axes(ax, rows=len(by_label))
    ax.barh(range(len(by_label)), list(by_label.values()), color=style.BLUE)
    style.label_rows(ax, by_label)
    return ax


def drawings(views):
    yield Drawing("spread", "Each output's standard deviation over its mean.", spread)
