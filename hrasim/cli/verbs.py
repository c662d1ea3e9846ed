"""The verbs. Each imports what it needs when it runs, so that the others start quickly."""

import json
from pathlib import Path
from typing import Annotated

import typer

import hrasim
from hrasim.cli import options as o
from hrasim.cli.session import check_picture, grouped, load, show, working
from hrasim.errors import printable
from hrasim.output import terminal
from hrasim.output.files import check_writable
from hrasim.output.table import Table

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


@app.command()
def run(
    study: o.StudyFile,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="DIR", help="The folder. The default is STUDY-results."
        ),
    ] = None,
    limits: o.Limits = None,
    rtol: o.Rtol = None,
    samples: o.Samples = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Do the whole job, and write the result, a summary, plots and a report."""
    loaded = load(study, sets)
    folder = out or Path(f"{study.stem}-results")
    check_writable(folder, ("result.nc", "summary.csv", "report.html"))
    with working(quiet, scheduler) as client:
        from hrasim.output.folder import write_folder

        result = hrasim.run(loaded, samples, seed, threads, client, limits=limits, rtol=rtol)
        write_folder(result, folder)
    show(result, as_json)
    if not quiet:
        terminal.say(f"\nThe result, the summary and the plots are in {folder}")


@app.command()
def check(
    study: o.StudyFile, sets: o.Sets = None, as_json: o.Json = False, quiet: o.Quiet = False
) -> None:
    """Check a study, and list all its problems."""
    loaded = load(study, sets)
    for warning in loaded.warnings:
        terminal.say(f"Warning: {warning}")
    if as_json:
        print(
            json.dumps(
                {n: getattr(loaded, n) for n in ("title", "outputs", "scenarios", "warnings")}
            )
        )
    elif not quiet:
        counts = f"outputs: {len(loaded.outputs):,}, scenarios: {len(loaded.scenarios)}"
        terminal.show_heading(loaded.title, f"{study} is valid ({counts}).")


@app.command()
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


@app.command()
def simulate(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    limits: o.Limits = None,
    rtol: o.Rtol = None,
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
            loaded, samples, seed, outputs, threads, client, limits=limits, rtol=rtol
        )
    show(result, as_json, save)


@app.command()
def sobol(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    scenarios: o.Scenarios = None,
    scale: o.Scale = "log10",
    second_order: Annotated[bool, typer.Option("--second-order", help="Rank pairs too.")] = False,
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
        result = hrasim.sobol(
            loaded, samples, seed, outputs, scale, second_order, threads, client,
            scenarios=scenarios, groups=grouped(groups),
        )  # fmt: skip
    show(result, as_json, save)


@app.command()
def morris(
    study: o.StudyFile,
    outputs: o.Outputs = None,
    scenarios: o.Scenarios = None,
    scale: o.Scale = "log10",
    groups: o.Groups = None,
    trajectories: Annotated[
        int, typer.Option("--trajectories", "--samples", "-n", help="How many.")
    ] = 200,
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
        result = hrasim.morris(
            loaded, trajectories, seed, outputs, scale, threads, client,
            scenarios=scenarios, groups=grouped(groups),
        )  # fmt: skip
    show(result, as_json, save)


@app.command()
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


@app.command()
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


@app.command()
def sweep(
    study: o.StudyFile,
    path: o.InputPath,
    values: Annotated[list[float], typer.Argument(help="The values to try.")],
    outputs: o.Outputs = None,
    limits: o.Limits = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it, as .png or .svg.")
    ] = None,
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
            loaded, path, values, samples, seed, outputs, threads, client, limits=limits
        )
        if plot is not None:
            from hrasim.output.folder import write_picture

            write_picture(result, plot)
    show(result, as_json, save)


@app.command()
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


@app.command()
def init(
    name: Annotated[
        str | None, typer.Argument(help="An example, or a blank sheet such as tasks.xlsx.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A file or folder to write.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Copy an example or a blank sheet to edit. With no name, list them."""
    from hrasim.examples import TEMPLATES, copy_out, examples

    sheets = {template: purpose for template, (purpose, _) in TEMPLATES.items()}
    if name is not None:
        path = copy_out(name, out)
        print(json.dumps({"written": str(path)}) if as_json else printable(f"Wrote {path}"))
    elif as_json:
        print(json.dumps({"examples": examples(), "templates": sheets}))
    else:
        terminal.show_tables(
            [
                Table(
                    "Examples",
                    ["Name", "Title"],
                    list(examples().items()),
                    "Copy one: hrasim init en-collision",
                    2,
                ),
                Table(
                    "Blank sheets",
                    ["Name", "Layout"],
                    list(sheets.items()),
                    "Write one: hrasim init tasks.xlsx",
                    2,
                ),
            ]
        )


@app.command()
def tables(
    name: Annotated[str, typer.Argument(help="Show only tables whose name holds this.")] = "",
    as_json: o.Json = False,
) -> None:
    """Show the catalogues, levels and nominal values, with their sources."""
    from hrasim.methods.registry import reference_tables

    chosen = reference_tables(name)
    if as_json:
        print(
            json.dumps(
                {table.name: {"source": table.source, "rows": table.rows} for table in chosen}
            )
        )
        return
    terminal.show_tables(
        Table(
            title,
            list(rows[0]),
            [list(row.values()) for row in rows],
            f"Source: {source}.",
            len(rows[0]),
        )
        for title, source, rows in chosen
    )
