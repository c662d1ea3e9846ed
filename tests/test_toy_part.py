"""A part of one file and one registry line works everywhere, with no other edit.

The registry is read once, so the toy is used in a process of its own, which reports what it saw.
"""

import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

STUDY = {
    "tasks": [{"id": "lookout", "hep": 0.01}, {"id": "steer", "hep": 0.02}],
    "barriers": {
        "alarm": {
            "title": "Bridge alarm",
            "guards": "lookout",
            "miss": {"uniform": [0.1, 0.3]},
            "source": "The maker's trial",
        },
        "1.10": {"guards": "steer"},
    },
    "headline": "alarm",
    "scenarios": {
        "louder": {"barriers": {"alarm": {"miss": 0.05}}},
        "moved": {"barriers": {"alarm": {"guards": "steer"}}},
        "both": {"combine": ["louder", "moved"]},
    },
}
POINTS = [[0.002, 0.01], [0.0005, 0.01], [0.004, 0.01], [0.001, 0.01]]


def use_the_toy(folder):
    from toy_part import BarriersReader

    from hrasim.parts import registry

    registry.READERS += (BarriersReader,)  # as the registry's line would

    import openpyxl

    import hrasim
    from hrasim.study.renaming import change_id
    from hrasim.study.schema import study_schema

    def points(source, outputs=("alarm", "1.10")):
        return hrasim.evaluate(hrasim.load_study(source), outputs=outputs)["point"].values.tolist()

    study = hrasim.load_study(STUDY)
    hrasim.save_study(study, folder / "study.xlsx")
    sheet = openpyxl.load_workbook(folder / "study.xlsx")["Barriers"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        hrasim.save_study(study, folder / "study.xml")
    renamed = change_id(
        change_id(STUDY, "task", "steer", "helm").data, "barrier", "alarm", "bnwas"
    ).data
    hrasim.write_report(hrasim.run(study, samples=1000), folder / "report.html")
    return {
        "schema": study_schema(),
        "points": points(STUDY),
        "from_workbook": points(folder / "study.xlsx"),
        "columns": {cell.value: cell.comment.text for cell in sheet[1]},
        "export": [str(warning.message) for warning in caught],
        "renamed": renamed,
        "renamed_points": points(renamed, ("bnwas", "1.10")),
        "without_lookout": change_id(STUDY, "task", "lookout", None).data,
        "report": (folder / "report.html").read_text("utf-8"),
    }


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    subprocess.run([sys.executable, __file__, folder], check=True)
    return json.loads((folder / "seen.json").read_text("utf-8"))


def test_the_schema_checks_its_keys(seen):
    import jsonschema

    jsonschema.validate(STUDY, seen["schema"])
    with pytest.raises(jsonschema.ValidationError, match="guards"):
        jsonschema.validate(STUDY | {"barriers": {"alarm": {"miss": 0.1}}}, seen["schema"])


def test_combined_scenarios_merge_its_changes(seen):
    assert seen["points"] == [pytest.approx(row) for row in POINTS]


def test_it_goes_to_a_workbook_and_back(seen):
    assert seen["from_workbook"] == [pytest.approx(row) for row in POINTS]
    assert list(seen["columns"]) == ["barrier", "title", "guards", "miss", "source"]
    assert seen["columns"]["guards"] == "The task that it guards."


def test_renaming_and_removing_follow_its_references(seen):
    assert seen["renamed"]["scenarios"]["moved"] == {"barriers": {"bnwas": {"guards": "helm"}}}
    assert seen["renamed"]["headline"] == "bnwas"
    assert seen["renamed_points"] == [pytest.approx(row) for row in POINTS]
    assert list(seen["without_lookout"]["barriers"]) == ["1.10"]
    assert seen["without_lookout"]["scenarios"]["louder"] == {}


def test_the_report_lists_its_inputs(seen):
    for text in ("Barriers", "Bridge alarm", "chance of a miss: uniform 0.1 to 0.3", "s trial"):
        assert text in seen["report"]


def test_open_psa_export_names_it_in_a_warning(seen):
    assert any("none of these: barriers" in warning for warning in seen["export"])


if __name__ == "__main__":
    (Path(sys.argv[1]) / "seen.json").write_text(
        json.dumps(use_the_toy(Path(sys.argv[1]))), "utf-8"
    )
