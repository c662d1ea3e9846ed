"""How quickly large inputs load, and how quickly those past a limit are refused."""

import itertools
import tempfile
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import openpyxl

import hrasim
from benchmarks.baselines.en_collision import CPCS
from benchmarks.timing import timed

HEAD = "method: cream-extended\ncontext: {others: neutral}\n"
ONE_STEP = HEAD + "tasks: [{id: a, failure: O1}]\n"
SHARED = "{id: %d, failure: O1, context: {time_of_day: {share: {day: 0.5, night: 0.5}}}}"


def _workbook(path: Path, header: list[str], cells: list[str], rows: int) -> str:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in itertools.chain([header], ([k, *cells] for k in range(rows))):
        sheet.append(row)
    book.save(path)
    return f"{{file: {path.name}}}"


def _nearly_all_strings(path: Path) -> str:
    """10,001 steps, whose ids are spread among 7 million shared strings: 196 MB unpacked."""
    _workbook(path, ["id"], [], 0)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    namespace = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    rows = b"".join(b'<row><c t="s"><v>%d</v></c></row>' % (699 * k) for k in range(10_002))
    sheet = b"<worksheet %b><sheetData>%b</sheetData></worksheet>" % (namespace, rows)
    parts["xl/worksheets/sheet1.xml"] = sheet
    parts.pop("xl/sharedStrings.xml", None)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        with archive.open("xl/sharedStrings.xml", "w") as strings:
            strings.write(b"<sst %b><si><t>id</t></si>" % namespace)
            for block in range(14_000):
                strings.write(b"<si><t>step %07d</t></si>" % block * 500)
            strings.write(b"</sst>")
    return f"{{file: {path.name}}}"


def _with_large_log(path: Path) -> None:
    """Save a sheet Tasks of one step, and a sheet Log of 3 million cells."""
    book = openpyxl.Workbook()
    book.active.title = "Tasks"
    book.active.append(["id", "failure"])
    book.active.append(["a", "O1"])
    book.create_sheet("Log").append(["id", "failure"])
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    rows = b"".join(b"<row>%b</row>" % (b"<c><v>%d</v></c>" % k * 30) for k in range(100_000))
    log = "xl/worksheets/sheet2.xml"
    parts[log] = parts[log].replace(b"</sheetData>", rows + b"</sheetData>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def _studies(folder: Path) -> Iterator[tuple[str, str]]:
    for count in (5000, 10_001):
        survey = _workbook(folder / "s.xlsx", ["expert", *CPCS], ["neutral"] * 9, count)
        yield f"xlsx survey of {count:,} experts", f"{ONE_STEP}experts: {survey}"
        steps = _workbook(folder / "t.xlsx", ["id", "failure", "mmi"], ["O1", "adequate"], count)
        yield f"xlsx sheet of {count:,} steps", f"{HEAD}tasks: {steps}"
    with zipfile.ZipFile(folder / "z.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(200_000_001))
    yield "workbook that unpacks to over 200 MB", HEAD + "tasks: {file: z.xlsx}"
    _with_large_log(folder / "l.xlsx")
    yield "small sheet beside one of 3 million cells", HEAD + "tasks: {file: l.xlsx, sheet: Tasks}"
    yield "xlsx sheet of 3 million cells", HEAD + "tasks: {file: l.xlsx, sheet: Log}"
    strings = _nearly_all_strings(folder / "w.xlsx")
    yield "workbook of 7 million shared strings and 10,001 steps", f"{HEAD}tasks: {strings}"
    yield "file of over 20 MB", "#" * 20_000_001
    yield "9 million YAML nodes", "tasks: [" + "1," * 9_000_000 + "]"
    yield "140,000 tasks in YAML", HEAD + "tasks:\n" + "- {id: a, failure: O1}\n" * 140_000
    yield "tree 51 deep", HEAD + "tasks: " + "[{steps: " * 50 + "[{}]" + "}]" * 50
    yield (
        "201 scenarios",
        ONE_STEP + "scenarios:\n" + "".join(f"  s{k}: {{}}\n" for k in range(201)),
    )
    shares = ", ".join(SHARED % k for k in range(17))
    yield (
        "131,072 combinations of shares",
        f"{HEAD}tasks: [{{id: t, relation: serial, dependence: low, steps: [{shares}]}}]",
    )
    yield "2e12 samples", ONE_STEP + "run: {samples: 2e12}"


def _load(path: Path, attempt: int) -> str:
    try:
        hrasim.load_study(path)
    except hrasim.StudyError:
        return "refused"
    return "loaded"


def limits() -> Iterator[list[str]]:
    yield ["Input", "Outcome", "Seconds", "Peak MB"]
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "study.yaml")
        for what, text in _studies(path.parent):
            path.write_text(text)
            seconds, megabytes, outcome = timed(partial(_load, path), 1)
            yield [what, outcome, f"{seconds:.1f}", f"{megabytes:,.0f}"]
