"""Which plots a simulation has."""

from collections.abc import Iterator
from functools import partial

from hrasim.analyses.simulate.band_plots import bands, evidence, scenarios
from hrasim.analyses.simulate.belief_plot import beliefs
from hrasim.analyses.simulate.curve_plots import exceedance, fn
from hrasim.analyses.simulate.event_tree_plot import event_tree
from hrasim.analyses.simulate.situation_plot import situations
from hrasim.analyses.simulate.tree_plot import tree
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.presentation.event_tree_diagram import event_tree_figures
from hrasim.presentation.figures import Drawing


def drawings(views: Views) -> Iterator[Drawing]:
    view = views[Bands]
    output = view.main_output.name
    yield Drawing("bands", "The band of each output, with its median, mean and point value.", bands)
    yield Drawing(
        "scenarios",
        "The band in each scenario. The dotted line is the baseline's mean.",
        partial(scenarios, output=output),
    )
    yield Drawing(
        "exceedance",
        "The probability of exceeding each value, in each scenario.",
        partial(exceedance, output=output),
    )
    if view.split_by_situation:
        yield Drawing(
            "situations", "Each situation's share of the encounters, and of the mean.", situations
        )
    if view.observations:
        yield Drawing(
            "evidence", "What the model said before the evidence, and what it says after.", evidence
        )
    if view.beliefs:
        yield Drawing(
            "beliefs", "The chance of each level, before and after the evidence.", beliefs
        )
    for figure, name in view.risk_figures.items():
        caption = f"{view.outputs[name].label}, in each scenario, against the group's criteria."
        yield Drawing(figure, caption, partial(scenarios, output=name))
    if view.has_fn_curve:
        yield Drawing("fn", "How often an accident kills at least N people.", fn)
    if views.about.is_whole_run and views.study.tasks:
        yield Drawing("tree", "Each task's mean HEP in the baseline, and how its steps join.", tree)
    for figure, name in event_tree_figures(view.study.document).items():
        caption = "The event tree, with the mean of each barrier alone and of each sequence."
        yield Drawing(figure, caption, partial(event_tree, tree=name))
