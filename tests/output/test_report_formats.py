"""One report in three forms, and what Python users get beside it."""

import html
import re

import docx
import numpy as np
import openpyxl
import pytest
from matplotlib import pyplot
from support import command, cream, example, gate, lognormal, refusal

import hrasim
from hrasim import plots
from hrasim.analyses.views import Views
from hrasim.output.parallel_plotting import render_plots
from hrasim.output.report.content import report_of
from hrasim.output.report.inputs import inputs_of
from hrasim.output.report.writing import ENDINGS, report_bytes
from hrasim.presentation.blocks import fitted
from hrasim.presentation.table import Table
from hrasim.results.task_tree import TreeRow, pruned

ODD = "=SUM(A1) <b>&amp;</b> \x07 $x$"
NUMBER = re.compile(r"-?\d[\d,]*\.?\d*(?:e-?\d+)?%?")


@pytest.fixture(scope="module")
def result():
    changes = {
        "title": ODD,
        "about/author": ODD,
        "tasks/lookout/title": ODD,
        "tasks/lookout/source": ODD,
    }
    return hrasim.run(hrasim.load_study(example("ropax-fsa"), changes), 2**14)


@pytest.fixture(scope="module")
def files(result, tmp_path_factory):
    folder, views = tmp_path_factory.mktemp("reports"), Views(result)
    report = report_of(views, render_plots(views))
    for ending in ENDINGS:
        (folder / f"report{ending}").write_bytes(report_bytes(report, result, ending))
    return folder


def numbers_in(cells):
    """In any order, since Excel gives an interval two columns."""
    found = []
    for cell in filter(lambda cell: cell is not None, cells):
        texts = NUMBER.findall(cell) if isinstance(cell, str) else [repr(cell)]
        found += [
            float(f"{float(t.rstrip('%').replace(',', '')) / (100 if '%' in t else 1):.12g}")
            for t in texts
        ]
    return sorted(found)


def test_the_three_forms_hold_the_same_numbers(files):
    page = (files / "report.html").read_text()
    in_html = [
        [
            numbers_in(map(html.unescape, re.findall("<td[^>]*>(.*?)</td>", row)))
            for row in re.findall("<tr>(.*?)</tr>", body)
        ]
        for body in re.findall("<tbody>(.*?)</tbody>", page, re.S)
    ]
    document = docx.Document(files / "report.docx")
    in_word = [
        [numbers_in(cell.text for cell in row.cells) for row in table.rows[1:]]
        for table in document.tables
    ]
    rows = [row for sheet in openpyxl.load_workbook(files / "report.xlsx") for row in sheet.values]
    starts = [k + 2 for k, row in enumerate(rows) if re.match(r"Table \d+\. ", str(row[0]))]
    in_excel = [
        list(map(numbers_in, rows[k : k + len(own)]))
        for k, own in zip(starts, in_html, strict=True)
    ]
    assert in_html == in_word == in_excel and sum(len(row) for own in in_html for row in own) > 500

    sentences = list(
        map(html.unescape, re.findall('<p class="(?:plain|lead|warning)">(.*?)</p>', page))
    )
    assert len(sentences) > 20
    assert set(sentences) <= {own.text for own in document.paragraphs} & {row[0] for row in rows}


def test_excel_has_numbers_as_numbers_and_text_as_text(files, result):
    book = openpyxl.load_workbook(files / "report.xlsx")
    [row] = (cells for cells in book["Risk analysis"].values if cells[0] == "Fix the position")
    mean = result["bands"]["mean"].sel(scenario="baseline", output="fix_position").item()
    assert row[2] == pytest.approx(mean, rel=0.05)
    assert pytest.approx(mean, rel=1e-14) in [
        cell for own in book["All digits"].values for cell in own if isinstance(cell, float)
    ]
    assert book["Summary"]["A1"].value == ODD.replace("\x07", "\\x07")
    assert not any(cell.data_type == "f" for sheet in book for own in sheet for cell in own)


def test_word_has_real_headings_and_captions(files):
    document = docx.Document(files / "report.docx")
    styled = [(own.style.name, own.text) for own in document.paragraphs]
    assert styled[0] == ("Title", ODD.replace("\x07", "\\x07"))
    assert [text for style, text in styled if style == "Heading 2"][:5] == [
        "The question", "The answer", "The risk", "How far it can be trusted", "Warnings",
    ]  # fmt: skip
    assert sum(style == "Caption" for style, _ in styled) == len(document.tables) + len(
        document.inline_shapes
    )
    assert all(sum(column.width.mm for column in table.columns) < 175 for table in document.tables)


def test_each_input_is_published_given_with_a_source_or_assumed():
    steps = [
        {"id": "a", "title": "Look", "failure": "O1"},
        {"id": "b", "hep": 0.1, "source": "Log"},
    ]
    study = cream(
        [{"id": "top", "relation": "serial", "dependence": "low", "steps": steps, "source": "HTA"}],
        {"training": {"inadequate": 0.3}, "mmi": "adequate"},
        quantities={"q": {"uniform": [1, 2], "source": "Census"}, "r": 3},
        sources={"context/training": "Survey"},
    )
    found = {
        own.label: (own.value, own.status, own.source)
        for own in inputs_of(Views(hrasim.evaluate(study)))
    }
    assert found["Training"] == ("inadequate: 0.3", "given with a source", "Survey")
    assert (found["MMI"][1], found["R"][1], found["Slope"][1]) == (
        "assumed",
        "assumed",
        "published",
    )
    assert [found[name][2] for name in ("Look", "B", "Q")] == ["HTA", "Log", "Census"]


def test_only_rows_that_are_alike_and_have_no_steps_are_folded():
    rows = [[name, "1", "2"] for name in "abcd"] + [["e", "1", "3"]]
    [table] = fitted([Table("", ["", "x", "y"], rows, indents=[0, 1, 1, 0, 0])])
    assert [row[0] for row in table.rows] == ["a", "b; c", "d", "e"] and table.indents == [
        0,
        1,
        0,
        0,
    ]


def test_a_large_tree_keeps_its_highest_steps_and_counts_the_rest():
    rows = [TreeRow(0, "9", ""), *(TreeRow(1, str(k % 7), "") for k in range(7))]
    assert [row.name or row.remark for row in pruned(rows, float, 4)] == [
        "9",
        "5",
        "6",
        "and 5 more, none higher",
    ]


@pytest.mark.parametrize("name", ["shanghai", "departure", "fishing-survey"])
def test_the_appendix_has_the_tables_that_the_papers_print(name):
    report = report_of(Views(hrasim.evaluate(example(name))), [])
    titles = {
        block.title
        for section in report.sections
        for block in section.blocks
        if isinstance(block, Table)
    }
    assert (
        titles
        >= {
            "shanghai": {"The panel's pooled beliefs", "Weights of the conditions"},
            "departure": {"Fuzzy AHP weights", "Consistency of the comparisons"},
            "fishing-survey": {"Memberships", "Context and control mode"},
        }[name]
    )


def test_a_report_never_replaces_the_studys_own_workbook(tmp_path):
    hrasim.save_study(study := cream(), tmp_path / "study.xlsx")
    hrasim.save_result(hrasim.evaluate(study), tmp_path / "r.nc")
    assert command("report", tmp_path / "r.nc", "-o", tmp_path / "study.xlsx").code == 2
    assert [
        command("report", tmp_path / "r.nc", "-o", tmp_path / "r.xlsx").code for _ in range(2)
    ] == [0, 0]
    assert ".docx" in refusal(hrasim.write_report, hrasim.evaluate(study), tmp_path / "r.pdf")


def test_the_summary_has_a_row_for_each_thing_that_a_part_ranks(result):
    whole = hrasim.summary(result)
    assert whole.loc[("en", "pll"), "band_0.95"] == result["bands"]["band"].sel(
        scenario="en", output="pll", quantile=0.95
    )
    indexes = {
        name: list(hrasim.summary(part).index.names) for name, part in result.children.items()
    }
    assert indexes["decision"] == ["scenario"] and indexes["steps"] == ["scenario", "step"]
    assert indexes["shapley"][-1] == "factor" and "variant" in indexes["robustness"]


def test_plots_take_any_part_that_holds_their_data(result):
    bands, swept = (
        result["bands"].to_dataset(),
        hrasim.sweep(
            cream(gate("serial", "low", 0.1, lognormal(0.01, 1))), "tasks/s0/hep", [0.1, 0.2], 1000
        ),
    )
    for draw, part in [
        (plots.scenarios, result["bands"]),
        (plots.scenarios, bands.sel(output="pll")),
        (plots.exceedance, bands.sel(output=["grounding"], scenario=["baseline", "en"])),
        (plots.sobol, result["sobol"].sel(scenario="en", output="pll")),
        (plots.levers, result["levers"].to_dataset().sel(output="pll")),
        (plots.steps, result["steps"].sel(scenario="en")),
        (plots.bands, result["robustness"].sel(variant="correlated_cpcs")),
        (plots.bands, swept.sel(value=0.2)),
    ]:
        assert draw(part).has_data()
    drawn = plots.bands(bands.sel(scenario="en", output="pll")).lines[1].get_xdata()
    assert np.array_equal(drawn, [bands["mean"].sel(scenario="en", output="pll")])
    assert "not a single variable" in refusal(plots.bands, bands["mean"])
    pyplot.close("all")


def test_a_notebook_shows_a_study_and_its_text_as_text():
    shown = cream([{"id": "step", "title": "<script>", "failure": "O1"}])._repr_html_()
    assert "&lt;script&gt;" in shown and "<script>" not in shown and "cream-extended" in shown
