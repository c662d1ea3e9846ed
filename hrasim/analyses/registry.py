"""Every analysis. `run`, the terminal, the report and the command line all go by this list."""

import importlib
import importlib.util
from collections.abc import Callable
from types import ModuleType
from typing import Any


class Analysis:
    """A folder of `hrasim/analyses/`, each of whose files is imported only when it is needed.

    | File | What it defines | Needed |
    |---|---|---|
    | `compute.py` | The function, which returns a Dataset | always |
    | `verb.py` | `VERB`, its options on the command line | always |
    | `presenter.py` | `PRESENTER`, its tables, sentences and passages | always |
    | `stage.py` | `STAGE`, its cost and arguments in `run` | if `run` does it |
    | `plots.py` | `drawings`, which lists a result's plots | if it has plots |
    """

    def __init__(
        self, name: str, *, function: str = "", part: str = "", stacked_along: str = ""
    ) -> None:
        self.name = name
        """That of its folder and its verb, and its results' attribute `analysis`."""
        self.function_name = function or name
        self.part = part or name
        """The name of its child in the result of `run`."""
        self.stacked_along = stacked_along
        """If its result is a simulation at each place on an axis, the name of that axis."""

    def has(self, file: str) -> bool:
        return importlib.util.find_spec(f"hrasim.analyses.{self.name}.{file}") is not None

    def module(self, file: str) -> ModuleType:
        return importlib.import_module(f"hrasim.analyses.{self.name}.{file}")

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(self.module("compute"), self.function_name)


ANALYSES = [
    Analysis("evaluate", part="point"),
    Analysis("simulate", part="bands"),
    Analysis("alpha_cuts"),
    Analysis("sobol"),
    Analysis("shapley"),
    Analysis("morris"),
    Analysis("levers"),
    Analysis("steps", function="rank_steps"),
    Analysis("cut_sets"),
    Analysis("disagreement"),
    Analysis("decide", part="decision"),
    Analysis("robustness", stacked_along="variant"),
    Analysis("sweep", stacked_along="value"),
    Analysis("break_even"),
]
"""In the order in which `--help` lists them and `run` does them."""


def part_name(analysis: str) -> str:
    """Return the name that an analysis's result has among the children of a run."""
    return next((entry.part for entry in ANALYSES if entry.name == analysis), analysis)
