"""What every analysis does for its caller, around its own work."""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import xarray as xr

from hrasim.errors import StudyWarning
from hrasim.garbage import collecting_seldom
from hrasim.results.about import notes_of
from hrasim.study.study import model_of

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", xr.Dataset, xr.DataTree)


def public(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Fill in the arguments that are not given, do the work, and warn of each of its notes.

    A study from a saved result supplies the arguments that this analysis had there. The work
    itself warns of nothing, so one analysis can call another without touching Python's warning
    filters, which all threads share.
    """
    signature = inspect.signature(work)

    @functools.wraps(work)
    def analysis(*positional: Arguments.args, **named: Arguments.kwargs) -> Result:
        given = signature.bind(*positional, **named).arguments
        model = model_of(given["study"])
        optional = {n for n, p in signature.parameters.items() if p.default is not p.empty}
        given = {n: value for n, value in given.items() if value is not None or n not in optional}
        saved = model.saved_arguments.get(work.__name__, {})
        with collecting_seldom():
            result = work(**{n: saved[n] for n in optional & set(saved)} | given)  # type: ignore[call-arg]
        for note in notes_of(result):
            warnings.warn(str(note), StudyWarning, stacklevel=2)
        return result

    return analysis


def quietly(analysis: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """An analysis as a part of another: with no warnings, and no saved arguments."""
    return inspect.unwrap(analysis)
