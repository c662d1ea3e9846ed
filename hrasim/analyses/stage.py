"""How an analysis declares its stage in `run`: what it would cost, and how it is called.

`check` imports every stage to say what a run would cost, so a stage imports no computation.
An operation is one instruction on one sample.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from hrasim.analyses.study_size import StudySize
from hrasim.notes import Note


class Demand(NamedTuple):
    """The work that an analysis asks for, and how far the plan may cut it."""

    cost: Callable[[int, int], float]
    """The operations that so many samples take, at some breadth."""
    samples: int = 1
    fewest_samples: int = 1
    breadths: Mapping[int, str] = {1: ""}
    """How many scenarios or other cases it could take, from the most down. Each comes with the
    words that tell the user of that cut, which are empty if it is none."""
    sample_noun: str = "samples"


class Allotment(NamedTuple):
    """The work that the plan grants an analysis."""

    operations: float
    samples: int
    breadth: int
    cut: str
    """What it got less of than it asked for, in words. Empty if it got all."""


class RunContext(NamedTuple):
    """What a run has settled once it has its bands."""

    sampling: Mapping[str, Any]
    """The arguments `seed`, `threads` and `client`."""
    scenarios: list[str]
    ranked_outputs: list[str]
    main_output: str
    samples: int
    """How many the bands took."""
    draws_for: Callable[[int], int]
    """How many draws leave about so many samples, once any evidence has rejected some."""
    limits: float | Iterable[float] | None
    sampler: str | None


class Stage(NamedTuple):
    noun: str
    """What a warning calls it, as in "This run lacks the levers"."""
    demand: Callable[[StudySize], Demand | None]
    """It gives None for a study to which the analysis does not apply."""
    arguments: Callable[[RunContext, Allotment], Mapping[str, Any]]
    """Those of the analysis's function, after the study."""
    concerns_the_run: Callable[[Note], bool] = lambda note: True
    """Whether one of its notes is repeated among the warnings of the whole run."""
    bears_on_other_plots: bool = False
    """Whether another analysis's plots read its result. They are then not drawn before it is done."""
