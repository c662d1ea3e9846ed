"""What typing and pasting in a grid's table do to a study."""

import copy
import json
import random
from pathlib import Path

import pytest
from support import CONFIGS

import hrasim
from hrasim.examples import BLANK
from hrasim.format.entries import Invalid
from hrasim.workbench.draft import Draft
from hrasim.workbench.grids.comparisons import ComparisonTable
from hrasim.workbench.grids.epcs import EpcTable, multipliers, recast
from hrasim.workbench.grids.matrices import InfluenceTable, NumberTable
from hrasim.workbench.grids.panel_table import PanelTable, add_expert
from hrasim.workbench.grids.pasting import block_of, paste
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.vocabulary import Vocabulary

STEP = ("tasks", 0)


def example(name):
    draft = Draft(CONFIGS)
    draft.type((CONFIGS / f"{name}.yaml").read_text())
    return json.loads(json.dumps(draft.data))


def words(data):
    outline = StudyOutline(Draft(Path()), data)
    return outline, Vocabulary(outline, None)


def panel(*experts, task=None):
    data = copy.deepcopy(BLANK | {"experts": list(experts)})
    return data, PanelTable(*words(data), task)


def compared(grades, *experts):
    step = {"id": "a", "generic_task": "E", "epcs": [2, 15]}
    step["comparisons"] = [{"more": 2, "less": 15, "grades": grades}]
    return {"method": "heart", "experts": [{"id": name} for name in experts], "tasks": [step]}


def grades_of(data):
    return data["tasks"][0]["comparisons"][0]["grades"]


def tabbed(rows):
    return "".join("\t".join(row) + "\r\n" for row in rows)


def texts(table, data):
    cells = [
        [(column, table.cell(data, row, k)) for k, column in enumerate(table.columns)]
        for row in range(table.row_count(data))
    ]
    return [
        [
            column.text(cell.value, cell.route) if cell.route else cell.value or ""
            for column, cell in row
        ]
        for row in cells
    ]


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("a\tb\r\nc\t\r\n\t\r\n", [["a", "b"], ["c", ""]]),
        ('"a\tb"\t"c\n""d"""\n', [["a\tb", 'c\n"d"']]),
        ('"Old" Tom\t1\n"\t2\n', [['"Old" Tom', "1"], ['"', "2"]]),
        ("1\r\n\r\n3\r\n", [["1"], [""], ["3"]]),
    ],
)
def test_a_block_is_split_as_excel_wrote_it(text, block):
    assert block_of(text) == block


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["shanghai", "fishing-panel"])
def test_a_panel_pasted_with_its_labels_in_any_order_is_the_same_panel(name, seed):
    original, rng = example(name), random.Random(seed)
    table, data = PanelTable(*words(original), None), copy.deepcopy(original)
    for expert in data["experts"]:
        expert.pop("context")
    rows, order = texts(table, original), rng.sample(range(len(table.columns)), len(table.columns))
    rng.shuffle(rows)
    block = [[row[k] for k in order] for row in [[c.title for c in table.columns], *rows]]

    paste(table, data, tabbed(block), rng.randrange(2), rng.randrange(5))

    assert data == original


@pytest.mark.parametrize(("has_header", "step"), [(True, -1), (False, 1)])
def test_influence_scores_follow_their_row_names(has_header, step):
    original, route = example("shanghai"), ("experts", 1, "influence")
    table, data = InfluenceTable(route, words(original)[0].method()), copy.deepcopy(original)
    del data["experts"][1]["influence"]
    header = [["From", *(column.name for column in table.columns[1:])]] * has_header

    paste(table, data, tabbed(header + texts(table, original)[::step]), 3, 1)

    assert data == original
    with pytest.raises(Invalid, match="takes no value"):
        paste(table, data, "2\t1\n", 0, 1)


@pytest.mark.parametrize("text", ["training\tmmi\n0\t0\n0\t3\n", "training\t0\t3\nmmi\t0\t0\n"])
def test_influence_scores_in_another_order_need_labels_on_both_sides(text):
    data = example("shanghai")
    table = InfluenceTable(("experts", 0, "influence"), words(data)[0].method())
    with pytest.raises(Invalid, match="both its headers and its row names"):
        paste(table, data, text, 0, 1)


@pytest.mark.parametrize(
    ("text", "column", "complaint"),
    [
        ("id\tMMI\tLuck\na\ttol\t1", 0, "no column is called 'Luck'"),
        ("id\tMMI\t\na\ttol\t1", 0, "has no header"),
        ("id\tMMI\tmmi\na\ttol\ttol", 0, "twice"),
        ("id\tMMI\na\ttol\nA\ttol", 0, "twice"),
        ("id\tMMI\n\ttol", 0, "has no name"),
        ("id\tMMI", 0, "only headers"),
        ("a\t50\t60", 0, "no headers to say which"),
        ("\t".join("1" * 20), 1, "Start further left"),
        ("1,500\n2", 1, "decimal mark or a thousands separator"),
    ],
)
def test_a_block_that_does_not_fit_is_refused(text, column, complaint):
    data, table = panel({"id": "a"})
    with pytest.raises(Invalid, match=complaint):
        paste(table, data, text, 0, column)


def test_rows_without_names_add_experts_and_share_one_decimal_mark():
    data, table = panel({"id": "a"})
    paste(table, data, "1,500\n0,25\n", 0, 1)
    weights = {expert["id"]: float(expert["weight"]) for expert in data["experts"]}
    assert weights == {"a": 1.5, "expert_1": 0.25}


def test_a_pasted_expert_replaces_only_one_who_is_untouched():
    data, table = panel({"id": "expert_1", "weight": 2}, {"id": "expert_2"}, {"id": "pilot"})
    paste(table, data, "mate\ncook\n", 0, 0)
    assert [each["id"] for each in data["experts"]] == ["expert_1", "mate", "pilot", "cook"]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("tol", "tolerable"),
        ("appropriate", "appropriate"),
        ("sup: 0,5 | inap: 0.25", {"supportive": 0.5, "inappropriate": 0.25}),
        ("tol: 0.5 | tolerable: 0.5", {"tol": 0.5, "tolerable": 0.5}),
    ],
)
def test_only_the_start_of_a_level_completes_it(typed, value):
    data, table = panel({"id": "a"})
    table.type(data, 0, table.find_column("mmi"), typed)
    assert data["experts"][0]["context"] == {"mmi": value}


@pytest.mark.parametrize(
    ("answers", "dissenters"),
    [
        (["tolerable", "Tolerable", {"tolerable": 1, "adequate": 0}, None], None),
        (["tolerable", "adequate", "tolerable"], {1}),
        (["tolerable", "adequate"], set()),
    ],
)
def test_experts_disagree_in_meaning_and_not_in_spelling(answers, dissenters):
    experts = [{"id": k, "context": {"MMI": answer}} for k, answer in enumerate(answers)]
    for task in (None, "1"):
        data, table = panel(*experts, task=task)
        assert table.dissenters(data, table.find_column("mmi")) == dissenters


@pytest.mark.parametrize(
    ("before", "experts", "after"),
    [
        ([3, 5], "ab", [3, 5, None]),
        ([3], "ab", [3, None, None]),
        ([3, 5, 7], "ab", [3, 5, None, 7]),
        ({"b": 5, "a": 3}, "ab", {"b": 5, "a": 3, "new": None}),
        ([3, 5], "", [3, 5, None]),
        ([], "", [None]),
    ],
)
def test_a_new_expert_takes_nobodys_grade(before, experts, after):
    data = compared(before, *experts)
    place = add_expert(data, "new")
    assert grades_of(data) == after
    assert grades_of(data)["new" if isinstance(after, dict) else place] is None


def test_a_cleared_grade_or_chance_moves_no_other():
    data = compared([3, 5, 7], *"abc")
    ComparisonTable(*words(data), (*STEP, "comparisons")).type(data, 0, 2, "")
    assert grades_of(data) == [None, 5, 7]

    data = {"table": [[1, 2], [3, 4]]}
    NumberTable(("table",), "", (("a", "b"), ("c", "d"))).type(data, 0, 1, "")
    assert data == {"table": [[None, 2], [3, 4]]}


def test_the_studys_own_comparisons_are_the_steps():
    on_the_step, data = compared([3, "1/5"], *"ab"), compared([], *"ab")
    del data["tasks"][0]["comparisons"]
    table = ComparisonTable(*words(data), ("comparisons",))

    paste(table, data, "b\ta\ttask\tmore\tless\n1/5\t3\ta\ttime shortage\tEPC 15\n", 0, 0)

    first, second = (hrasim.evaluate(hrasim.load_study(d))["point"] for d in (on_the_step, data))
    assert first.equals(second)


def test_epcs_are_pasted_by_number_or_name_and_keep_through_a_switch():
    data, route = {"method": "sohra", "tasks": [{"id": "a", "epcs": {"2": 1}}]}, (*STEP, "epcs")
    paste(EpcTable(words(data)[0], route), data, "17\t0,8\ntime shortage\t0,2\n", 0, 0)
    assert data["tasks"][0]["epcs"] == {"2": 0.2, "17": 0.8}
    recast(data, route, by_comparisons=True)
    assert data["tasks"][0]["comparisons"] == [{"more": 2, "less": 17, "grades": []}]
    recast(data, route, by_comparisons=False)
    assert data["tasks"][0] == {"id": "a", "epcs": {"2": None, "17": None}}


def test_a_multiplier_that_sohra_lacks_is_said_to_be_lacking_until_it_is_given():
    route = (*STEP, "epcs")
    assert "SOHRA has none" in multipliers(words({"method": "sohra"})[0], route)["18"]
    assert multipliers(words(example("departure"))[0], route)["18"] == "2.5 (your own)"
