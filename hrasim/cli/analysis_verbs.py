"""The verb of each analysis, made from the `Verb` that its folder declares."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from hrasim.analyses.common import options
from hrasim.analyses.registry import Analysis
from hrasim.analyses.verb import Verb
from hrasim.cli.common import check_picture, grouped, load, show, working


def command_for(analysis: Analysis, verb: Verb) -> Callable[..., None]:
    """Return a function with the name, docstring and signature from which typer makes a verb."""

    def command(**given: Any) -> None:
        _analyse(analysis, verb, **given)

    parameters = _parameters(verb)
    command.__name__, command.__doc__ = analysis.name, verb.summary
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def _parameters(verb: Verb) -> list[inspect.Parameter]:
    """Return all of a verb's parameters, in the order in which `--help` lists them."""
    required = {"study": options.StudyFile, **verb.arguments}
    optional = dict(verb.options)
    if verb.draws_samples:
        optional["seed"] = options.Seed
    optional["sets"] = options.Sets
    if verb.draws_samples:
        optional |= {"threads": options.Threads, "scheduler": options.Scheduler}
    optional["save"] = options.Save
    parameter = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    return [
        *(parameter(name, annotation=kind) for name, kind in required.items()),
        *(parameter(name, annotation=kind, default=None) for name, kind in optional.items()),
        parameter("as_json", annotation=options.Json, default=False),
        parameter("quiet", annotation=options.Quiet, default=False),
    ]


def _analyse(
    analysis: Analysis,
    verb: Verb,
    /,
    study: options.StudyFile,
    sets: options.Sets,
    save: options.Save,
    as_json: bool,
    quiet: bool,
    scheduler: options.Scheduler = None,
    plot: options.PlotFile = None,
    **arguments: Any,
) -> None:
    """Load the study, call the analysis's function with `arguments`, and show its result."""
    loaded = load(study, sets)
    if plot is not None:
        check_picture(plot)
    with working(quiet, scheduler, save) as client:
        if verb.draws_samples:
            arguments["client"] = client
        if "groups" in arguments:
            arguments["groups"] = grouped(arguments["groups"])
        result = analysis.function(loaded, **arguments)
        if plot is not None:
            from hrasim.output.folder import write_picture

            write_picture(result, plot)
        show(result, as_json, save)
