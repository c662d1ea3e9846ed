"""Plots. Each takes a result and an optional matplotlib `ax`, and returns the axes."""

from hrasim.output.plots.actions import levers, steps
from hrasim.output.plots.curves import exceedance, sweep
from hrasim.output.plots.decisions import cost_effectiveness, decide, fn, information
from hrasim.output.plots.panel import disagreement
from hrasim.output.plots.profile import profile
from hrasim.output.plots.sensitivity import morris, second_order, shapley, sobol
from hrasim.output.plots.situations import situations
from hrasim.output.plots.uncertainty import bands, evidence, robustness, scenarios

__all__ = [
    "bands",
    "cost_effectiveness",
    "decide",
    "disagreement",
    "evidence",
    "exceedance",
    "fn",
    "information",
    "levers",
    "morris",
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
