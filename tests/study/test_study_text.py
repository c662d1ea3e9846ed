"""Study files as people type them, and the stated limits."""

import json
import zipfile

import pytest
from support import CONFIGS, at, cream, example_data, refusal
from validation import evaluated

import hrasim
from hrasim.engine import memory

TEXT = (CONFIGS / "en-collision.yaml").read_text()
ORDINARY = {
    "a mark and Windows line ends": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "Windows-1252": f"# Café\n{TEXT}".encode("cp1252"),
    "exponents": TEXT.replace("1.875e-4", "1875E-07").replace("3650", "365e1").encode(),
    "percentages": TEXT.replace("day: 0.6, night: 0.4", "day: 60%, night: 40 %").encode(),
    "document markers": f"---\n{TEXT}...\n".encode(),
    "anchors and merges": TEXT.replace("{id: wrong_target,", "&step {id: wrong_target,")
    .replace("{id: poor_plan,", "{<<: *step, id: poor_plan,")
    .encode(),
    "tight commas": TEXT.replace("3650, 7300, 10950", "3650,7300,10950").encode(),
    "printed names": TEXT.replace("available_time", "Available time")
    .replace("{day:", "{Day-time:")
    .replace("adequate_high_experience", '"Adequate, high experience"')
    .encode(),
    "JSON with tabs": json.dumps(
        example_data("en-collision") | {"title": "🚢"}, indent="\t"
    ).encode(),
    "compact JSON": json.dumps(example_data("en-collision"), separators=",:").encode(),
}


def loaded(tmp_path, content):
    (tmp_path / "study.yaml").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return hrasim.load_study(tmp_path / "study.yaml")


@pytest.mark.parametrize("way", ORDINARY)
def test_an_ordinary_study_gives_the_same_result(tmp_path, way):
    assert hrasim.evaluate(loaded(tmp_path, ORDINARY[way])).equals(evaluated("en-collision"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "day: 0.6, night: 0.4",
            "day: 0,6, night: 0,4",
            "line 20, context/time_of_day: 0,6 looks like a decimal comma",
        ),
        ("3650, 7300, 10950", "3650,5, 7300", "3650,5 looks like a decimal comma"),
        ("slope: 0.25", "slope: 0,25", "line 10, method/slope: '0,25' has a decimal comma"),
        ("  slope", "\tslope", "line 10: found a tab"),
        ("slope: 0.25", "slope: .nan", "is not a number"),
        ("slope: 0.25", "slope: *steep", "*steep has no finished anchor"),
        ("slope: 0.25", "slope: !!python/name:math.pi ''", "has no meaning in a study"),
        ("slope: 0.25", "slope: \x1b[2J", "line 10: found a control code"),
        ("format: 1", "format:\xa01", "line 3: found a no-break space"),
        (TEXT, "", "this is not a study"),
        (TEXT, f"{TEXT}---\n{TEXT}", "a second document"),
    ],
    ids=lambda text: text[:20],
)
def test_a_slip_is_named(tmp_path, old, new, message):
    assert message in refusal(loaded, tmp_path, TEXT.replace(old, new))


def nested(depth):
    task = {"id": "step", "hep": 0.1}
    for level in range(depth - 1):
        task = {"id": level, "relation": "serial", "dependence": "low", "steps": [task]}
    return [task]


def test_a_tree_may_be_50_deep(tmp_path):
    study = loaded(tmp_path, json.dumps({"method": "heart", "tasks": nested(50)}))

    assert at(hrasim.rank_steps(study).rename(step="output"), "fall") == 0.1


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\n" for k in range(1, 40))
OWN_SHARES = [
    {"id": k, "failure": "I2", "context": {"time_of_day": {"share": {"day": 0.5, "night": 0.5}}}}
    for k in range(17)
]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("#" * 20_000_001, "20 MB"),
        (LAUGHS, "1,000,000 YAML nodes"),
        ("[" * 10**5, "50 deep"),
        (
            "tasks:\n- steps:\n" + "  - {}\n" * 10_000,
            "line 10002: the study passes the limit of 10,000 tasks",
        ),
    ],
    ids=["size", "aliases", "nesting", "tasks"],
)
def test_a_file_past_a_limit_is_refused(tmp_path, content, message):
    assert message in refusal(loaded, tmp_path, content)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"tasks": nested(51)}, "limit of 50 deep"),
        ({"tasks": nested(2000)}, "may be 50 deep"),
        ({"tasks": [{"id": k, "hep": 0} for k in range(10_001)]}, "limit of 10,000 tasks"),
        ({"experts": [{"id": k} for k in range(10_001)]}, "limit of 10,000 experts"),
        ({"scenarios": {k: {} for k in range(201)}}, "limit of 200"),
        (
            {
                "tasks": [
                    {"id": "top", "relation": "serial", "dependence": "low", "steps": OWN_SHARES}
                ]
            },
            "100,000 combinations",
        ),
        ({"run": {"samples": "2e12"}}, "to 1,000,000,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_study_past_a_limit_is_refused(sections, message):
    assert message in refusal(cream, **sections)


@pytest.mark.parametrize(
    ("section", "text", "message"),
    [
        ("tasks", "id,hep\n" + "".join(f"{k},0\n" for k in range(10_001)), "10,000 tasks"),
        ("tasks", "id,parent\n0,\n" + "".join(f"{k + 1},{k}\n" for k in range(5000)), "50 deep"),
        (
            "experts",
            "expert,mmi\n" + "".join(f"{k},adequate\n" for k in range(10_001)),
            "10,000 experts",
        ),
        ("tasks", "id,hep" + "," * 10**6, "16,384 columns"),
    ],
    ids=["tasks", "depth", "experts", "columns"],
)
def test_a_sheet_past_a_limit_is_refused(tmp_path, section, text, message):
    (tmp_path / "sheet.csv").write_text(text)

    assert message in refusal(cream, **{section: {"file": tmp_path / "sheet.csv"}})


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path):
    with zipfile.ZipFile(
        tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(200_000_001))

    assert "limit of 200 MB" in refusal(cream, {"file": tmp_path / "big.xlsx"})


def test_work_that_cannot_fit_is_refused_with_what_to_cut(monkeypatch):
    study = cream([{"id": k, "hep": {"uniform": [0, 1]}} for k in range(2000)])
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)

    assert "0.1 GB is free. Ask for fewer outputs" in refusal(hrasim.simulate, study)
