"""`hrasim run`. It imports what it needs only when it runs."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import hrasim
from hrasim.analyses.common import options
from hrasim.cli.common import load, show, working
from hrasim.output import terminal
from hrasim.output.files import check_writable


def run(
    study: options.StudyFile,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="DIR", help="The folder. The default is STUDY-results."
        ),
    ] = None,
    plots: Annotated[
        bool,
        typer.Option(" /--no-plots", help="Draw nothing, which is quicker.", show_default=False),
    ] = True,
    explain: Annotated[
        bool,
        typer.Option(
            "--explain", help="Print the report's sentences, in place of the short answers."
        ),
    ] = False,
    limits: options.Limits = None,
    rtol: options.Rtol = None,
    sampler: options.Sampler = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    sets: options.Sets = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Do the whole job, and write the result, a summary, plots and a report."""
    from hrasim.output.parallel_plotting import helper_process

    with helper_process() if plots and threads != 1 else nullcontext() as helper:
        loaded = load(study, sets)
        folder = out or Path(f"{study.stem}-results")
        check_writable(folder, ("result.nc", "summary.csv", "report.html"))
        with working(quiet, scheduler) as client:
            result = hrasim.run(
                loaded, samples, seed, threads, client, limits=limits, rtol=rtol, sampler=sampler
            )
            try:
                show(result, as_json, in_full=explain)
                sys.stdout.flush()
                if not (quiet or as_json):
                    terminal.say("")
            finally:
                from hrasim.output.folder import write_folder

                write_folder(result, folder, plots, helper)
    if not quiet:
        what = "the result, the summary, the plots" if plots else "the result, the summary"
        terminal.say(f"Wrote {what} and {folder / 'report.html'}")
