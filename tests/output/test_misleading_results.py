"""A number or a recommendation that would mislead comes with the words that correct it."""

import html

import docx
import openpyxl
import pytest
import yaml
from matplotlib import pyplot
from support import DATA, EXAMPLES, command, example

import hrasim
from hrasim import plots
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.evaluate.working_tables import working_tables
from hrasim.analyses.presenter import answers, tables_of
from hrasim.analyses.views import Views
from hrasim.output.report.content import report_of
from hrasim.output.report.inputs import inputs_of
from hrasim.output.report.writing import report_bytes

FAULTS = DATA / "faults"
TOLERABILITY = "tolerability was not assessed"


def fault(name, **sections):
    """A section of None is removed."""
    data = yaml.safe_load((FAULTS / f"{name}.yaml").read_text()) | sections
    return hrasim.load_study({key: value for key, value in data.items() if value is not None})


def tables(result):
    return {table.title: table for table in tables_of(Views(result))}


def appendix(study):
    return {
        (row.section, row.label): row
        for row in inputs_of(Views(hrasim.levers(study, 256)))
        if row.status != "published"
    }


def unused(study):
    return {key for key, row in appendix(study).items() if row.status == "not used"}


def test_hollnagels_weights_on_hes_values_warn_with_his_result():
    [warning] = fault("weights-nominal").warnings
    # O3 is 0.07 in Hollnagel's table and 0.007 in He's, and incompatible conditions weigh 2.
    assert "gives 0.14 for 'detect_fire', in place of the point value 0.014" in warning
    assert "failure_types: hollnagel" in warning


def test_a_scenario_that_turns_to_weights_warns_too():
    method = {"name": "cream-extended"}
    scenarios = {"book": {"method": {"influence": "weights"}}}
    [warning] = fault("weights-nominal", method=method, scenarios=scenarios).warnings
    assert warning.startswith("scenarios/book/method:")
    assert "gives 0.14 " in warning


@pytest.mark.parametrize(
    ("options", "failure"),
    [
        ({"failure_types": "he"}, "O3"),
        ({"failure_types": "hollnagel"}, "O3"),
        ({"nominal": {"O3": 0.02}}, "O3"),
        ({}, "E1"),
    ],
)
def test_weights_are_quiet_where_the_values_were_chosen_or_agree(options, failure):
    method = {"name": "cream-extended", "influence": "weights", **options}
    tasks = [{"id": "step", "failure": failure}]
    assert fault("weights-nominal", method=method, tasks=tasks).warnings == ()


def test_a_scale_of_possibilities_warns_with_the_converted_result():
    study = fault("fuzzy-terms")
    [warning] = study.warnings
    assert "That gives 0.000551 for 'be'" in warning  # The papers' way gives 5.5e-4.
    assert "M 0.005" in warning
    assert hrasim.evaluate(study)["point"].item() == pytest.approx(0.198, abs=5e-4)


@pytest.mark.parametrize(
    ("form", "corners", "warns"),
    [
        ("fuzzy", ([0.1, 0.2, 0.3], [0.4, 0.5, 0.6]), True),
        ("triangular", ([0.1, 0.2, 0.3], [0.4, 0.5, 0.6]), False),
        ("fuzzy", ([1e-4, 1e-3, 1e-2], [0.1, 0.3, 0.5]), False),
        ("fuzzy", ([0.01, 0.03, 0.1], [0.1, 0.2, 0.3]), False),
    ],
)
def test_heps_warn_only_if_they_look_like_possibilities(form, corners, warns):
    tasks = [{"id": f"t{k}", "hep": {form: numbers}} for k, numbers in enumerate(corners)]
    assert bool(hrasim.load_study({"tasks": tasks}).warnings) == warns


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_example_is_said_to_be_on_the_wrong_scale(name):
    said = " ".join(example(name).warnings)
    assert not [text for text in ("Onisawa", "a tenth of his", "modelled") if text in said]


@pytest.mark.parametrize("analysis", [hrasim.evaluate, hrasim.simulate])
def test_totals_with_no_outcomes_are_not_modelled_and_keep_their_variables(analysis):
    result = analysis(fault("pll-zero"))
    rows = next(iter(tables(result).values())).rows
    assert [row[1] for row in rows[-2:]] == ["not modelled"] * 2
    assert result["point"].sel(output=["pll", "loss_per_year"]).values.tolist() == [[0, 0]]
    assert hrasim.summary(result)["note"].tolist() == ["", "", "", "not modelled", "not modelled"]


def accident(**outcome):
    return {"fall": {"task": "enter_tank", "exposures_per_year": 9, "outcomes": {"hurt": outcome}}}


def test_a_written_zero_is_modelled():
    study = fault("intolerable", accidents=accident(fatalities=0))
    rows = {row[0]: row[1] for row in tables(hrasim.evaluate(study))["Point values"].rows}
    assert rows["Potential loss of life (lives a year)"] == "0"
    assert rows["Losses (USD a year)"] == "not modelled"


def test_the_plot_of_bands_leaves_out_what_is_not_modelled():
    figure = plots.bands(hrasim.simulate(fault("pll-zero"), 256)).figure
    labels = {text.get_text() for ax in figure.axes for text in ax.get_yticklabels()}
    pyplot.close(figure)
    assert labels == {"dip", "overfill", "Accidents"}


def test_with_no_deaths_there_are_no_lives_saved_and_no_gcaf():
    found = tables(hrasim.decide(fault("intolerable", accidents=accident(loss=1e5))))
    table = found["Cost-effectiveness (USD)"]
    assert table.header == ["Option", "Cost", "Losses saved"]
    assert "Deaths are not modelled" in table.note
    assert TOLERABILITY not in str(found)


@pytest.mark.parametrize(
    "sections",
    [
        {"headline": "pll"},
        {"quantities": {"per_head": {"formula": "pll / 20"}}},
        {"economics": {"years": 5}},
    ],
)
def test_an_answer_that_rests_on_what_is_not_modelled_warns(sections):
    [warning] = fault("pll-zero", **sections).warnings
    assert "modelled" in warning


def test_a_hep_outside_its_mode_has_a_note():
    result = hrasim.evaluate(fault("hep-outside-mode"))
    expected = f"'t' ({5e-5 ** ((9 - 1.18) / 16):.3g}, against 0.01 to 0.1)"
    assert expected in result.attrs["warnings"]
    assert expected in tables(result)["Intermediate values by output: baseline"].note
    assert any(expected in table.note for table in working_tables(Points(result), {}))


def test_a_hep_inside_its_mode_has_none():
    result = hrasim.evaluate(fault("hep-outside-mode", context={"others": "neutral"}))
    assert result.attrs["warnings"] == Points(result).outside_mode_note == ""


def test_a_scenario_does_not_lend_its_title_to_a_value():
    rows = appendix(fault("appendix-title"))
    assert rows["Tasks", "Watch"].value == "failure type: O3, activity: monitor"
    assert rows["Options", "Simulator course: effects"].value == "improve: Training and experience"


@pytest.mark.parametrize(
    "name", ["monitor", "training", "neutral", "failure", "value", "source", "context", "O3"]
)
def test_an_id_that_is_spelt_like_something_else_changes_no_other_row(name):
    def rows(name):
        study = fault(
            "appendix-title",
            context={"training": "inadequate", "others": "neutral"},
            tasks=[{"id": name, "title": "Watch", "failure": "O3", "activity": "monitor"}],
            terms={"rare": 0.1},
            accidents={
                "fire": {
                    "task": name,
                    "exposures_per_year": 2,
                    "outcomes": {name: {"title": "Burnt", "loss": 5}},
                }
            },
            scenarios={name: {"title": "Course", "effects": [{"improve": "training"}]}},
        )
        return [str(row).replace(f"{name} Watch", "Watch") for row in appendix(study).values()]

    assert rows(name) == rows("plain")


def test_a_combination_names_its_scenarios_by_their_titles():
    row = appendix(example("ropax-fsa"))["Options", "EN and the course"]
    assert row.value.startswith("combine: EN navigation aid, ")


def test_an_overridden_belief_is_marked_as_not_used():
    study = fault("ignored-beliefs")
    result = hrasim.evaluate(study)
    labels = [row[0] for row in tables(result)["Pooled belief: baseline"].rows]
    assert labels == ["working_conditions (not used)", "training"]
    beliefs = next(working_tables(Points(result), {}))
    assert [row[0] for row in beliefs.rows] == ["working conditions (not used)", "training"]
    assert unused(study) == {("Experts", "A: Working conditions")}


def test_what_a_task_overrides_is_marked_as_not_used():
    judged = {"failure": "I1", "context": {"mmi": "tolerable", "procedures": "inappropriate"}}
    context = {"mmi": "supportive", "working_conditions": "incompatible"}
    study = fault(
        "ignored-beliefs",
        tasks=[{"id": "t", "failure": "O3", "context": context}],
        experts=[
            {"id": "a", "tasks": {"t": judged}},
            {"id": "b", "weight": 0, "context": {"training": "inadequate"}},
        ],
    )
    values = {appendix(study)[key].value for key in unused(study)}
    assert values == {"compatible", "I1", "tolerable", "inadequate"}


def test_an_experts_hep_is_not_used_only_where_the_step_has_its_own():
    tasks = [{"id": "given", "hep": 0.1}, {"id": "asked"}]
    experts = [{"id": "a", "tasks": {"given": {"hep": 0.2}, "asked": {"hep": 0.3}}}]
    rows = inputs_of(
        Views(hrasim.evaluate(hrasim.load_study({"tasks": tasks, "experts": experts})))
    )
    assert [row.value for row in rows if row.status == "not used"] == ["0.2"]


@pytest.mark.parametrize(
    "removed", [{}, {"economics": None}, {"economics": None, "scenarios": None}]
)
def test_advice_on_lives_says_that_tolerability_was_not_assessed(removed):
    views = Views(hrasim.run(fault("intolerable", **removed), 1024))
    assert str(answers(views)).count(TOLERABILITY) == 1
    assert str(report_of(views, []).sections[0]).count(TOLERABILITY) == 1


def test_decide_says_so_in_the_terminal():
    assert TOLERABILITY in " ".join(command("decide", FAULTS / "intolerable.yaml").out.split())


def test_every_form_of_the_report_has_the_words(tmp_path):
    result = hrasim.run(fault("intolerable"), 1024)
    report = report_of(Views(result), [])
    for ending in (".docx", ".xlsx"):
        (tmp_path / f"report{ending}").write_bytes(report_bytes(report, result, ending))
    texts = [
        html.unescape(report_bytes(report, result, ".html").decode()),
        docx.Document(tmp_path / "report.docx").element.xml,
        str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx")]),
    ]
    for text in texts:
        assert "Change nothing" in text
        assert TOLERABILITY in text
        assert "Losses are not modelled" in text
