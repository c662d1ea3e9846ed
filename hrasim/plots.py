"""Plots. Each takes a result and an optional matplotlib `ax`, and returns the axes."""

from hrasim.analyses.alpha_cuts.plots import alpha_cuts
from hrasim.analyses.decide.plots import cost_effectiveness, decide, information
from hrasim.analyses.disagreement.plots import disagreement
from hrasim.analyses.evaluate.plots import profile
from hrasim.analyses.levers.plots import levers
from hrasim.analyses.morris.plots import morris
from hrasim.analyses.robustness.plots import robustness
from hrasim.analyses.shapley.plots import shapley
from hrasim.analyses.simulate.band_plots import bands, evidence, scenarios
from hrasim.analyses.simulate.curve_plots import exceedance, fn
from hrasim.analyses.simulate.event_tree_plot import event_tree
from hrasim.analyses.simulate.situation_plot import situations
from hrasim.analyses.sobol.network_plot import network
from hrasim.analyses.sobol.plots import second_order, sobol
from hrasim.analyses.steps.plots import steps
from hrasim.analyses.sweep.plots import sweep

__all__ = [
    "alpha_cuts",
    "bands",
    "cost_effectiveness",
    "decide",
    "disagreement",
    "event_tree",
    "evidence",
    "exceedance",
    "fn",
    "information",
    "levers",
    "morris",
    "network",
    "profile",
    "robustness",
    "scenarios",
    "second_order",
    "shapley",
    "situations",
    "sobol",
    "steps",
    "sweep",
]
