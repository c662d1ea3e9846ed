"""The command, and its verbs in the order in which `--help` lists them."""

from collections.abc import Callable
from typing import Annotated

import typer

import hrasim
from hrasim.cli import analyses, helpers

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"hrasim {hrasim.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Uncertainty and sensitivity of human error probabilities, from one study file."""


_VERBS: list[Callable[..., None]] = [
    helpers.init,
    helpers.check,
    analyses.run,
    helpers.report,
    helpers.serve,
    analyses.evaluate,
    analyses.simulate,
    analyses.sobol,
    analyses.shapley,
    analyses.morris,
    analyses.levers,
    analyses.steps,
    analyses.disagreement,
    analyses.decide,
    analyses.robustness,
    analyses.sweep,
    analyses.break_even,
    helpers.convert,
    helpers.tables,
    helpers.schema,
]
for _verb in _VERBS:
    # These take numbers as arguments, and -0.3 is then no option.
    _takes_numbers = _verb in (analyses.sweep, analyses.break_even)
    app.command(context_settings={"ignore_unknown_options": _takes_numbers})(_verb)
