"""Analysts' own headers, notes, code pages, EPC columns and square matrices."""

import jsonschema
import pytest
from sheet_studies import as_csv, as_xlsx, points, saved, table
from support import at, cream, refusal

import hrasim
from hrasim.study.schema import study_schema

NIGHT = 10 ** (0.25 * 0.6)  # Montewka et al., Table 2
SURVEY = "expert,time_of_day\nmaster,night\npilot,night\n"


def heart(tasks, **sections):
    return hrasim.load_study({"method": "heart", "tasks": tasks, **sections})


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    "under",
    [
        '"Collected on board, March 2024",',
        ",\nDraft 2,",
        "* by telephone,",
        "Source: interviews,",
        "Note:,both were tired",
        ",\n,Answers were given alone",
        ",\n2024년3월선상에서수집한설문자료,",
        "Total,2",
        "MEAN,night",
        ",\nWeighted average (n = 2),night\nSD,0\nMax,night",
        ",\nMin,night\nMax,night",
        ",\nConsensus,day",
        ",\nMost common,night",
        "Mode,night",
        "Mittelwert:,night\n,\nChecked by the mate,",
    ],
)
def test_notes_and_summaries_under_a_table_are_no_experts(tmp_path, save, under):
    study = cream(experts=saved(tmp_path, save(table(SURVEY + under))))

    assert points(study)["step"] == pytest.approx(0.01 * NIGHT)
    assert study.warnings and all("ignored" in text for text in study.warnings)


@pytest.mark.parametrize("row", ["cook,", "chief engineer,", ",\ncook,"])
def test_an_expert_with_no_answers_still_counts_with_a_warning(tmp_path, row):
    study = cream(experts=saved(tmp_path, SURVEY + row), method={"pooling": "linear"})

    assert hrasim.evaluate(study)["pooled_ignorance"].sel(cpc="time_of_day") == pytest.approx(1 / 3)
    assert "gave no answers, and counted as knowing nothing" in study.warnings[0]


@pytest.mark.parametrize("name", ["Max", "Min", "source", "the second mate on the late watch"])
def test_a_last_expert_with_answers_is_no_note(tmp_path, name):
    study = cream(experts=saved(tmp_path, f"{SURVEY}\n{name},day"), method={"pooling": "linear"})

    assert points(study)["step"] == pytest.approx(0.01 * NIGHT ** (2 / 3))
    assert study.warnings == ()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,hep\na,0.1\nb,0.2\nTotal,0.3", {"a": 0.1, "b": 0.2}),
        ("id,hep\ngood,0.1\naverage,0.2", {"good": 0.1, "average": 0.2}),
        (
            "id,parent,relation,dependence,hep\na,total,,,0.1\ntotal,,serial,low,",
            {"total": 0.1, "a": 0.1},
        ),
        ("No.,Step,Error mode\n1,Look,O3\n2,Turn,E3", {"1": 0.007, "2": 0.0005}),
        ("Step,id,Error mode,failure\n1,a,O3,E3", {"a": 0.0005}),
        ("id,Error mode,hep\na,slip,0.1", {"a": 0.1}),
        (
            "id,relation,dependence,hep\n1.,serial,low,\n1.1,,,0.1\n1.10,,,0.2",
            {"1.": 0.3, "1.1": 0.1, "1.10": 0.2},
        ),
        (
            "id,relation,dependence,hep\n0,parallel,low,\n1.0,serial,low,\n1.1.1,,,0.1\n2,,,0.5",
            {"0": 0.05, "1.0": 0.1, "1.1.1": 0.1, "2": 0.5},
        ),
        ("id,parent,relation,dependence,hep\n1,,serial,low,\n2,1.0,,,0.1", {"1": 0.1, "2": 0.1}),
    ],
)
def test_task_sheets(tmp_path, text, expected):
    assert points(cream(saved(tmp_path, text))) == pytest.approx(expected)


@pytest.mark.parametrize(
    "ids", ["1|1.0|1.1", "1,0|1,1|1,2", "1. Berth|1.1 Look|1.2a Turn", "A|A.1|A.2"]
)
def test_ways_to_number_an_outline(tmp_path, ids):
    text = "Step;Relation;Dependence;HEP\n{};serial;low;\n{};;;0,1\n{};;;0,2".format(
        *ids.split("|")
    )

    assert list(points(cream(saved(tmp_path, text))).values()) == pytest.approx([0.3, 0.1, 0.2])


@pytest.mark.parametrize(
    "text",
    [
        "id\na) Look\nb) Turn",
        "id\nLook\nCheck the depth under the keel",
        "id,mmi\nLook,adequate\nCheck the depth under the keel,",
        "id,mmi\nLook,adequate\nRadar check:,adequate",
    ],
)
def test_a_step_that_needs_only_its_id_is_no_note(tmp_path, text):
    assert len(cream(saved(tmp_path, text), method={"name": "cream-basic"}).outputs) == 2


def test_an_outline_number_needs_a_relation_above_it(tmp_path):
    study = hrasim.load_study(
        {
            "method": "cream-basic",
            "context": {"others": "neutral"},
            "tasks": saved(tmp_path, "Step\n1\n1.1"),
        }
    )

    assert study.headline == ("1", "1.1")
    assert "'1' has no relation" in study.warnings[0]


def test_a_relation_needs_numbered_steps(tmp_path):
    sheet = saved(tmp_path, "id,relation,dependence,hep\ntop,serial,low,\na,,,0.1")

    assert "Number its steps under it" in refusal(cream, sheet)


def test_columns_says_which_is_which(tmp_path):
    sheet = saved(tmp_path, "Schritt;Fehler;Tageszeit;id\na;I2;night;7")
    columns = {"schritt": "id", "Fehler": "failure", "Tageszeit": "Time of day", "id": "notes"}

    assert points(cream(sheet | {"columns": columns})) == pytest.approx({"a": 0.01 * NIGHT})
    assert "columns/Zeit: " in refusal(cream, sheet | {"columns": columns | {"Zeit": "mmi"}})
    assert "Did you mean 'failure'" in refusal(cream, sheet | {"columns": {"Fehler": "falure"}})


def test_a_sheet_with_our_headers_wins_over_one_with_customary_ones(tmp_path):
    def add_log(sheet):
        sheet.parent.create_sheet("Log", 0).append(["No.", "Description"])

    assert points(cream(saved(tmp_path, as_xlsx(table("id,hep\na,0.1"), add_log)))) == {"a": 0.1}


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("załoga", "cp1250"),
        ("člun", "cp1250"),
        ("hajóvezető", "cp1250"),
        ("вахта", "cp1251"),
        ("А1", "cp1251"),
        ("φυλακή", "cp1253"),
        ("yanaşma", "cp1254"),
        ("kuģis", "cp1257"),
        ("당직", "cp949"),
        ("배", "cp949"),
        ("瞭望", "gbk"),
        ("当直", "shift-jis"),
        ("見張り", "shift-jis"),
        ("résumé", "mac-roman"),
        ("résumé", "cp850"),
    ],
)
def test_another_code_page_is_never_silent(tmp_path, word, encoding):
    sheet = saved(tmp_path, f"id,hep\n{word},0.1".encode(encoding))
    try:
        [message] = cream(sheet).warnings
    except hrasim.StudyError as error:
        message = str(error)
    told = cream(sheet | {"encoding": encoding})

    assert "as in encoding: " in message
    assert (told.outputs, told.warnings) == ((word,), ())


@pytest.mark.parametrize(
    "words", ["Brücke größer", "arrivée à quai", "på broen, fører", "20 °C – “ok”"]
)
def test_windows_1252_is_read_with_one_note_unless_it_is_named(tmp_path, words):
    sheet = saved(tmp_path, f'id,hep\n"{words}",0.1'.encode("cp1252"))
    study, told = cream(sheet), cream(sheet | {"encoding": "cp1252"})

    [note] = study.warnings
    assert study.outputs == (words,) and "encoding: cp1252" in note
    assert (told.outputs, told.warnings) == ((words,), ())


@pytest.mark.parametrize("word", ["ÅÄÖ", "≈→∑", "©®", "×10⁻³", "вахта", "encoding: cp1252 é"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_as_it_is_however_odd_its_text(tmp_path, word, encoding):
    text = f"id,failure,title\n{word},O1,Keep a lookout\n"
    study = cream(saved(tmp_path, text.encode(encoding)))

    assert (study.outputs, study.warnings) == ((word,), ())


def test_a_study_file_in_a_code_page_gets_a_note_unless_only_its_comments_need_one(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_bytes("method: heart\ntasks: [{id: a, hep: 0}]  # вахта".encode("cp1251"))
    assert hrasim.load_study(path).warnings == ()

    path.write_bytes("method: heart\ntasks: [{id: вахта, hep: 0}]".encode("cp1251"))
    assert "Save it as UTF-8" in hrasim.load_study(path).warnings[0]


@pytest.mark.parametrize("encoding", ["klingon", "base64", "ascii", "idna"])
def test_a_wrong_encoding_is_refused(tmp_path, encoding):
    assert "encoding" in refusal(cream, saved(tmp_path, b"id,hep\n\xe9,0") | {"encoding": encoding})


@pytest.mark.parametrize(
    "text",
    [
        "Step,GTT,EPC,APOA\na,F,2 | 17,0.1 | 0.5",
        'Step;GTT;EPCs;APOAs\na;F;"m-EPC2, m-EPC17";"0,1\n50%"',
        "Step,GTT,EPC,APOA\na,F,2,0.1\na,F,17,0.5",
        "Step,GTT,EPC,APOA\na,F,2.0,0.1\n,,Inadequate checking,0.5",
        "Step,GTT,EPC,APOA\na,F,,\n,,EPC 2: time shortage,0.1\n,,17,0.5",
        "Step,GTT,EPC,APOA,EPC,APOA\na,F,2,0.1,17,0.5",
        "Step,GTT,EPC,APOA,EPC.1,APOA.1\na,F,2,0.1,17,0.5",
        "Step,GTT,EPC 1,EPC 2,EPC 3,APOA 3,APOA 2,APOA 1\na,F,2,17,,,0.5,0.1",
    ],
)
def test_epc_and_apoa_columns(tmp_path, text):
    study = heart(saved(tmp_path, text))

    assert points(study) == pytest.approx({"a": 0.003 * (1 + 0.1 * 10) * (1 + 0.5 * 2)})
    assert study.warnings == ()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("EPC,APOA\na,F,2 | 17,0.1", "found 1 APOAs for 2 EPCs"),
        ("EPC,APOA\na,F,2,0.1\na,F,17,", "row 3, column D"),
        ("EPC,APOA\na,F,,0.1", "this APOA has no EPC"),
        ("EPC,APOA\na,F,2,0.1\na,F,2,0.5", "this repeats"),
        ("EPC,APOA\na,F,2,0.1\na,G,17,0.5", "differ only in their EPC"),
        ("EPC,APOA\na,F,2,0.1\n,F,17,0.5", "this row has no id"),
        ("EPC 2,EPC 17\na,F,1,1", "has no partner"),
    ],
)
def test_unclear_epc_columns_are_refused(tmp_path, rows, message):
    assert message in refusal(heart, saved(tmp_path, f"id,GTT,{rows}"))


def test_a_blank_apoa_says_that_1_was_used(tmp_path):
    assert "so 1 was used" in heart(saved(tmp_path, "id,GTT,EPC,APOA\na,F,2,")).warnings[0]


def test_comparisons_win_over_a_column_of_apoas(tmp_path):
    sheet = saved(tmp_path, "id,GTT,EPC,APOA\na,F,2 | 17,0.1 | 0.5")

    study = heart(sheet, comparisons=[{"task": "a", "more": 2, "less": 17, "grades": [9]}])

    assert at(hrasim.evaluate(study), "apoa", "a") == pytest.approx([0.9, 0.1])
    assert "ignored the APOA column" in study.warnings[0]


def compared(comparisons, **sections):
    step = {"id": "a", "generic_task": "G", "epcs": [2, 15], "comparisons": comparisons}
    return heart([step], **sections)


@pytest.mark.parametrize(
    "text",
    [
        ",2,15\n2,1,9\n15,0.11,1",
        "Step 7,EPC 15,EPC 2\nEPC 15,-,\nEPC 2,EMI,-",
        "2,15,\n1,9,2\n,1,15",
        ";Time shortage;Inexperience\nInexperience;1/9;",
        "expert,EPC,2,15\nm,2,1,9\nm,15,1/9,1\nc,2,1,9",
    ],
)
def test_a_comparison_matrix(tmp_path, text):
    study = compared(saved(tmp_path, text))

    assert at(hrasim.evaluate(study), "apoa", "a") == pytest.approx([0.9, 0.1])
    assert study.warnings == ()


@pytest.mark.parametrize(
    ("text", "experts", "message"),
    [
        (",2,15\n2,1,3\n15,3,1", [], "'3' is not the reciprocal of '3'"),
        (",2,15\n2,2,3", [], "as much as itself"),
        (",2,15\n2,1,\n15,,1", [], "not compared: 2 and 15"),
        (",2,15\n2,1,3\n17,1,1", [], "unknown EPC of this step '17'"),
        (",2,15\n2,1,3", [{"id": "m"}, {"id": "c"}], "a first column called expert"),
    ],
)
def test_a_bad_comparison_matrix(tmp_path, text, experts, message):
    assert message in refusal(compared, saved(tmp_path, text), experts=experts)


def test_a_scenario_and_an_override_may_name_a_matrix(tmp_path):
    sheet, equal = saved(tmp_path, ",2,15\n2,1,9"), [{"more": 2, "less": 15, "grades": [1]}]
    in_scenario = compared(equal, scenarios={"s": {"tasks": {"a": {"comparisons": sheet}}}})
    steps = {"method": "heart", "tasks": saved(tmp_path, "id,GTT,EPC\na,G,2 | 15", "steps")}
    overridden = hrasim.load_study(steps, {"tasks/a/comparisons": sheet})

    assert at(hrasim.evaluate(in_scenario), "apoa", "a", "s") == pytest.approx([0.9, 0.1])
    assert at(hrasim.evaluate(overridden), "apoa", "a") == pytest.approx([0.9, 0.1])


@pytest.mark.parametrize(
    ("grade", "ratio"),
    [
        (2.5, 2.5),
        (0.4, 0.4),
        ("1/2.5", 0.4),
        ("50%", 0.5),
        ("3/2", 1.5),
        ("1/3/2", 2 / 3),
        (8.5, 8.5),
    ],
)
def test_a_fractional_grade_is_the_ratio_of_the_middle_weights(grade, ratio):
    result = hrasim.evaluate(compared([{"more": 2, "less": 15, "grades": [grade]}]))

    assert at(result, "fuzzy_weight", "a", corner="mid") == pytest.approx(
        [ratio / (1 + ratio), 1 / (1 + ratio)]
    )


@pytest.mark.parametrize("grade", [0, -2, 9.5, 0.1, "1 1/2", "1/0", "x/2"])
def test_what_is_no_grade(grade):
    assert "is not a grade" in refusal(compared, [{"more": 2, "less": 15, "grades": [grade]}])


def dematel(*influences):
    experts = [{"id": k, "influence": influence} for k, influence in enumerate(influences)]
    return cream(experts=experts, method={"cpcs": "hollnagel", "influence": "dematel"})


@pytest.mark.parametrize("score", [0.5, 4, 100])
def test_dematel_takes_any_scale(tmp_path, score):
    """With one score, its two CPCs share the whole weight of 9."""
    sheet = saved(tmp_path, f"From/To,MMI,Training\nMMI,-,{score}\nTraining,0,-")

    weights = hrasim.evaluate(dematel(sheet))["cpc_weight"].sel(cpc=["mmi", "training"])

    assert weights.values[0] == pytest.approx([4.5, 4.5])


@pytest.mark.parametrize(
    ("scores", "blank"),
    [
        ("from,mmi,training\nm,mmi,0,3\nm,training,1,0\nc,mmi,0,3", "c's missing row for training"),
        (
            "from,to,score\nm,mmi,training,3\nc,training,mmi,0",
            "c's missing row from mmi to training",
        ),
    ],
)
def test_a_missing_row_of_scores_is_a_blank(tmp_path, scores, blank):
    influence = saved(tmp_path, f"expert,{scores}", "scores")
    experts = saved(tmp_path, "expert\nm\nc") | {"influence": influence}

    [warning] = cream(
        experts=experts, method={"cpcs": "hollnagel", "influence": "dematel"}
    ).warnings

    assert f"{blank}: a blank score was read as 0" in warning


def test_experts_on_different_scales_get_a_warning():
    assert "one scale" in dematel({"mmi": {"training": 80}}, {"mmi": {"training": 3}}).warnings[0]


def test_the_schema_knows_where_a_sheet_may_stand():
    sheet = {"file": "a.csv", "encoding": "cp1251", "columns": {"Шаг": "id"}}
    study = {
        "method": {"name": "cream-basic", "cpcs": sheet},
        "experts": [{"id": "m", "influence": sheet}],
        "tasks": [{"id": "a", "comparisons": sheet}],
        "scenarios": {"s": {"tasks": {"a": {"comparisons": sheet}}}},
    }

    jsonschema.validate(study, study_schema())


def merged(text, *ranges):
    return as_xlsx(table(text), lambda sheet: [sheet.merge_cells(cells) for cells in ranges])


@pytest.mark.parametrize(
    ("unit", "hep"), [("(%)", 0.02), ("(x 1E-3)", 0.002), ("(x10-3)", 0.002), ("×10⁻⁴", 0.0002)]
)
def test_a_unit_is_applied_wherever_the_header_has_it(tmp_path, unit, hep):
    mapped = saved(tmp_path, f"id,HEP {unit}\na,2", "mapped") | {"columns": {f"HEP {unit}": "hep"}}
    text = f"id,hep\n,{unit}\na,2"

    for sheet in (mapped, saved(tmp_path, text), saved(tmp_path, merged(text, "A1:A2"))):
        study = cream(sheet)
        assert (points(study), study.warnings) == ({"a": pytest.approx(hep)}, ())


def test_small_percentages_bring_a_warning_and_are_scaled_once(tmp_path):
    study = cream(saved(tmp_path, "Step,HEP (%)\n1,0.5\n2,3%"))

    assert points(study) == pytest.approx({"1": 0.005, "2": 0.03})
    assert "0.5 is 0.5%" in study.warnings[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("HEP x 1000", "0.5"), ("HEP (ppm)", "0.5"), ("HEP (%)", '"{uniform: [0.1, 0.2]}"')],
)
def test_an_unclear_unit_is_refused(tmp_path, header, cell):
    sheet = saved(tmp_path, f"id,{header}\na,{cell}") | {"columns": {header: "hep"}}

    assert "Write the column's numbers in full" in refusal(cream, sheet)


def test_a_row_counter_is_no_id(tmp_path):
    text = "No.,Step,GTT,EPC,APOA\n1,1.1,E,2,0.5\n2,1.1,E,17,0.5"

    for content in (text, merged(text, "B2:B3", "C2:C3")):
        assert points(heart(saved(tmp_path, content))) == pytest.approx({"1.1": 0.02 * 6 * 2})
    other = saved(tmp_path, "No.,Step,GTT,EPC,APOA\n1,Look,E,2,0.5\n2,Look,F,17,0.5")
    assert points(heart(other)) == pytest.approx({"1": 0.12, "2": 0.006})


OUTLINE = "Step,Description,Relation,Dependence,HEP\n1,,serial,low,\n1.1,,-,-,0.01\n"


@pytest.mark.parametrize("name", ["1.2(a)", "1.2*", "1.2: Steer", "1.2-Steer", "1(b)"])
def test_an_outline_number_may_have_a_suffix(tmp_path, name):
    study = cream(saved(tmp_path, f"{OUTLINE}{name},,,,0.02"))

    assert (points(study)["1"], study.warnings) == (pytest.approx(0.03), ())


@pytest.mark.parametrize("name", ["1-2", "1a", "Step 1.2", "*1.2"])
def test_a_stray_number_brings_a_warning(tmp_path, name):
    study = cream(saved(tmp_path, f"{OUTLINE}{name},,,,0.02\n12,,,,0.5"))

    assert ["numbered like a step of '1'" in text for text in study.warnings] == [True]


@pytest.mark.parametrize(
    ("hep", "total", "fate"), [(0.03, 0.03, "ignored"), (0.04, 0.07, "counted")]
)
def test_a_title_may_call_a_row_a_total(tmp_path, hep, total, fate):
    study = cream(saved(tmp_path, f"{OUTLINE}1.2,,,,0.02\n1.3,Total,,,{hep}"))

    assert points(study)["1"] == pytest.approx(total)
    assert fate in study.warnings[0]


@pytest.mark.parametrize(
    ("under", "index", "fate"),
    [
        *(
            (f",\n{label},0.3", 0.5, "ignored")
            for label in ("SD", "S.D.", "σ", "CV", "Mode", "Weight")
        ),
        ("SD,0.42", 0.5, "ignored"),
        ("CV,85%", 0.5, "ignored"),
        ("Min,0.2\nMax,0.8", 0.5, "ignored"),
        ("SD,0.8", 0.6, "counted"),
        ("Min,0.9\nMax,0.5", 0.6, "counted"),
    ],
)
def test_only_a_sure_summary_is_skipped(tmp_path, under, index, fate):
    anchors = [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 1e-4}]
    method = {"name": "slim", "factors": {"time": 1}, "anchors": anchors}
    experts = saved(tmp_path, f"Expert,time\nA,0.2\nB,0.8\n{under}")

    study = hrasim.load_study({"method": method, "experts": experts, "tasks": [{"id": "a"}]})

    assert points(study)["a"] == pytest.approx(10 ** (-1 - 3 * index))
    assert study.warnings and all(fate in text for text in study.warnings)


def test_rows_that_only_sound_like_summaries_count(tmp_path):
    tasks = cream(saved(tmp_path, "id,hep\nsteer,0.001\nSum of errors in log,0.01"))
    experts = saved(tmp_path, f"{SURVEY}Min,day\nMax,night")
    panel = cream(experts=experts, method={"pooling": "linear"})

    assert points(tasks) == pytest.approx({"steer": 0.001, "Sum of errors in log": 0.01})
    assert points(panel)["step"] == pytest.approx(0.01 * NIGHT**0.75)
    assert "was counted" in tasks.warnings[0] and "was counted" in panel.warnings[0]


def test_another_sheet_that_fits_is_named(tmp_path):
    def add(sheet):
        other = sheet.parent.create_sheet("Analysis")
        other.append(["Step", "HEP"])
        other.append(["a", 0.5])

    study = cream(saved(tmp_path, as_xlsx(table("id,hep\na,0.001"), add)))

    assert points(study) == pytest.approx({"a": 0.001})
    assert "'Analysis' could be meant" in study.warnings[0]


def test_a_dash_or_none_is_no_epc(tmp_path):
    text = "Step,GTT,EPC 1,APOA 1,EPC 2,APOA 2\n1,F,2,0.5,-,-\n2,F,None,,–,0"

    study = heart(saved(tmp_path, text))

    assert (points(study), study.warnings) == (pytest.approx({"1": 0.018, "2": 0.003}), ())


@pytest.mark.parametrize("name", ["SD", "Max"])
def test_an_empty_row_may_start_the_beliefs_of_another_expert(tmp_path, name):
    text = "expert,cpc,level,belief\nJB,time_of_day,night,1\n\n{0},time_of_day,day,0.5\n"
    text += "{0},time_of_day,night,0.5"

    study = cream(experts=saved(tmp_path, text.format(name)), method={"pooling": "linear"})

    assert points(study)["step"] == pytest.approx(0.01 * NIGHT**0.75)
