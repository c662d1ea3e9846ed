"""Every block of the README and the manual runs, page by page, in an empty folder."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import jsonschema
import pytest
import yaml
from served import server
from support import CONFIGS, EXAMPLES, ROOT, command, example

import hrasim
from hrasim import plots

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
BIN = Path(sys.executable).parent

# This environment stands in for the one that make or pip would download. The targets that would
# start these tests again, or take minutes, are only dry-run.
PRELUDE = f"""
set -euo pipefail
make() {{
    if [ "$1" = demo ]; then ln -sfn "{sys.prefix}" .venv; command make -o .venv/installed demo
    else command make --dry-run "$@"; fi
}}
pip() {{ python -m pip "$@" --quiet --no-deps --no-build-isolation --target installed; }}
"""


def checkout(folder):
    for name in ("pyproject.toml", "README.md", "Makefile"):
        shutil.copy(ROOT / name, folder)
    for name in ("hrasim", "configs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))


def run(arguments, folder):
    """Anything that the block leaves running in the background ends with it."""
    environment = os.environ | {
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
    }
    with (folder / "output").open("w+") as output:
        process = subprocess.Popen(
            arguments,
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            process.wait(600)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    printed = (folder / "output").read_text()
    assert process.returncode == 0, f"{arguments[-1]}\n{printed}"
    return printed


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text()], ids=lambda p: p.stem
)
def test_every_block_runs(page, tmp_path):
    blocks, printed = BLOCK.findall(page.read_text()), ""
    if any(re.search("^(make|pip) ", code, re.MULTILINE) for _, _, code in blocks):
        checkout(tmp_path)
    for language, name, code in blocks:
        assert language in ("sh", "python", "text") or name, f"nothing would run this:\n{code}"
        if name:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(code)
        if language == "yaml":
            assert hrasim.evaluate(hrasim.load_study(tmp_path / name))["point"].notnull().all()
            jsonschema.validate(
                yaml.load(code.replace("format: 1\n", ""), yaml.BaseLoader), schema()
            )
        elif language == "sh":
            printed = run(["bash", "-c", PRELUDE + code.replace("8786", free_port())], tmp_path)
        elif language == "text":
            for line in code.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
    unnamed = [code for language, name, code in blocks if language == "python" and not name]
    if script := "\n".join(unnamed):
        run([sys.executable, "-c", script], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists()
        text = (page.parent / target).read_text().lower() if anchor else ""
        headings = re.findall("^#+ (.*)", text, re.MULTILINE)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings)]


def test_the_manual_names_everything_public():
    manual = "".join(page.read_text() for page in PAGES)
    results = [hrasim.evaluate(example(name)) for name in EXAMPLES]
    results += hrasim.run(example("shanghai"), 1000, limits=0.5).children.values()
    results += hrasim.run(example("ropax-fsa"), 20_000).children.values()
    variables = {
        re.sub("_(se|conf|title|rivals)$", "", name)
        for result in results
        for name in result.data_vars
    }

    assert [
        n
        for n in [*hrasim.__all__, *plots.__all__, *variables]
        if not re.search(rf"[`.]{n}\b", manual)
    ] == []


def schema():
    return json.loads(command("schema").out)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_schema_accepts_every_example(name):
    jsonschema.validate(
        json.loads(json.dumps(yaml.safe_load((CONFIGS / f"{name}.yaml").read_text()))), schema()
    )


@pytest.mark.parametrize(
    "change",
    [
        {"titel": "x"},
        {"method": "craem"},
        {"method": {"name": "heart", "slope": 1}},
        {"tasks": [{"id": "a", "hep": {"uniform": [1]}}]},
    ],
)
def test_the_schema_refuses_slips(change):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"method": "heart", "tasks": {"file": "a.csv"}} | change, schema())


@pytest.mark.parametrize(
    "install",
    [
        "python -m pip wheel --quiet --no-deps --no-build-isolation .; pip install hrasim-*.whl",
        "git init -q; git add .; git -c user.name=a -c user.email=a@b commit -qm a; "
        'pip install "git+file://$PWD"',
    ],
    ids=["wheel", "git"],
)
def test_an_installed_copy_runs_and_serves_without_its_checkout(tmp_path, install):
    source, empty = tmp_path / "source", tmp_path / "empty"
    for folder in (source, empty):
        folder.mkdir()
    checkout(source)
    run(["bash", "-c", f"{PRELUDE}{install}; mv installed/hrasim '{empty}'"], source)
    shutil.rmtree(source)
    script = "python -m hrasim init departure; python -m hrasim run departure.yaml -n 1000 -o ."

    run(["bash", "-ec", script], empty)
    with server(empty, "departure.yaml") as address:
        own = build_opener(ProxyHandler({})).open(address).read().decode()

    assert "Pilot card" in (empty / "report.html").read_text()
    assert "Pilot card" in own and ".readout" in own
    assert sorted(path.stem for path in (empty / "hrasim/_configs").iterdir()) == EXAMPLES
    assert (empty / "hrasim/py.typed").exists()
