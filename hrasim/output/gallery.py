"""The plots that go with a result, as PNG and SVG."""

import warnings
from collections.abc import Iterator

import matplotlib as mpl
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

from hrasim.analyses.registry import ANALYSES
from hrasim.analyses.views import Views
from hrasim.output.two_formats import png_and_svg
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing, Plot
from hrasim.results.about import Result

_ROWS_ON_A_PAGE = 25


def drawings(views: Views) -> Iterator[Drawing]:
    """Yield the plots of each analysis whose result is in `views`."""
    for analysis in views.analyses:
        if analysis.has("plots"):
            yield from analysis.module("plots").drawings(views)


def warm_up() -> None:
    """Import every analysis's plots and draw a blank one, which loads the fonts and back ends."""
    for analysis in ANALYSES:
        if analysis.has("plots"):
            analysis.module("plots")
    render(Drawing("", "", lambda result: style.axes(None, height=1)), xr.Dataset())


def render(drawing: Drawing, result: Result) -> Plot:
    mpl.use("agg")
    from matplotlib import pyplot

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        usual = style.MOST_ROWS.set(_ROWS_ON_A_PAGE)
        try:
            figure = drawing.draw(result).figure
        finally:
            style.MOST_ROWS.reset(usual)
        assert isinstance(figure, Figure)
        pyplot.close(figure)
        characters = {
            c
            for text in figure.findobj(Text)
            for c in text.get_text()
            if not c.isascii() and c not in style.USUAL
        }
        absent = frozenset(
            character for character in characters if style.font_for(character) is None
        )
        # Outlines look the same everywhere. Without a glyph to outline, leave it to the viewer's fonts.
        with mpl.rc_context(
            {"svg.fonttype": "none" if absent else "path", "svg.hashsalt": "hrasim"}
        ):
            png, svg = png_and_svg(figure)
    is_empty = not figure.axes[0].axison
    return Plot(drawing.name, drawing.caption, png, svg, is_empty, absent)
