"""The verbs that analyse a study. Each imports what it needs only when it runs."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import hrasim
from hrasim.analyses.common import options as o
from hrasim.cli.common import check_picture, given, grouped, load, show, working
from hrasim.output import terminal
from hrasim.output.files import check_writable


def run(
    study: o.StudyFile,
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
    limits: o.Limits = None,
    rtol: o.Rtol = None,
    sampler: o.Sampler = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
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
            show(result, as_json)
            sys.stdout.flush()
        finally:
            from hrasim.output.folder import write_folder

            with working(quiet):
                write_folder(result, folder, plots, helper)
    if not quiet:
        what = "the result, the summary, the plots" if plots else "the result, the summary"
        terminal.say(f"\nWrote {what} and {folder / 'report.html'}")


def evaluate(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    sets: o.Sets = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Work out point values, with no sampling."""
    loaded = load(study, sets)
    with working(quiet, save=save):
        result = hrasim.evaluate(loaded, outputs)
    show(result, as_json, save)


def simulate(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    limits: o.Limits = None,
    rtol: o.Rtol = None,
    sampler: o.Sampler = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Sample uncertainty bands, and compare the scenarios."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.simulate(
            loaded,
            samples,
            seed,
            outputs,
            threads,
            client,
            limits=limits,
            rtol=rtol,
            sampler=sampler,
        )
    show(result, as_json, save)


def sobol(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    scenarios: o.Scenarios = None,
    scale: o.Scale = None,
    second_order: Annotated[
        bool | None, typer.Option("--second-order", help="Rank pairs too.")
    ] = None,
    groups: o.Groups = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Rank the uncertain factors by the variance that they cause."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        settings = given(scale=scale, second_order=second_order, groups=grouped(groups))
        result = hrasim.sobol(
            loaded, samples, seed, outputs,
            threads=threads, client=client, scenarios=scenarios, **settings,
        )  # fmt: skip
    show(result, as_json, save)


def shapley(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    scenarios: o.Scenarios = None,
    scale: o.Scale = None,
    groups: o.Groups = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Share the variance out among the factors, correlated or not."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        settings = given(scale=scale, groups=grouped(groups))
        result = hrasim.shapley(
            loaded, samples, seed, outputs,
            threads=threads, client=client, scenarios=scenarios, **settings,
        )  # fmt: skip
    show(result, as_json, save)


def morris(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    scenarios: o.Scenarios = None,
    scale: o.Scale = None,
    groups: o.Groups = None,
    trajectories: Annotated[
        int | None,
        typer.Option("--trajectories", "--samples", "-n", help="How many. The default is 200."),
    ] = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Screen the uncertain factors, one step at a time."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        settings = given(trajectories=trajectories, scale=scale, groups=grouped(groups))
        result = hrasim.morris(
            loaded, seed=seed, outputs=outputs,
            threads=threads, client=client, scenarios=scenarios, **settings,
        )  # fmt: skip
    show(result, as_json, save)


def levers(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Rank the conditions by how much improving each would help."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.levers(loaded, samples, seed, outputs, threads, client)
    show(result, as_json, save)


def steps(
    study: o.StudyFile,
    scenarios: o.Scenarios = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Rank the steps by how much fixing each would help."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.rank_steps(loaded, samples, seed, threads, client, scenarios=scenarios)
    show(result, as_json, save)


def disagreement(
    study: o.StudyFile,
    output: o.Output = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Rank the questions on which the experts differ."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.disagreement(loaded, samples, seed, output, threads, client)
    show(result, as_json, save)


def robustness(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    automatic: Annotated[
        bool | None,
        typer.Option("--automatic/--no-automatic", help="Add the usual variants, as by default."),
    ] = None,
    sampler: o.Sampler = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """See whether the answers hold under other models."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.robustness(
            loaded,
            samples,
            seed,
            outputs,
            threads,
            client,
            **given(automatic=automatic, sampler=sampler),
        )
    show(result, as_json, save)


def decide(
    study: o.StudyFile,
    output: o.Output = None,
    groups: o.Groups = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Weigh the scenarios as options, and say what is worth finding out."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.decide(
            loaded, samples, seed, output, threads, client, groups=grouped(groups)
        )
    show(result, as_json, save)


def sweep(
    study: o.StudyFile,
    path: o.InputPath,
    values: Annotated[list[float], typer.Argument(help="The values to try.")],
    outputs: o.Outputs = None,
    limits: o.Limits = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it, as .png or .svg.")
    ] = None,
    sampler: o.Sampler = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Simulate at each of several values of one number."""
    loaded = load(study, sets)
    if plot is not None:
        check_picture(plot)
    with working(quiet, scheduler, save) as client:
        result = hrasim.sweep(
            loaded,
            path,
            values,
            samples,
            seed,
            outputs,
            threads,
            client,
            limits=limits,
            sampler=sampler,
        )
        if plot is not None:
            from hrasim.output.folder import write_picture

            write_picture(result, plot)
    show(result, as_json, save)


def break_even(
    study: o.StudyFile,
    path: o.InputPath,
    scenario: Annotated[str, typer.Argument(help="The scenario to compare with the baseline.")],
    low: Annotated[float, typer.Argument(help="The lower end of the search.")],
    high: Annotated[float, typer.Argument(help="The upper end.")],
    output: Annotated[str | None, typer.Option(metavar="ID", help="The output to compare.")] = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    save: o.Save = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Find the value at which a scenario's mean equals the baseline's."""
    loaded = load(study, sets)
    with working(quiet, scheduler, save) as client:
        result = hrasim.break_even(
            loaded, path, scenario, low, high, samples, seed, output, threads, client
        )
    show(result, as_json, save)
