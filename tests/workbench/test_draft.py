"""Editing and saving, without a page."""

import codecs
from functools import partial

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import CONFIGS, EXAMPLES, refusal

import hrasim
from hrasim.format.paths import tasks_in
from hrasim.workbench import tree_edits
from hrasim.workbench.data_edits import put, remove
from hrasim.workbench.draft import Draft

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
