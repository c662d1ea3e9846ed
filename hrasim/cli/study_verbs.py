"""The verbs that help to write a study, or to present its result."""

import importlib.util
import json
from pathlib import Path
from typing import Annotated

import typer

import hrasim
from hrasim.analyses.common import options
from hrasim.cli.common import announce, load, working
from hrasim.errors import StudyError
from hrasim.output import terminal
from hrasim.presentation.table import Table


def check(
    study: options.StudyFile,
    draws: Annotated[
        bool,
        typer.Option(
            "--draws", help="List each factor's random numbers, with what reads and touches them."
        ),
    ] = False,
    sets: options.Sets = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Check a study, list all its problems, and say what a run would cost."""
    loaded = load(study, sets)
    for warning in loaded.warnings:
        terminal.say(f"Warning: {warning}")
    if quiet and not (as_json or draws):
        return
    from hrasim.analyses.plan import plan
    from hrasim.model.draw_inventory import draw_inventory
    from hrasim.output.draw_listing import draw_listing
    from hrasim.study.study import model_of

    model = model_of(loaded)
    planned = plan(model, model.defaults.samples)
    cuts = [str(note) for note in planned.notes]
    if as_json:
        facts = {n: getattr(loaded, n) for n in ("title", "outputs", "scenarios", "warnings")}
        if draws:
            facts["draws"] = [draw._asdict() for draw in draw_inventory(model)]
        print(json.dumps(facts | {"operations": planned.operations, "cuts": cuts}))
    else:
        cost = f"A run takes about {planned.operations:.0e} operations."
        counts = f"outputs: {len(loaded.outputs):,}, scenarios: {len(loaded.scenarios)}"
        terminal.show_heading(loaded.title, f"{study} is valid ({counts}).", cost, *cuts)
        if draws:
            terminal.show_answers(draw_listing(draw_inventory(model), loaded.scenarios))


def report(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.nc", help="A saved result.", readable=False)
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            help="An .html, .docx or .xlsx file. The default is report.html beside it.",
        ),
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write the report on a saved result, as a page, for Word or for Excel."""
    path = out or result.with_name("report.html")
    if out is not None and out.is_dir():
        path = out / "report.html"
    opened = hrasim.open_result(result)
    with working(quiet, save=path):
        hrasim.write_report(opened, path)
    announce(path, as_json)


def schema(as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True) -> None:
    """Print a JSON Schema of the study file, for editors."""
    from hrasim.study.schema import study_schema

    print(json.dumps(study_schema(), indent=2))


def init(
    name: Annotated[
        str | None,
        typer.Argument(help="An example, study for a blank one, or a sheet such as tasks.xlsx."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A file or folder to write.")
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write it as one workbook.")] = False,
    as_json: options.Json = False,
) -> None:
    """Copy an example or a blank sheet to edit. With no name, list them."""
    from hrasim.examples import TEMPLATES, copy_out, examples

    sheets = {template: purpose for template, (purpose, _) in TEMPLATES.items()}
    if name is not None:
        announce(copy_out(name, out, xlsx), as_json)
    elif as_json:
        print(json.dumps({"examples": examples(), "templates": sheets}))
    else:
        terminal.show_tables(
            [
                Table(
                    "Examples",
                    ["Name", "Title"],
                    list(examples().items()),
                    "Copy one: hrasim init en-collision. For a blank workbook: hrasim init study --xlsx",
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


def convert(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FROM... TO",
            help="Only an Open-PSA model may be several files.",
            readable=False,
        ),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace TO if it exists.")] = False,
    sets: options.Sets = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a study in another format: .yaml, .json, .xlsx, .xml (Open-PSA) or .xdsl (GeNIe)."""
    from hrasim.exchange.saving import check_target

    *sources, target = files
    if not sources or (sources[1:] and any(path.suffix.lower() != ".xml" for path in sources)):
        raise hrasim.StudyError(
            "convert: give one study, or several .xml files, and then the file to write."
        )
    check_target(target, force)
    loaded = load(sources if sources[1:] else sources[0], sets)
    with working(quiet):
        for note in loaded.warnings:
            terminal.say(f"Warning: {note}")
        hrasim.save_study(loaded, target, overwrite=force)
        if sources[0].suffix.lower() == ".xlsx":
            terminal.say("The workbook's own notes, formats and formulas are not carried over.")
    announce(target, as_json)


def serve(
    study: Annotated[
        Path | None,
        typer.Argument(
            metavar="[STUDY]", help="A study to open. Its folder is served.", readable=False
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=0,
            max=65535,
            metavar="N",
            help="The default is any that is free.",
            show_default=False,
        ),
    ] = 0,
    browser: Annotated[
        bool, typer.Option(" /--no-browser", help="Only print the address.", show_default=False)
    ] = True,
) -> None:
    """Open the workbench: edit a study in the browser, and watch its answer move."""
    if importlib.util.find_spec("nicegui") is None:
        raise StudyError(
            "serve needs hrasim's extra of that name. Install hrasim again as you did before, with [serve] "
            'after it: in a clone, pip install ".[serve]".'
        )
    from hrasim.workbench.server import serve

    serve(study, port, browser)


def tables(
    name: Annotated[str, typer.Argument(help="Show only tables whose name holds this.")] = "",
    as_json: options.Json = False,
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
