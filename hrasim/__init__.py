"""Monte Carlo uncertainty and sensitivity analysis for human reliability analysis.

The public interface is the names in `__all__`. Every submodule other than `plots` is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hrasim._version import __version__
from hrasim.errors import StudyError, StudyWarning

if TYPE_CHECKING:
    from hrasim.analysis.break_even import break_even
    from hrasim.analysis.decide import decide
    from hrasim.analysis.disagreement import disagreement
    from hrasim.analysis.evaluate import evaluate
    from hrasim.analysis.levers import levers
    from hrasim.analysis.morris import morris
    from hrasim.analysis.robustness import robustness
    from hrasim.analysis.run import run
    from hrasim.analysis.shapley import shapley
    from hrasim.analysis.simulate import simulate
    from hrasim.analysis.sobol import sobol
    from hrasim.analysis.steps import rank_steps
    from hrasim.analysis.sweep import sweep
    from hrasim.analysis.unit_model import UnitModel
    from hrasim.exchange.saving import save_study
    from hrasim.loading import load_study
    from hrasim.methods.cream_extended.survey import pii_from_survey
    from hrasim.output.report.writing import write_report
    from hrasim.output.storage import open_result, save_result
    from hrasim.results.frames import summary
    from hrasim.study.study import Study

# Loaded on first use, so that a command pays only for the libraries that it needs.
_HOMES = {
    "Study": "study.study",
    "evaluate": "analysis.evaluate",
    "UnitModel": "analysis.unit_model",
    "levers": "analysis.levers",
    "morris": "analysis.morris",
    "break_even": "analysis.break_even",
    "sweep": "analysis.sweep",
    "load_study": "loading",
    "open_result": "output.storage",
    "pii_from_survey": "methods.cream_extended.survey",
    "rank_steps": "analysis.steps",
    "run": "analysis.run",
    "save_result": "output.storage",
    "shapley": "analysis.shapley",
    "disagreement": "analysis.disagreement",
    "robustness": "analysis.robustness",
    "decide": "analysis.decide",
    "save_study": "exchange.saving",
    "summary": "results.frames",
    "write_report": "output.report.writing",
    "simulate": "analysis.simulate",
    "sobol": "analysis.sobol",
}

__all__ = [
    "Study",
    "StudyError",
    "StudyWarning",
    "UnitModel",
    "__version__",
    "break_even",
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
