"""Editing and saving, without a page."""

import codecs
import os
from functools import partial

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import CONFIGS, EXAMPLES, refusal

import hrasim
from hrasim.format.paths import tasks_in
from hrasim.workbench import start_screen, tree_edits
from hrasim.workbench.data_edits import put, remove
from hrasim.workbench.draft import Draft
from hrasim.workbench.kept_drafts import DraftKeeper
from hrasim.workbench.source import studies_in

STUDY = "title: Été  # ours\ntasks: [{id: a, hep: 0.1}]\n"


def opened(path, content):
    path.write_bytes(content)
    (draft := Draft(path.parent)).open(path)
    return draft


def retitle(draft):
    draft.edit(lambda data: put(data, ("title",), "Hiver"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_saving_changes_nothing_but_the_line_that_was_edited(name, tmp_path):
    original = (CONFIGS / f"{name}.yaml").read_bytes()
    draft = opened(path := tmp_path / "study.yaml", original)
    draft.save(path.name)
    assert path.read_bytes() == original

    retitle(draft)
    assert draft.doubt_about_saving(path.name) == ""
    draft.save(path.name)
    lines = zip(original.split(b"\n"), path.read_bytes().split(b"\n"), strict=True)
    assert [new for old, new in lines if old != new] == [b"title: Hiver"]


def test_a_file_from_windows_keeps_its_mark_and_line_ends(tmp_path):
    original = codecs.BOM_UTF8 + STUDY.replace("\n", "\r\n").encode()
    retitle(draft := opened(path := tmp_path / "a.yaml", original))
    draft.save(path.name)
    assert path.read_bytes() == original.replace("Été".encode(), b"Hiver")


def test_it_asks_before_it_replaces_what_it_did_not_open(tmp_path):
    draft = opened(tmp_path / "a.yaml", STUDY.encode())
    hrasim.save_study(draft.study(draft.text), tmp_path / "a.xlsx")
    assert "exists already" in draft.doubt_about_saving("a.xlsx")
    (tmp_path / "a.yaml").write_text("title: another")
    assert "changed on disk" in draft.doubt_about_saving("a.yaml")
    draft.open(tmp_path / "a.xlsx")
    retitle(draft)
    assert "written anew" in draft.doubt_about_saving("a.xlsx")
    draft.save("a.xlsx")
    assert hrasim.load_study(tmp_path / "a.xlsx").title == "Hiver"


@pytest.mark.parametrize("name", ["../a.yaml", "inner/a.yaml", "link.yaml", "a.py", "tasks.csv"])
def test_it_saves_only_a_study_and_only_in_its_folder(tmp_path, name):
    (folder := tmp_path / "served").mkdir()
    (folder / "link.yaml").symlink_to(tmp_path / "a.yaml")
    assert "Give a" in refusal(opened(folder / "a.yaml", STUDY.encode()).save, name)
    assert list(tmp_path.iterdir()) == [folder]


def test_only_the_commands_own_study_may_name_a_sheet_outside(tmp_path):
    (folder := tmp_path / "served").mkdir()
    for name in ("named", "other"):
        (tmp_path / f"{name}.csv").write_text("id,hep\na,0.5\n")
    (folder / "link.csv").symlink_to(tmp_path / "other.csv")
    draft = opened(folder / "a.yaml", b"tasks: {file: ../named.csv}")

    assert list(draft.study(draft.text).outputs) == ["a"]
    for name in ("../other.csv", tmp_path / "other.csv", "link.csv", "../absent.csv"):
        assert "outside the folder" in refusal(draft.study, f"tasks: {{file: {name}}}")
    assert "outside the folder" in refusal(
        draft.study, STUDY + "method: {name: cream-extended, cpcs: {file: link.csv}}"
    )


def test_keys_in_one_field_are_undone_together(tmp_path):
    draft = opened(tmp_path / "a.yaml", STUDY.encode())
    for text, field in [("a", 1), ("ab", 1), ("abc", 2)]:
        draft.type(text, field)
    texts = [(move(), draft.text)[1] for move in [draft.undo] * 3 + [draft.redo] * 3]
    assert texts == ["ab", STUDY, STUDY, "ab", "abc", "abc"]


MOVES = [
    tree_edits.add_step,
    tree_edits.add_under,
    tree_edits.indent,
    tree_edits.outdent,
    partial(tree_edits.move, by=1),
    partial(tree_edits.move, by=-1),
]


def judgements(draft):
    return sorted(task["failure"] for _, task in tasks_in(draft.data) if "failure" in task)


@example([(tree_edits.add_step, 3), (tree_edits.add_under, 4), (tree_edits.indent, 4)])
@given(st.lists(st.tuples(st.sampled_from(MOVES), st.integers(0, 99)), max_size=6))
def test_no_move_in_the_tree_loses_a_judgement_or_repeats_an_id(moves):
    (draft := Draft(CONFIGS)).start("a.yaml", (CONFIGS / "en-collision.yaml").read_bytes())
    before = judgements(draft)
    for move, place in moves:
        routes = [route for route, _ in tasks_in(draft.data)]
        draft.edit(partial(move, route=routes[place % len(routes)]))

    names = [task["id"] for _, task in tasks_in(draft.data)]
    assert judgements(draft) == before and len(set(names)) == len(names)


def test_removing_an_expert_gives_the_answer_that_no_weight_would(tmp_path):
    draft = opened(tmp_path / "study.yaml", (CONFIGS / "departure.yaml").read_bytes())
    unheard = hrasim.load_study(draft.data, {f"experts/{draft.data['experts'][1]['id']}/weight": 0})

    draft.edit(partial(remove, route=("experts", 1)))

    without = hrasim.evaluate(draft.study(draft.text))["point"].values
    assert without == pytest.approx(hrasim.evaluate(unheard)["point"].values, rel=1e-12)


def uploaded(folder, study, **sheets):
    (draft := Draft(folder)).upload({"sent.yaml": study.encode()} | sheets)
    return draft


SHEET = {"Steps.CSV": b"id,hep\na,0.25\n"}


def test_an_uploaded_sheet_is_saved_in_the_folder_that_the_study_names(tmp_path):
    uploaded(tmp_path, "tasks: {file: data\\steps.csv}", **SHEET).save("sent.yaml")
    assert hrasim.evaluate(hrasim.load_study(tmp_path / "sent.yaml"))["point"].item() == 0.25


@pytest.mark.parametrize(
    ("name", "reason"), [("../steps.csv", "outside the folder"), ("other.csv", "Add its own first")]
)
def test_an_upload_is_not_saved_where_it_would_read_another_sheet(tmp_path, name, reason):
    (folder := tmp_path / "served").mkdir()
    (other := folder / "other.csv").write_text("id,hep\na,0.5\n")
    draft = uploaded(folder, f"tasks: {{file: {name}}}", **SHEET)
    assert reason in refusal(draft.save, "sent.yaml")
    assert sorted(tmp_path.rglob("*")) == [folder, other]


def test_one_uploaded_sheet_never_stands_for_two(tmp_path):
    study = "method: cream-extended\ntasks: {file: a/steps.csv}\nexperts: {file: b/steps.csv}"
    draft = uploaded(tmp_path, study, **SHEET)
    assert "two sheets are called" in refusal(draft.study, draft.text)


def test_a_guessed_encoding_is_not_carried_into_a_workbook(tmp_path):
    draft = opened(tmp_path / "a.yaml", STUDY.replace("Été", "Лето").encode("cp1251"))
    assert "which encoding" in refusal(draft.save, "a.xlsx")
    draft.confirm_encoding("cp1251")
    draft.save("a.xlsx")
    assert hrasim.load_study(tmp_path / "a.xlsx").title == "Лето"


def test_a_kept_draft_is_offered_with_its_sheets_only_once_its_server_has_ended(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    retitle(draft := uploaded(tmp_path, "tasks: {file: steps.csv}", **SHEET))
    (keeper := DraftKeeper(draft)).keep()
    later = DraftKeeper(restored := Draft(tmp_path))
    assert later.left_drafts() == []

    place = keeper.kept_text.parent
    place.rename(place.with_name(f"{os.getpid()}-0"))  # an earlier process with the same id
    [left] = later.left_drafts()
    later.restore(left)
    study = restored.study(restored.text)
    assert (study.title, hrasim.evaluate(study)["point"].item()) == ("Hiver", 0.25)
    later.discard(left)
    assert later.left_drafts() == []


def test_the_folders_list_has_studies_alone(tmp_path):
    for name in ("b.yaml", "A.json", ".hidden.yaml", "~$c.xlsx", "c.xlsx", "d.csv"):
        (tmp_path / name).write_text(STUDY)
    (tmp_path / "settings.json").write_text("{}")
    assert [path.name for path in studies_in(tmp_path)] == ["A.json", "b.yaml", "c.xlsx"]


def test_the_start_screen_describes_every_example():
    assert sorted(name for group in start_screen.EXAMPLES.values() for name in group) == sorted(
        EXAMPLES
    )
