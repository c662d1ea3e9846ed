"""The plots that go with a result, as PNG and SVG."""

import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from hrasim.model.scenario import BASELINE
from hrasim.output.plots import (
    actions,
    curves,
    decisions,
    diagrams,
    panel,
    profile,
    sensitivity,
    situations,
    style,
    uncertainty,
)
from hrasim.output.plots.pictures import Plot
from hrasim.results.bands import Bands
from hrasim.results.decision import Decision
from hrasim.results.disagreements import Disagreements
from hrasim.results.indices import Morris, Shapley, Sobol
from hrasim.results.levers import Levers
from hrasim.results.points import Points
from hrasim.results.robustness import Robustness
from hrasim.results.steps import Steps
from hrasim.results.sweeps import Sweep
from hrasim.results.view import View
from hrasim.results.views import Views

_DOTS_PER_INCH = 200
_ROWS_ON_A_PAGE = 25


def drawings(views: Views) -> Iterator[tuple[str, Callable[[], Axes]]]:
    """A plot for each part that the result has."""
    main = views.main_output
    output = main.name if main else None
    plots: dict[str, tuple[type[View], Callable[..., Axes]]] = {
        "bands": (Bands, uncertainty.bands),
        "ranking": (Sobol, partial(sensitivity.sobol, output=output)),
        "shapley": (Shapley, partial(sensitivity.shapley, output=output)),
        "morris": (Morris, partial(sensitivity.morris, output=output)),
        "levers": (Levers, partial(actions.levers, output=output)),
        "steps": (Steps, actions.steps),
        "disagreement": (Disagreements, panel.disagreement),
        "scenarios": (Bands, partial(uncertainty.scenarios, output=output)),
        "exceedance": (Bands, partial(curves.exceedance, output=output)),
        "decision": (Decision, decisions.decide),
        "cost-effectiveness": (Decision, decisions.cost_effectiveness),
        "information": (Decision, decisions.information),
        "sweep": (Sweep, partial(curves.sweep, output=output)),
    }
    if Bands in views and views[Bands].split_by_situation:
        plots["situations"] = (Bands, situations.situations)
    if Robustness in views and len(views[Robustness].variants) > 1:
        plots["robustness"] = (Robustness, uncertainty.robustness)
    if Points in views and "demand_profile" in views[Points].profiles(BASELINE):
        plots["profile"] = (Points, profile.profile)
    if Bands in views and views[Bands].observations:
        plots["evidence"] = (Bands, uncertainty.evidence)
    if Bands in views and views[Bands].has_fn_curve:
        plots["fn"] = (Bands, decisions.fn)
    if Bands in views and views.about.is_whole_run and views.study.tasks:
        plots["tree"] = (Bands, diagrams.tree)
    if Points in views and views[Points].detail("net_influence") is not None:
        plots["dematel"] = (Points, diagrams.causes_and_effects)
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
