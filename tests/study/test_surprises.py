"""Studies that follow the rules to a result that their author would not expect."""

import pytest
from support import at, cream, refusal

import hrasim

ACCIDENT = {
    "task": "step",
    "exposures_per_year": 10,
    "outcomes": {"bad": {"share": 1, "loss": 1e6}},
}
MONEY = {"accidents": {"crash": ACCIDENT}, "economics": {"years": 10, "discount_rate": 0}}
BOTH = [
    {"id": "step", "failure": "I1", "task_type": "diagnosis", "context": {"training": "inadequate"}}
]


def warnings_of(study):
    return "\n".join(study.warnings)


def spar_h(context, task_type="action", **keys):
    tasks = [{"id": "step", "task_type": task_type}]
    return hrasim.load_study(
        {"method": "spar-h", "context": {"others": "neutral", **context}, "tasks": tasks, **keys}
    )


def test_a_change_of_family_that_drops_every_assessment_warns():
    bare, assessed = {"method": "spar-h"}, {"method": "spar-h", "context": {"stress": "high"}}
    assert "dropped every assessment" in warnings_of(cream(BOTH, scenarios={"other": bare}))
    assert "dropped" not in warnings_of(cream(BOTH, scenarios={"other": assessed}))
    assert "write a variant" in warnings_of(cream(BOTH, scenarios={"other": assessed}, **MONEY))
    study = cream(BOTH, variants={"other": {"set": bare}})
    result = hrasim.robustness(study, 1000, automatic=False)
    assert "dropped every assessment" in result.attrs["warnings"]


def test_a_blank_that_puts_belief_on_certain_failure_warns():
    full, blank = {"fitness": "nominal", "stress": "high"}, {"stress": "high"}

    def panel(*contexts):
        return spar_h(
            {}, experts=[{"id": f"e{k}", "context": own} for k, own in enumerate(contexts)]
        )

    assert "fitness is partly unknown" in warnings_of(panel(full, blank))
    assert not panel(full, full).warnings


def test_the_jump_at_three_negative_factors_warns_only_where_it_lowers_the_hep():
    assert "a third one lowers" in warnings_of(
        spar_h({"available_time": "barely_adequate", "experience": "low"}, "diagnosis")
    )
    assert not spar_h({"available_time": "barely_adequate", "stress": "high"}, "diagnosis").warnings


def test_silence_on_a_task_is_not_taken_for_agreement_quietly():
    level = {"training": "inadequate"}
    experts = [{"id": "a", "tasks": {"step": {"context": level}}}, {"id": "b"}]
    assert "'b' did not assess training" in warnings_of(cream(context=level, experts=experts))


def test_two_measures_on_one_task_combine():
    def measures(**keys):
        scenarios = {
            name: {"effects": [{"multiply": factor, "tasks": ["step"], **keys}]}
            for name, factor in {"a": 0.5, "b": 0.8}.items()
        }
        return hrasim.load_study(
            {
                "tasks": [{"id": "step", "hep": 0.1}],
                "scenarios": scenarios | {"ab": {"combine": ["a", "b"]}},
            }
        )

    assert at(hrasim.evaluate(measures()), "point", scenario="ab") == pytest.approx(0.04)
    assert "scenarios/ab/combine: two of these" in refusal(measures, probability=0.5)


def test_an_option_with_no_cost_is_said_to_be_free():
    option = {"effects": [{"improve": "training"}]}
    assert "counts as free" in warnings_of(cream(scenarios={"course": option}, **MONEY))
    assert not cream(scenarios={"course": option | {"cost": {"initial": 0}}}, **MONEY).warnings


def surveyed(folder, text):
    (folder / "panel.csv").write_text(text)
    return hrasim.load_study(
        {"experts": {"file": str(folder / "panel.csv")}, "tasks": [{"id": "step"}]}
    )


def test_a_panels_hep_column_may_have_a_unit(tmp_path):
    study = surveyed(tmp_path, "expert,task,hep (%)\nA,step,2\n")
    assert at(hrasim.evaluate(study), "point") == pytest.approx(0.02)


def test_a_skipped_column_is_shown_beside_the_error_that_it_causes(tmp_path):
    assert "ignored the unknown column 'chance'" in refusal(
        surveyed, tmp_path, "expert,task,chance\nA,step,0.02\n"
    )


def test_names_in_a_survey_that_differ_only_in_case_warn(tmp_path):
    study = surveyed(tmp_path, "expert,task,hep\nAnn,step,0.02\nann,step,0.03\n")
    assert "counted as two experts" in warnings_of(study)


PANEL = [{"id": name, "context": {"procedures": "inappropriate"}} for name in "ab"]


def test_a_context_that_overrides_the_panel_warns():
    assert warnings_of(cream(experts=PANEL)) == ""
    assert "on procedures are ignored" in warnings_of(
        cream(experts=PANEL, context={"procedures": "appropriate"})
    )
    tasks = [{"id": "step", "failure": "I1", "context": {"procedures": "appropriate"}}]
    experts = [{"id": "a", "tasks": {"step": {"context": {"procedures": "acceptable"}}}}]
    assert "the context of 'step' also" in warnings_of(cream(tasks, experts=experts))


def test_an_expert_who_moves_the_result_without_answering_warns():
    assert "'c' assessed no condition" in warnings_of(cream(experts=[*PANEL, {"id": "c"}]))
    assert warnings_of(cream(experts=[*PANEL, {"id": "c", "weight": 0}])) == ""


def test_a_step_whose_parent_was_forgotten_warns(tmp_path):
    rows = (
        "id,parent,relation,dependence,hep\n2,,serial,none,\n2.1,2,,,0.1\n2.2,{},,,0.1\n3,,,,0.1\n"
    )
    (sheet := tmp_path / "tasks.csv").write_text(rows.format(""))
    assert "'2.2' is numbered like a step of '2'" in warnings_of(
        hrasim.load_study({"tasks": {"file": str(sheet)}})
    )
    sheet.write_text(rows.format(2))
    assert warnings_of(hrasim.load_study({"tasks": {"file": str(sheet)}})) == ""
