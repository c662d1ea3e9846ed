"""The command, and its verbs in the order in which `--help` lists them."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import hrasim
from hrasim.analyses.registry import ANALYSES
from hrasim.analyses.verb import Verb
from hrasim.cli import study_verbs
from hrasim.cli.analysis_verbs import command_for
from hrasim.cli.run_verb import run

_GROUPS = {
    "Start here": ("init", "check", "run", "report", "serve"),
    "How uncertain is it?": ("evaluate", "simulate", "alpha-cuts"),
    "What drives it?": ("sobol", "shapley", "morris", "cut-sets", "disagreement"),
    "What should we do?": ("levers", "steps", "decide", "break-even"),
    "Would another model say the same?": ("robustness", "sweep"),
    "Files and tables": ("convert", "tables", "schema"),
}
"""A verb that is in none of these is listed under More."""


class _GroupedVerbs(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        listed = {name for names in _GROUPS.values() for name in names}
        more = tuple(name for name in self.commands if name not in listed)
        width = max(map(len, self.commands))
        for heading, names in (_GROUPS | ({"More": more} if more else {})).items():
            formatter.write(f"\n{heading}\n")
            with formatter.indentation():
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names]
                )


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
        cls=_GroupedVerbs,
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
