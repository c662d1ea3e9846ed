"""An output replaces hrasim's earlier outputs, and no other file."""

import io

import docx
import openpyxl
import pytest
from matplotlib.figure import Figure
from support import DATA, command, refusal

import hrasim

STUDY = "tasks: [{id: a, hep: {uniform: [0.01, 0.02]}}]\n"
SWEEP = ("sweep", "study.yaml", "tasks/a/hep", "0.1", "0.2", "--samples", 200)
RUN = ("run", "study.yaml", "-o", ".", "--samples", 200, "--threads", 1)


@pytest.fixture(autouse=True)
def study_and_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.yaml").write_text(STUDY)
    hrasim.save_result(hrasim.evaluate(hrasim.load_study("study.yaml")), "point.nc")


def saved(save, **options):
    save(content := io.BytesIO(), **options)
    return content.getvalue()


FOREIGN = {
    "protected.xlsx": lambda: (DATA / "faults/protected.xlsx").read_bytes(),
    "damaged.xlsx": lambda: saved(openpyxl.Workbook().save)[:900],
    "case.docx": lambda: saved(docx.Document().save),
    "index.html": lambda: b"<!doctype html><title>Our fleet</title>",
    "study.yaml": STUDY.encode,
    "weather.nc": lambda: b"\x89HDF\r\n\x1a\n" + bytes(100),
    "chart.png": lambda: saved(Figure().savefig, format="png"),
    "chart.svg": lambda: saved(Figure().savefig, format="svg"),
    "summary.csv": lambda: b"ship,year\n",
    "report.html": lambda: b"<p>Minutes</p>",
}
REPORT, SAVE, PLOT = (
    ("report", "point.nc", "-o"),
    ("evaluate", "study.yaml", "-o"),
    (*SWEEP, "--plot"),
)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *((name, (*REPORT, name)) for name in list(FOREIGN)[:4]),
        *((name, (*SAVE, name)) for name in ("study.yaml", "weather.nc", "protected.xlsx")),
        *((name, (*PLOT, name)) for name in ("chart.png", "chart.svg")),
        *((name, RUN) for name in ("summary.csv", "report.html")),
        ("report.html", ("report", "point.nc")),
    ],
)
def test_a_verb_refuses_to_replace_a_foreign_file(name, arguments, tmp_path):
    (tmp_path / name).write_bytes(content := FOREIGN[name]())

    ran = command(*arguments)

    assert (ran.code, ran.out) == (2, "")
    assert f"{name}' exists already" in ran.err
    assert (tmp_path / name).read_bytes() == content


@pytest.mark.parametrize(
    "arguments",
    [
        *((*REPORT, f"out.{ending}") for ending in ("html", "docx", "xlsx")),
        *((*PLOT, f"out.{ending}") for ending in ("png", "svg")),
        (*SAVE, "out.nc"),
    ],
)
def test_a_verb_replaces_an_empty_file_and_then_its_own(arguments, tmp_path):
    (tmp_path / arguments[-1]).touch()

    assert [command(*arguments).code for _ in range(2)] == [0, 0]
    assert (tmp_path / arguments[-1]).stat().st_size


def test_a_result_from_before_checksums_may_be_replaced(tmp_path):
    (tmp_path / "old.nc").write_bytes((DATA / "format-1.nc").read_bytes())

    assert command(*SAVE, "old.nc").code == 0


def test_a_report_that_somebody_saved_in_word_is_kept():
    hrasim.write_report(result := hrasim.open_result("point.nc"), "case.docx")
    document = docx.Document("case.docx")
    document.core_properties.last_modified_by = "An analyst"
    document.save("case.docx")

    assert "exists already" in refusal(hrasim.write_report, result, "case.docx")


def test_a_run_keeps_a_foreign_picture_and_writes_the_rest(tmp_path):
    (tmp_path / "bands.png").write_bytes(b"A photograph")

    runs = [command(*RUN) for _ in range(2)]

    assert [(ran.code, ran.err.count("so it was kept")) for ran in runs] == [(0, 1), (0, 1)]
    assert (tmp_path / "bands.png").read_bytes() == b"A photograph"
    assert (tmp_path / "bands.svg").exists()
