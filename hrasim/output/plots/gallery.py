"""The plots that go with a result, as PNG and SVG."""

import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from hrasim.engine.progress import watcher
from hrasim.errors import StudyWarning
from hrasim.model.scenario import BASELINE
from hrasim.output.plots import (
    actions,
    curves,
    decisions,
    panel,
    profile,
    sensitivity,
    situations,
    uncertainty,
)
from hrasim.output.plots.style import font_for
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


class Plot(NamedTuple):
    name: str
    png: bytes
    svg: bytes
    is_empty: bool
    """It only says why there is nothing to show."""


def _drawings(views: Views) -> Iterator[tuple[str, Callable[[], Axes]]]:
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
    has_both = Sobol in views and Levers in views and views[Levers].labels
    if main and has_both and views[Sobol].ranking(BASELINE, main).why_undefined:
        plots["ranking"] = plots["levers"]
    for name, (kind, draw) in plots.items():
        if kind in views:
            yield name, partial(draw, views.result)


def render_plots(views: Views) -> list[Plot]:
    mpl.use("agg")
    from matplotlib import pyplot

    drawings, plots = list(_drawings(views)), []
    missing: set[str] = set()
    with watcher.get().stage("Plotting", len(drawings)) as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for name, draw in drawings:
            figure = draw().figure
            assert isinstance(figure, Figure)
            plots.append(_render(name, figure, missing))
            pyplot.close(figure)
            advance(1)
    if missing:
        warnings.warn(
            f"No installed font has {' '.join(sorted(missing)[:5])}, so the PNG plots show boxes "
            "there. Install one that does, such as Noto Sans for that script.",
            StudyWarning,
            stacklevel=2,
        )
    return plots


def _render(name: str, figure: Figure, missing: set[str]) -> Plot:
    png, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    figure.set_layout_engine("none")  # The layout is settled, and is most of the cost.
    characters = {c for text in figure.findobj(Text) for c in text.get_text() if not c.isascii()}
    absent = {character for character in characters if font_for(character) is None}
    missing |= absent
    # Outlines look the same everywhere. Without a glyph to outline, leave it to the viewer's fonts.
    with mpl.rc_context({"svg.fonttype": "none" if absent else "path", "svg.hashsalt": "hrasim"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return Plot(name, png.getvalue(), svg.getvalue(), not figure.axes[0].axison)
