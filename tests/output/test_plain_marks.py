"""hrasim's own marks on a terminal that lacks them."""

import ast
import io
import sys

import pytest
from support import ROOT, start

from hrasim.output.plain_marks import as_encodable
from hrasim.output.terminal import show_tables
from hrasim.presentation.table import Table

PRINTED = (
    "cli/*.py", "analyses/**/compute.py", "analyses/**/*tables.py", "analyses/**/*sentences.py",
    "analyses/**/presenter.py", "output/terminal.py",
    "presentation/digits.py", "methods/intermediate_tables.py",
)  # fmt: skip


def test_every_mark_that_is_printed_has_a_stand_in():
    paths = [path for pattern in PRINTED for path in (ROOT / "hrasim").glob(pattern)]
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    texts = (str(node.value) for node in nodes if isinstance(node, ast.Constant))
    marks = {character for text in texts for character in text if not character.isascii()}

    assert {"≈", "±"} <= marks
    assert [mark for mark in marks if "\\" in as_encodable(mark, "ascii")] == []


@pytest.mark.parametrize(
    ("encoding", "tie", "interval"),
    [("utf-8", "1 ≈", "5 ± 1"), ("cp1252", "1 ~", "5 ± 1"), ("ascii", "1 ~", "5 +/- 1")],
)
def test_columns_stay_aligned(encoding, tie, interval, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    rows = [["1 ≈", "насос", "5 ± 1"], ["2", "pump", "7"]]

    show_tables([Table("Ranks", ["Rank", "Factor", "Index β"], rows, "", 2)])

    sys.stdout.seek(0)
    header, _, first, second = sys.stdout.read().splitlines()[2:]
    assert first.startswith(tie)
    assert first.endswith(interval)
    assert len(header) == len(first) == len(second.rstrip())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_tied_ranks_have_a_plain_mark(encoding, tmp_path):
    steps = ", ".join(f"{{id: {name}, hep: {{uniform: [0, 0.1]}}}}" for name in "ab")
    study = tmp_path / "tie.yaml"
    study.write_text(f"tasks: [{{id: top, relation: serial, dependence: none, steps: [{steps}]}}]")

    process = start("-m", "hrasim", "sobol", study, "--samples", "256", PYTHONIOENCODING=encoding)
    printed = process.stdout.buffer.read().decode(encoding)
    process.stderr.reconfigure(encoding=encoding)
    process.communicate()

    assert "1 ~" in printed
    assert "~ cannot be told apart" in printed
    assert "\\" not in printed
