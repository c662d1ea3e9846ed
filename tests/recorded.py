"""A record of what hrasim gives its users: every example in every analysis, and the interface.

`data/recorded/SUBJECT/` holds plain text files and, for an example, `numbers.npz`. Everything is
taken through the command line and the public names, so the record does not depend on where code is.

    python tests/recorded.py text [SUBJECT ...]       after a change of wording, or a new variable
    python tests/recorded.py numbers [EXAMPLE ...]    after a change that is meant to move numbers

Neither touches what the other records. `numbers` prints each variable that it changes.
"""

import argparse
import contextlib
import difflib
import inspect
import io
import json
import os
import re
import runpy
import shlex
import shutil
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import openpyxl
import xarray as xr

import hrasim

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
FOLDER = Path(__file__).resolve().parent / "data" / "recorded"
RELEASED = FOLDER.parent / "released"
EXAMPLES = sorted(path.stem for path in CONFIGS.glob("*.yaml"))

SWEEPS = {
    "pilot-ladder": "network/concentration 10 100",
    "blackout": "scenarios/checklist/effects/0/probability 0.5 1",
    "cargo-spill": "method/relaxation 0.2 0.8",
    "departure": "scenarios/more_drills/effects/0/by 0.2 0.9",
    "drifting": "criteria/groups/crew/people 20 40",
    "en-collision": "method/error_factor 2 5",
    "en-operations": "scenarios/en_in_practice/effects/2/probability 0 0.75",
    "en-paper": "collision/encounters_per_year 1000 9000",
    "fishing-accidents": "method/slope 0.2 0.3",
    "fishing-panel": "method/slope 0.2 0.3",
    "fishing-survey": "method/score_spread 5 20",
    "lifeboat": "method/slope 0.2 0.3",
    "mooring-slim": "method/anchors/0/hep 0.1 0.5",
    "pilot-transfer": "scenarios/drills/effects/0/probability 0.5 1",
    "ropax-fsa": "scenarios/track_alarm/cost/yearly 0 5e4",
    "route": "scenarios/course/quantities/training_cost 0 1e5",
    "shanghai": "method/slope 0.2 0.3",
    "simulator-campaign": "method/error_factor 2 5",
    "two-methods": "scenarios/checklist/effects/0/multiply 0.2 0.9",
}
BREAK_EVENS = {
    "blackout": "scenarios/checklist/effects/0/probability checklist 0.5 1",  # It has no root.
    "en-operations": "scenarios/en_in_practice/effects/2/probability en_in_practice 0 1",
    "ropax-fsa": "scenarios/en/cost/initial en 0 2e6 --output net_benefit",
    "route": "scenarios/course/quantities/training_cost course 0 1e6 --output profit",
    "two-methods": "scenarios/checklist/effects/0/multiply checklist 0.5 2",
}
DECIDED_BY = {
    "fishing-accidents": "--output slip_on_deck",
    "route": "--output profit",
}
PARTS_OF_RUN_ALONE = {
    "blackout": ["evaluate", "morris -n 20", "levers -n 500", "steps -n 500"],
    "mooring-slim": ["evaluate", "morris -n 20", "levers -n 500"],
    "shanghai": ["evaluate"],
    "two-methods": ["robustness -n 500"],
}
"""`run` gives these analyses' numbers for every example. Alone, they print tables as well."""

MOST_KEPT = {"draw": 8, "bin": 24, "edge": 12, "chance": 12}
"""Long dimensions are thinned to about this many evenly spaced entries."""
INDICES = ("S1", "S2", "ST", "shapley")
"""Shares of a variance, whose rounding error is a fraction of 1 rather than of their own size."""
WITHOUT_CANCELLATION = ("point", "point_best", "point_worst", "mean", "band", "draws", "exceeded")
"""Variables that keep their digits however small they are beside their neighbours."""


class Variable(NamedTuple):
    dims: list[str]
    values: np.ndarray


class Record(NamedTuple):
    texts: dict[str, str]
    """By file name."""
    numbers: dict[str, Variable]
    """By `analysis/variable`, with the labels of each dimension."""


def record_of(subject):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        record = OTHER_SUBJECTS[subject]() if subject in OTHER_SUBJECTS else example_record(subject)
    return Record({name: portable(text) for name, text in record.texts.items()}, record.numbers)


def example_record(name):
    study = shutil.copy(CONFIGS / f"{name}.yaml", f"{name}.yaml")
    with intercepted_results() as saved:
        terminal = [
            transcript(f"check {study}"),
            transcript(f"run {study} -n 2000 --no-plots --out run --threads 1 --quiet"),
        ]
        assert saved, terminal[-1]
        results = parts_of(saved.pop(), "run")
        for analysis in single_analyses(name, results["run/bands"]):
            verb, _, arguments = analysis.partition(" ")
            threads = "" if verb == "evaluate" else "--threads 1"
            terminal.append(transcript(f"{verb} {study} {arguments} {threads} -o one.nc --quiet"))
            assert saved, terminal[-1]
            results |= parts_of(saved.pop(), verb)
            Path("one.nc").unlink()  # It holds no result, so the next verb would not replace it.
    terminal.append(transcript(f"convert {study} study.xlsx --quiet"))
    texts = {
        "terminal.txt": "\n".join(terminal),
        "results.txt": results_text(results),
        "report.txt": report_text(Path("run/report.html")),
        "workbook.txt": workbook_text(Path("study.xlsx")),
    }
    return Record(texts, numbers_of(results, MOST_KEPT))


@contextlib.contextmanager
def intercepted_results():
    """Collect the trees that xarray is asked to save, and leave their files empty.

    Writing netCDF and reading it back would take nearly as long as the analyses do.
    """
    trees, to_netcdf = [], xr.DataTree.to_netcdf

    def intercept(tree, *arguments, **keywords):
        trees.append(tree)
        return to_netcdf(xr.DataTree(), *arguments, **keywords)

    with mock.patch.object(xr.DataTree, "to_netcdf", intercept):
        yield trees


def single_analyses(name, bands):
    other_sampler = "random" if bands.attrs["sampler"] == "sobol" else "sobol"
    analyses = [
        f"simulate -n 512 --sampler {other_sampler} --limit 0.01 --seed 1",
        "sobol -n 256 --second-order",
        "shapley -n 256",
        "disagreement -n 500",
    ]
    if bands.sizes["scenario"] > 1:
        analyses.append(f"decide -n 1000 {DECIDED_BY.get(name, '')}")
    analyses.append(f"sweep {SWEEPS[name]} -n 512")
    if name in BREAK_EVENS:
        analyses.append(f"break-even {BREAK_EVENS[name]} -n 1000")
    return analyses + PARTS_OF_RUN_ALONE.get(name, [])


def interface_record():
    overview = transcript("--help")
    verbs = re.findall(r"^  (\S+)", overview.partition("Start here")[2], re.MULTILINE)
    terminal = [transcript(line) for line in ("init", "tables", "init study --xlsx -o blank.xlsx")]
    texts = {
        "help.txt": "\n".join([overview, *(transcript(f"{verb} --help") for verb in verbs)]),
        "schema.json": json.dumps(json.loads(command("schema")[1]), indent=1),
        "names.txt": "\n".join(public_names()),
        "terminal.txt": "\n".join(terminal),
        "workbook.txt": workbook_text(Path("blank.xlsx")),
    }
    return Record(texts, {})


def released_reports_record():
    """Report on each result that a release saved. Only these reports have figures and captions."""
    texts = {}
    for path in sorted(RELEASED.glob("*.nc")):
        hrasim.write_report(hrasim.open_result(path), "report.html")
        texts[f"{path.stem}.txt"] = report_text(Path("report.html"))
    return Record(texts, {})


OTHER_SUBJECTS = {"interface": interface_record, "released-reports": released_reports_record}
SUBJECTS = [*EXAMPLES, *OTHER_SUBJECTS]


def command(line):
    """Run `hrasim LINE` in this process, at a fixed width. Return its exit code, stdout and stderr."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    forcing_a_terminal = ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE")
    environment = {key: value for key, value in os.environ.items() if key not in forcing_a_terminal}
    with (
        mock.patch.object(sys, "argv", ["hrasim", *shlex.split(line)]),
        mock.patch.dict(os.environ, environment | {"COLUMNS": "100"}, clear=True),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            runpy.run_module("hrasim", run_name="__main__")
        except SystemExit as stop:
            code = stop.code or 0
    return code, out.getvalue(), err.getvalue()


def transcript(line):
    code, out, err = command(line)
    lines = [f"$ hrasim {' '.join(line.split())}", *out.splitlines()]
    lines += [f"[stderr] {message}" for message in err.splitlines()]
    if code:
        lines.append(f"[exit code {code}]")
    return "\n".join(lines) + "\n"


def portable(text):
    """Drop what differs between machines and releases: last digits, the version, trailing spaces."""
    text = re.sub(r"\d+\.\d{11,}(e[-+]?\d+)?", lambda number: f"{float(number[0]):.8g}", text)
    text = re.sub(rf"(?<![\d.]){re.escape(hrasim.__version__)}(?!\.?\d)", "VERSION", text)
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines())


def public_names():
    for prefix, module in (("hrasim", hrasim), ("hrasim.plots", hrasim.plots)):
        for name in sorted(module.__all__):
            value = getattr(module, name)
            yield f"{prefix}.{name}{signature_of(value)}"
            if inspect.isclass(value):
                for member in sorted(set(dir(value)) - set(dir(Exception))):
                    if not member.startswith("_"):
                        yield f"{prefix}.{name}.{member}{signature_of(getattr(value, member))}"


def signature_of(value):
    """Write a callable's parameters without their annotations, which name private modules."""
    if not inspect.isfunction(value.__init__ if inspect.isclass(value) else value):
        return ""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(value).parameters.values()
        if not parameter.name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


def parts_of(result, name):
    """Map `name`, and `name/part` for each part of a run, to its dataset."""
    if isinstance(result, xr.Dataset):
        return {name: result}
    parts = {f"{name}/{part}": node.to_dataset() for part, node in result.children.items()}
    return {name: result.to_dataset()} | parts


def is_text(values):
    return values.dtype.kind in "OUT"


def results_text(results):
    """List each result's attributes and variables, with the values of those that hold text."""
    lines, first_seen_in = [], {}
    for analysis, dataset in results.items():
        entries = {f"@{key}": str(value) for key, value in sorted(dataset.attrs.items())}
        for key, variable in sorted(dataset.variables.items()):
            role = "coordinate " if key in dataset.coords else ""
            heading = f"{role}{key}({', '.join(variable.dims)})"
            if is_text(variable.values):
                entries[heading] = json.dumps(variable.values.tolist(), ensure_ascii=False)
            else:
                entries[heading] = f"{variable.dtype.name}{list(variable.shape)}"
            entries |= {f"{key}@{name}": str(value) for name, value in variable.attrs.items()}
        lines.append(f"== {analysis}")
        for heading, text in entries.items():
            source = first_seen_in.setdefault((heading, text), analysis)
            if source != analysis and len(text) > 80:
                text = f"as in {source}"
            lines.append(f"{heading}: {text}".replace("\n", "\n    "))
    return "\n".join(lines)


class ReportReader(HTMLParser):
    """Collects a page's text: a line for each heading, paragraph and row of a table."""

    LINES = ("title", "h1", "h2", "h3", "p", "dt", "dd", "a", "li", "caption", "figcaption", "tr")

    def __init__(self):
        super().__init__()
        self.lines = [""]

    def handle_starttag(self, tag, attrs):
        if tag in self.LINES:
            style = dict(attrs).get("class")
            self.lines.append(f"{tag}.{style}: " if style else f"{tag}: ")
        elif tag in ("td", "th"):
            self.lines[-1] += " | "

    def handle_data(self, data):
        if self.lasttag != "style":
            self.lines[-1] += data


def report_text(path):
    reader = ReportReader()
    reader.feed(path.read_text("utf-8"))
    return "\n".join(" ".join(line.split()) for line in reader.lines[1:])


def workbook_text(path):
    lines = []
    for sheet in openpyxl.load_workbook(path):
        lines.append(f"== {sheet.title} ({sheet.sheet_state})")
        for row in sheet.iter_rows():
            cells = [f"{cell.coordinate}={cell.value!r}" for cell in row if cell.value is not None]
            if cells:
                lines.append(" ".join(cells))
            lines += [f"  note {c.coordinate}: {c.comment.text!r}" for c in row if c.comment]
        for rule in sheet.data_validations.dataValidation:
            facts = (rule.type, rule.formula1, rule.formula2, rule.prompt, rule.error)
            lines.append(f"  validation {rule.sqref}: {' '.join(filter(None, facts))}")
        lines += [f"  name {name}: {to.attr_text}" for name, to in sheet.defined_names.items()]
    names = sheet.parent.defined_names
    return "\n".join(lines + [f"name {name}: {to.attr_text}" for name, to in names.items()])


def text_differences(before, now):
    """Return a unified diff of two mappings from file names to texts."""
    lines = []
    for name in sorted(before.keys() | now.keys()):
        old, new = (texts.get(name, "").splitlines() for texts in (before, now))
        lines += difflib.unified_diff(old, new, f"recorded {name}", f"now {name}", n=1, lineterm="")
    return lines


def numbers_of(results, most_kept):
    """Collect every numeric variable, and the labels that say which number is which."""
    numbers = {}
    for analysis, dataset in results.items():
        steps = {
            dim: slice(None, None, max(1, dataset.sizes[dim] // most))
            for dim, most in most_kept.items()
            if dim in dataset.sizes
        }
        for key, variable in dataset.isel(steps).variables.items():
            if key in dataset.dims or not is_text(variable.values):
                numbers[f"{analysis}/{key}"] = Variable(list(variable.dims), variable.values)
    return numbers


def number_differences(before, now):
    """Describe each variable of `before` that is gone or has changed. A new one is no difference."""
    lines = []
    for key, (dims, old) in before.items():
        if key not in now:
            lines.append(f"{key} is missing")
            continue
        new = now[key].values
        if (now[key].dims, new.shape) != (dims, old.shape):
            lines.append(f"{key} was {dims} {old.shape}, and is {now[key].dims} {new.shape}")
            continue
        if is_text(old) or is_text(new):
            same = old.astype(object) == new.astype(object)
        else:
            same = np.isclose(new, old, 1e-9, round_off(key, before), equal_nan=True)
        if not np.all(same):
            first = tuple(np.argwhere(~np.asarray(same))[0].tolist())
            lines.append(
                f"{key} differs in {old.size - np.sum(same)} of {old.size}: "
                f"at {dict(zip(dims, first, strict=True))} it was {old[first]}, and is {new[first]}"
            )
    return lines


def round_off(key, numbers):
    """Return the absolute error to allow: where terms cancel, only a CPU's last bits are left."""
    values = finite_sizes(numbers[key].values)
    name = key.rpartition("/")[2]
    if name.removesuffix("_conf") in INDICES:
        return 1e-10
    if name.removesuffix("_se") == "reduction_factor":
        # These quantiles come from a histogram. A ratio of exactly 2 lies on the edge of a bin,
        # so its last bit decides which bin it falls in.
        return 5e-4 * finite_sizes(numbers[key.removesuffix("_se")].values)
    if name in WITHOUT_CANCELLATION:
        return 0
    allowed = 1e-12 * values.max(initial=0)
    estimate = f"{key.removesuffix('sd')}mean" if name == "sd" else re.sub("_(se|conf)$", "", key)
    if estimate != key and estimate in numbers and numbers[estimate].dims == numbers[key].dims:
        return allowed + 1e-12 * finite_sizes(numbers[estimate].values)
    return allowed


def finite_sizes(values):
    return np.where(np.isfinite(values), np.abs(values.astype(float)), 0)


def recorded_texts(subject):
    paths = (path for path in (FOLDER / subject).glob("*") if path.suffix != ".npz")
    return {path.name: path.read_text("utf-8") for path in paths}


def save_texts(subject, texts):
    for name in recorded_texts(subject).keys() - texts.keys():
        (FOLDER / subject / name).unlink()
    for name, text in texts.items():
        (FOLDER / subject / name).write_text(text, "utf-8", newline="\n")


def recorded_numbers(example):
    with np.load(FOLDER / example / "numbers.npz") as arrays:
        index, numbers = json.loads(arrays["index"].tobytes()), arrays["numbers"]
    variables = {}
    for key, entry in index.items():
        if "labels" in entry:
            values = np.array(entry["labels"], object)
        else:
            values, numbers = np.split(numbers, [int(np.prod(entry["shape"]))])
        variables[key] = Variable(entry["dims"], values.reshape(entry["shape"]))
    return variables


def save_numbers(example, variables):
    """Write one array of all the numbers, and JSON with each variable's dimensions and labels."""
    index, numbers = {}, []
    for key, (dims, values) in variables.items():
        index[key] = {"dims": dims, "shape": values.shape}
        if is_text(values):
            index[key]["labels"] = values.tolist()
        else:
            numbers.append(values.astype(float).ravel())
    np.savez_compressed(
        FOLDER / example / "numbers.npz",
        index=np.frombuffer(json.dumps(index).encode(), np.uint8),
        numbers=np.concatenate(numbers),
    )


def rerecord_numbers(example, now):
    """Replace an example's numbers, unless they all agree, and print what changes."""
    before = recorded_numbers(example) if (FOLDER / example / "numbers.npz").exists() else {}
    changes = number_differences(before, now)
    if added := now.keys() - before.keys():
        changes.append(f"{len(added)} variables are new")
    if changes:
        save_numbers(example, now)
    for change in changes:
        print(f"{example}: {change}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["text", "numbers"])
    parser.add_argument("subjects", nargs="*", help="The default is all.")
    arguments = parser.parse_args()
    known = SUBJECTS if arguments.kind == "text" else EXAMPLES
    if unknown := set(arguments.subjects) - set(known):
        parser.error(f"cannot record {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")
    for subject in arguments.subjects or known:
        (FOLDER / subject).mkdir(parents=True, exist_ok=True)
        record = record_of(subject)
        if arguments.kind == "text":
            save_texts(subject, record.texts)
        else:
            rerecord_numbers(subject, record.numbers)


if __name__ == "__main__":
    main()
