"""The command, and its verbs in the order in which `--help` lists them."""

from typing import Annotated

import typer

import hrasim
from hrasim.analyses.registry import ANALYSES
from hrasim.analyses.verb import Verb
from hrasim.cli import study_verbs
from hrasim.cli.analysis_verbs import command_for
from hrasim.cli.run_verb import run


def _version(wanted: bool) -> None:
    if wanted:
        print(f"hrasim {hrasim.__version__}")
        raise typer.Exit


def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Uncertainty and sensitivity of human error probabilities, from one study file."""


def make_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_main)
    for command in (
        study_verbs.init,
        study_verbs.check,
        run,
        study_verbs.report,
        study_verbs.serve,
    ):
        app.command()(command)
    for analysis in ANALYSES:
        verb: Verb = analysis.module("verb").VERB
        # An argument may be a negative number, and -0.3 is then no option.
        settings = {"ignore_unknown_options": bool(verb.arguments)}
        app.command(context_settings=settings)(command_for(analysis, verb))
    app.command()(study_verbs.convert)
    app.command()(study_verbs.tables)
    app.command()(study_verbs.schema)
    return app
