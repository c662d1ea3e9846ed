"""Standard output and error that are full, closed, or piped to a reader that has left."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import CONFIGS, DATA

from hrasim.cli import main
from hrasim.cli.verbs import make_app

STUDY = [CONFIGS / "mooring-slim.yaml", "-n", 64]
SLOPE = [CONFIGS / "en-paper.yaml", "method/slope"]
VERBS = {
    "--help": [],
    "--version": [],
    "init": [],
    "check": STUDY[:1],
    "run": STUDY,
    "report": [DATA / "format-1.nc", "-o", "report.html"],
    "evaluate": STUDY[:1],
    "simulate": [*STUDY, "--json"],
    "sobol": STUDY,
    "morris": STUDY,
    "levers": STUDY,
    "steps": STUDY,
    "cut-sets": [CONFIGS / "blackout.yaml", "-n", 64],
    "alpha-cuts": [CONFIGS / "cargo-spill.yaml", "-n", 64],
    "shapley": STUDY,
    "disagreement": STUDY,
    "robustness": STUDY,
    "decide": [CONFIGS / "en-paper.yaml", "-n", 1000],
    "sweep": [*SLOPE, 0.2, 0.3],
    "break-even": [*SLOPE, "en_time", 0, 1],
    "convert": [STUDY[0], "copy.json", "--force"],
    "tables": ["cpcs/he"],
    "schema": [],
}

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and bash")


class FullDisk(io.RawIOBase):
    """Takes five bytes, as a real disk takes the part that fits."""

    room = 5

    def writable(self):
        return True

    def write(self, data):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        taken = min(self.room, len(data))
        self.room -= taken
        return taken


def in_shell(line, folder):
    script = f'hrasim() {{ "{sys.executable}" -m hrasim "$@"; }}; set -o pipefail; {line}'
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run(
        ["bash", "-c", script], cwd=folder, env=environment, capture_output=True, text=True
    )


def test_no_verb_is_left_out_here():
    names = {verb.callback.__name__.replace("_", "-") for verb in make_app().registered_commands}

    assert names - {"serve"} <= set(VERBS)  # It runs until it is stopped.


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_says_that_its_output_is_lost(verb, tmp_path, monkeypatch):
    errors = io.StringIO()
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.chdir(tmp_path)
        patch.setattr(sys, "argv", ["hrasim", verb, *map(str, VERBS[verb])])
        patch.setattr(sys, "stdout", io.TextIOWrapper(FullDisk(), "utf-8"))
        patch.setattr(sys, "stderr", errors)
        main()

    assert stop.value.code == 74
    assert "Cannot write to standard output: No space left on device" in errors.getvalue()
    assert verb != "run" or Path(tmp_path, "mooring-slim-results/report.html").exists()


@needs_linux
@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("hrasim --version > /dev/full", 74, "No space left on device"),
        ("hrasim --help >&-", 74, "it is closed"),
        ("exec > >(true); wait $!; hrasim init", 141, ""),
        ("hrasim --version > /dev/full 2>&1", 74, ""),
        ("hrasim nonsense 2> /dev/full", 2, ""),
        (f"hrasim check -q '{CONFIGS / 'en-paper.yaml'}' >&-", 0, ""),
    ],
)
def test_real_streams_give_one_line_at_most_and_a_fitting_code(tmp_path, line, code, message):
    ran = in_shell(line, tmp_path)

    assert ran.returncode == code
    assert message in ran.stderr and len(ran.stderr.splitlines()) == bool(message)


@needs_linux
def test_warnings_do_not_get_into_the_json_when_standard_error_is_closed(tmp_path):
    ran = in_shell(f"hrasim evaluate '{CONFIGS / 'fishing-accidents.yaml'}' --json 2>&-", tmp_path)

    assert ran.returncode == 0 and json.loads(ran.stdout)["attrs"]["warnings"]
