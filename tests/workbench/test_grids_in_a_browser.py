"""The grids, used by an analyst who types key by key and pastes from Excel."""

import re

import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

import hrasim
from hrasim.examples import BLANK

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")

PANEL, GRADES, EPCS = "The panel", "Pairwise grades", "EPCs of the step"
TWO_EXPERTS = BLANK | {"experts": [{"id": "master"}, {"id": "pilot"}]}


def example(name):
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())


def point_of(data):
    study = hrasim.load_study(data)
    return hrasim.evaluate(study, study.headline[-1])["point"].sel(scenario="baseline").item()


class GridAnalyst(Analyst):
    def start(self, study):
        if isinstance(study, dict):
            study = yaml.safe_dump(study | {"run": {"samples": 4096}}, sort_keys=False)
        self.page.reload()
        self.page.wait_for_function("window.did_handshake")
        self.starts += 1
        self.type_yaml(f"{study}# {self.starts}\n")
        self.settle()

    def settle(self):
        expect(self.text("status")).to_contain_text("Up to date")

    def saved(self):
        self.save()
        return yaml.safe_load(self.path.read_text())

    def cell(self, grid, row, column):
        return self.scope(grid).locator(f'[row-index="{row}"] [col-id="{column}"]')

    def keys(self, text):
        """Type a text, in which a tab or a new line ends a cell."""
        for part in re.findall(r"[^\t\n]+|[\t\n]", text):
            if part in "\t\n":
                with self.editing():
                    self.page.keyboard.press("Tab" if part == "\t" else "Enter")
            else:
                self.page.keyboard.type(part, delay=10)

    def type_in(self, grid, row, column, text):
        self.cell(grid, row, column).click()
        self.keys(text)

    def offer(self, grid, row, column, lines):
        """Press Ctrl-V in a cell, with rows on the clipboard as Excel puts them there."""
        self.cell(grid, row, column).click()
        text = "".join("\t".join(map(str, line)) + "\r\n" for line in lines)
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("Control+v")

    def paste(self, grid, row, column, lines):
        with self.editing():
            self.offer(grid, row, column, lines)

    def change_method(self, name):
        self.tab("Method")
        self.pick("Method", name)
        self.change("Drop them")
        expect(self.page.get_by_role("dialog")).to_have_count(0)


@pytest.fixture(scope="module")
def workbench(tmp_path_factory):
    (path := tmp_path_factory.mktemp("grids") / "study.yaml").write_text(yaml.safe_dump(BLANK))
    with server(path.parent, path.name) as address, browser() as context:
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        analyst = GridAnalyst(context, address)
        analyst.path, analyst.address, analyst.starts = path, address, 0
        yield analyst


@pytest.fixture
def analyst(workbench):
    yield workbench
    assert workbench.errors == []
    assert all(url.startswith((workbench.address, "data:", "blob:")) for url in workbench.requests)


def test_a_pasted_panel_gives_the_librarys_numbers_and_is_undone_in_one_step(analyst):
    agreed = {"available_time": "adequate", "mmi": "tolerable"}
    unsure = agreed | {"available_time": {"adequate": 0.7, "normal": 0.3}}
    experts = [
        {"id": "master", "weight": 0.5, "context": agreed},
        {"id": "pilot", "weight": 0.3, "context": agreed},
        {"id": "<b>mate</b>", "weight": 0.2, "context": unsure},
    ]
    analyst.start(BLANK)
    analyst.tab("Experts")
    block = [
        ["Name", "Available time", "weight", "MMI"],
        ["master", "Adequate", "0,5", "tol"],
        ["pilot", "adequate", "0,3", "Tolerable"],
        ["<b>mate</b>", '"adequate: 0,7\nnormal: 0,3"', "0,2", "tolerable"],
    ]
    analyst.offer(PANEL, 0, 0, [["Name", "Availabel time"], ["master", "normal"]])
    expect(analyst.page.get_by_text("No column is called 'Availabel time'")).to_be_visible()
    analyst.press("Close")
    analyst.paste(PANEL, 0, 3, block)
    expect(analyst.cell(PANEL, 2, 0)).to_have_text("<b>mate</b>")
    expect(analyst.page.get_by_role("button", name="Read them from a sheet")).to_have_count(0)
    expect(analyst.page.locator(".disputed")).to_have_text(["Available time"])
    expect(analyst.page.locator(".differs")).to_have_text(["adequate: 0.7 normal: 0.3"])
    shown, saved = analyst.answer(), analyst.saved()
    assert saved["experts"] == experts
    expected = hrasim.load_study(BLANK | {"experts": experts, "run": saved["run"]})
    mean = hrasim.simulate(expected)["mean"].sel(scenario="baseline", output="task").item()
    assert float(shown[0]) == pytest.approx(mean, rel=0.03)
    analyst.change("Undo")
    assert "experts" not in analyst.saved()


def test_what_is_being_typed_in_a_cell_is_never_lost(analyst):
    def weights():
        return [
            expert.get("weight") for expert in yaml.safe_load(analyst.path.read_text())["experts"]
        ]

    analyst.start(TWO_EXPERTS)
    analyst.tab("Experts")
    analyst.type_in(PANEL, 0, 1, "2")
    analyst.page.keyboard.press("Control+s")
    expect(analyst.page.get_by_text("Saved study.yaml")).to_be_visible()
    assert weights() == [2, None]

    analyst.type_in(PANEL, 1, 1, "3")
    other = Analyst(analyst.page.context, analyst.address)
    other.tab("Experts")
    other.change("Remove this expert")  # The first, so the row that is being typed in moves up.
    other.page.close()
    expect(analyst.cell(PANEL, 0, 0)).to_have_text("pilot")
    analyst.keys("5")
    with analyst.editing():
        analyst.tab("Study")
    analyst.save()
    assert weights() == [35]

    analyst.tab("Experts")
    analyst.type_in(PANEL, 0, 1, "4")
    analyst.page.reload()
    expect(analyst.cell(PANEL, 0, 1)).to_have_text("4")
    analyst.type_in(PANEL, 0, 1, "9")
    analyst.page.keyboard.press("Escape")
    expect(analyst.cell(PANEL, 0, 1)).to_have_text("4")
    with analyst.editing():
        analyst.page.keyboard.press("Delete")
    analyst.type_in(PANEL, 1, 0, "bosun\ncook\n")
    assert analyst.saved()["experts"] == [{"id": "pilot"}, {"id": "bosun"}, {"id": "cook"}]


def test_a_problems_link_leads_to_its_cell_among_200_experts(analyst):
    analyst.start(BLANK)
    analyst.tab("Experts")
    analyst.pick("Judgements of", "1 The first step")
    rows = [[f"e{k}", "O2", "nonsense" if k == 170 else "normal"] for k in range(200)]
    analyst.paste("The panel on 1", 0, 0, [["Expert", "Failure type", "Available time"], *rows])
    analyst.tab("Study")
    analyst.text("problems").get_by_role("link", name="e170").click()
    expect(analyst.page.locator(".faulty:focus")).to_have_text("nonsense")
    expect(analyst.page.locator(".faulty:focus")).to_be_in_viewport()
    analyst.page.keyboard.type("cont")
    with analyst.editing():
        analyst.page.get_by_role("option", name="Continuously inadequate").click()
    analyst.settle()
    said = {"failure": "O2", "context": {"available_time": "continuously_inadequate"}}
    assert analyst.saved()["experts"][170] == {"id": "e170", "tasks": {1: said}}


def test_grades_stay_with_their_expert(analyst):
    analyst.start((CONFIGS / "departure.yaml").read_text().replace("1000000", "4096"))
    analyst.tab("Experts")
    analyst.cell(PANEL, 1, 0).click()
    expect(analyst.scope("The chosen expert")).to_contain_text("designated_person")
    analyst.press("Remove this expert")
    analyst.change("Remove them all")
    expect(analyst.page.get_by_role("dialog")).to_have_count(0)
    analyst.change("Add an expert")
    expect(analyst.cell(PANEL, 4, 0)).to_be_focused()
    analyst.keys("pilot\n")
    expect(analyst.text("problems")).to_contain_text("Give one for each expert")
    expect(analyst.text("problems").get_by_role("button")).to_have_count(0)
    analyst.text("problems").get_by_role("link").first.click()
    expect(analyst.cell(GRADES, 0, 6)).to_be_focused()
    analyst.keys("7\n6\n5\n4\n8\n1/2\n")
    analyst.settle()
    before, after = (
        [pair["grades"] for pair in data["tasks"][0]["steps"][0]["steps"][4]["comparisons"]]
        for data in (example("departure"), analyst.saved())
    )
    new = [7, 6, 5, 4, 8, "1/2"]
    assert after == [[old[0], *old[2:], grade] for old, grade in zip(before, new, strict=True)]


def test_a_heart_step_takes_given_apoas_and_then_comparisons(analyst):
    step = {"id": "a", "generic_task": "E"}
    analyst.start({"method": "heart", "experts": TWO_EXPERTS["experts"], "tasks": [step]})
    analyst.tab("Tasks")
    analyst.choose("Add an EPC", r"2: time shortage \(× 11\)")
    expect(analyst.cell(EPCS, 0, 1)).to_be_focused()
    analyst.keys("0,4\n")
    assert point_of(analyst.saved()) == pytest.approx(0.02 * (1 + 10 * 0.4))
    analyst.pick("APOAs", "By pairwise")
    analyst.change("Drop them")
    expect(analyst.page.get_by_role("dialog")).to_have_count(0)
    for row, number in enumerate(["15", "17", "1"], start=1):
        analyst.enter("Add an EPC", number)
        expect(analyst.cell(EPCS, row, 0)).to_contain_text(f"{number}:")
    analyst.cell(EPCS, 1, 0).click()
    analyst.change("Remove the chosen EPC")
    expect(analyst.cell(EPCS, 1, 0)).to_contain_text("17:")
    analyst.paste(GRADES, 0, 2, [["pilot", "master"], [9, 1], [9, 1], [1, 1]])
    assert analyst.saved()["tasks"][0]["comparisons"] == [
        {"more": 2, "less": 17, "grades": [1, 9]},
        {"more": 2, "less": 1, "grades": [1, 9]},
        {"more": 17, "less": 1, "grades": [1, 1]},
    ]
    analyst.type_in(GRADES, 0, 3, "1\n1\n")
    # Equal grades give each EPC a third. The multipliers are 11, 3 and 17.
    hep = 0.02 * (1 + 10 / 3) * (1 + 2 / 3) * (1 + 16 / 3)
    assert point_of(analyst.saved()) == pytest.approx(hep)


def test_dematel_is_finished_from_a_blank_study(analyst):
    scores = example("shanghai")["experts"][0]["influence"]
    names = sorted({*scores, "crew_collaboration"})
    analyst.start(BLANK)
    analyst.tab("Method")
    analyst.enter("CPCs", "holl")
    analyst.choose("Influence", "dematel")
    analyst.tab("Experts")
    analyst.change("Add an expert")
    rows = [[a, *(scores.get(a, {}).get(b, "") for b in names)] for a in names]
    analyst.paste("Influence scores", 0, 1, [["", *names], *rows])
    analyst.settle()
    assert analyst.saved()["experts"] == [{"id": "expert_1", "influence": scores}]


def test_the_fuzzy_network_is_finished_from_a_blank_study(analyst):
    tables = example("fishing-survey")["method"]
    analyst.start(BLANK)
    analyst.change_method("cream-fuzzy-bn")
    analyst.name_it("Add a group", "human", "Add it")
    analyst.enter("Add a CPC", "fatigue", "human")
    analyst.retype("Value", "1", "human/Fatigue")
    analyst.enter("Add a condition table", "all other")
    analyst.paste("Chances: All other conditions", 0, 1, tables["condition_tables"]["others"])
    cells = "".join(f"{chance}\t" for row in tables["mode_table"] for chance in row)
    analyst.type_in("Chances: Mode table", 0, 1, cells)
    analyst.settle()
    method = analyst.saved()["method"]
    assert method["groups"] == {"human": {"cpcs": {"fatigue": 1}}}
    assert method["condition_tables"] == {"others": tables["condition_tables"]["others"]}
    assert method["mode_table"] == tables["mode_table"]


def test_a_table_is_published_or_typed_or_read_from_a_sheet(analyst):
    (analyst.path.parent / "types.csv").write_text("code,nominal\nO3,0.25\n")
    analyst.start(BLANK)
    analyst.tab("Method")
    analyst.choose("Failure types", "My own rows")
    analyst.paste("Rows of Failure types", 0, 0, [["nominal", "code"], ["0,125", "O3"]])
    assert point_of(analyst.saved()) == pytest.approx(0.125)
    analyst.pick("Failure types", "From a sheet")
    analyst.change("Drop it")
    expect(analyst.page.get_by_role("dialog")).to_have_count(0)
    analyst.retype("File", "types.csv")
    expect(analyst.text("step-hep")).to_contain_text("point value 0.25")
    analyst.choose("Failure types", "hollnagel")
    analyst.choose("CPCs", "Several")
    analyst.paste(
        "Rows of Table 2",
        0,
        0,
        [["cpc", "level", "neutral", "pii"], ["ice", "none", "yes", 0], ["ice", "thick", "", 1]],
    )
    analyst.settle()
    method = analyst.saved()["method"]
    assert method["failure_types"] == "hollnagel"
    assert [row["level"] for row in method["cpcs"][1]["rows"]] == ["none", "thick"]
