"""The plots that go with a result, as PNG and SVG."""

import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from hrasim.analyses.decide.plots import cost_effectiveness, decide, information
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.disagreement.plots import disagreement
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.evaluate.plots import causes_and_effects, profile
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.plots import levers
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.morris.plots import morris
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.robustness.plots import robustness
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.shapley.plots import shapley
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.band_plots import bands, evidence, scenarios
from hrasim.analyses.simulate.curve_plots import exceedance, fn
from hrasim.analyses.simulate.situation_plot import situations
from hrasim.analyses.simulate.tree_plot import tree
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.plots import sobol
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.plots import steps
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.sweep.plots import sweep
from hrasim.analyses.sweep.view import Sweep
from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE
from hrasim.presentation import style
from hrasim.presentation.figures import Plot
from hrasim.results.view import View

_DOTS_PER_INCH = 200
_ROWS_ON_A_PAGE = 25


def drawings(views: Views) -> Iterator[tuple[str, Callable[[], Axes]]]:
    """A plot for each part that the result has."""
    main = views.main_output
    output = main.name if main else None
    plots: dict[str, tuple[type[View], Callable[..., Axes]]] = {
        "bands": (Bands, bands),
        "ranking": (Sobol, partial(sobol, output=output)),
        "shapley": (Shapley, partial(shapley, output=output)),
        "morris": (Morris, partial(morris, output=output)),
        "levers": (Levers, partial(levers, output=output)),
        "steps": (Steps, steps),
        "disagreement": (Disagreements, disagreement),
        "scenarios": (Bands, partial(scenarios, output=output)),
        "exceedance": (Bands, partial(exceedance, output=output)),
        "decision": (Decision, decide),
        "cost-effectiveness": (Decision, cost_effectiveness),
        "information": (Decision, information),
        "sweep": (Sweep, partial(sweep, output=output)),
    }
    if Bands in views and views[Bands].split_by_situation:
        plots["situations"] = (Bands, situations)
    if Robustness in views and len(views[Robustness].variants) > 1:
        plots["robustness"] = (Robustness, robustness)
    if Points in views and "demand_profile" in views[Points].profiles(BASELINE):
        plots["profile"] = (Points, profile)
    if Bands in views and views[Bands].observations:
        plots["evidence"] = (Bands, evidence)
    if Bands in views and views[Bands].has_fn_curve:
        plots["fn"] = (Bands, fn)
    if Bands in views and views.about.is_whole_run and views.study.tasks:
        plots["tree"] = (Bands, tree)
    if Points in views and views[Points].detail("net_influence") is not None:
        plots["dematel"] = (Points, causes_and_effects)
    has_both = Sobol in views and Levers in views and views[Levers].labels
    if main and has_both and views[Sobol].ranking(BASELINE, main).why_undefined:
        plots["ranking"] = plots["levers"]
    for name, (kind, draw) in plots.items():
        if kind in views:
            yield name, partial(draw, views.result)


def warm_up() -> None:
    """The first figure pays for fonts and back ends."""

    def draw() -> Axes:
        return style.axes(None, height=1)

    render("", draw)


def render(name: str, draw: Callable[[], Axes]) -> Plot:
    mpl.use("agg")
    from matplotlib import pyplot

    png, svg = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        usual = style.MOST_ROWS.set(_ROWS_ON_A_PAGE)
        try:
            figure = draw().figure
        finally:
            style.MOST_ROWS.reset(usual)
        assert isinstance(figure, Figure)
        figure.set_dpi(_DOTS_PER_INCH)
        if engine := figure.get_layout_engine():
            engine.execute(figure)  # Once, since it is most of the cost.
        figure.set_layout_engine(None)
        figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 2})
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
            figure.savefig(svg, format="svg", metadata={"Date": None})
    pyplot.close(figure)
    return Plot(name, png.getvalue(), svg.getvalue(), not figure.axes[0].axison, absent)
