"""Monte Carlo uncertainty and sensitivity analysis for human reliability analysis.

The public interface is the names in `__all__`. Every submodule other than `plots` is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hrasim._version import __version__
from hrasim.errors import StudyError, StudyWarning

if TYPE_CHECKING:
    from hrasim.analyses.alpha_cuts.compute import alpha_cuts
    from hrasim.analyses.break_even.compute import break_even
    from hrasim.analyses.common.sensitivity.unit_model import UnitModel
    from hrasim.analyses.cut_sets.compute import cut_sets
    from hrasim.analyses.decide.compute import decide
    from hrasim.analyses.disagreement.compute import disagreement
    from hrasim.analyses.evaluate.compute import evaluate
    from hrasim.analyses.levers.compute import levers
    from hrasim.analyses.morris.compute import morris
    from hrasim.analyses.robustness.compute import robustness
    from hrasim.analyses.run import run
    from hrasim.analyses.shapley.compute import shapley
    from hrasim.analyses.simulate.compute import simulate
    from hrasim.analyses.sobol.compute import sobol
    from hrasim.analyses.steps.compute import rank_steps
    from hrasim.analyses.sweep.compute import sweep
    from hrasim.exchange.saving import save_study
    from hrasim.loading import load_study
    from hrasim.methods.cream_extended.survey import pii_from_survey
    from hrasim.output.report.writing import write_report
    from hrasim.output.storage import open_result, save_result
    from hrasim.output.summary_frame import summary
    from hrasim.study.study import Study

# Loaded on first use, so that a command pays only for the libraries that it needs.
_HOMES = {
    "Study": "study.study",
    "evaluate": "analyses.evaluate.compute",
    "UnitModel": "analyses.common.sensitivity.unit_model",
    "levers": "analyses.levers.compute",
    "morris": "analyses.morris.compute",
    "alpha_cuts": "analyses.alpha_cuts.compute",
    "cut_sets": "analyses.cut_sets.compute",
    "break_even": "analyses.break_even.compute",
    "sweep": "analyses.sweep.compute",
    "load_study": "loading",
    "open_result": "output.storage",
    "pii_from_survey": "methods.cream_extended.survey",
    "rank_steps": "analyses.steps.compute",
    "run": "analyses.run",
    "save_result": "output.storage",
    "shapley": "analyses.shapley.compute",
    "disagreement": "analyses.disagreement.compute",
    "robustness": "analyses.robustness.compute",
    "decide": "analyses.decide.compute",
    "save_study": "exchange.saving",
    "summary": "output.summary_frame",
    "write_report": "output.report.writing",
    "simulate": "analyses.simulate.compute",
    "sobol": "analyses.sobol.compute",
}

__all__ = [
    "Study",
    "StudyError",
    "StudyWarning",
    "UnitModel",
    "__version__",
    "alpha_cuts",
    "break_even",
    "cut_sets",
    "decide",
    "disagreement",
    "evaluate",
    "levers",
    "load_study",
    "morris",
    "open_result",
    "pii_from_survey",
    "rank_steps",
    "robustness",
    "run",
    "save_result",
    "save_study",
    "shapley",
    "simulate",
    "sobol",
    "summary",
    "sweep",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module("hrasim.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'hrasim' has no attribute '{name}'")
    return getattr(importlib.import_module(f"hrasim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
