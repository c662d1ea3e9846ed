"""The live answer and the report, as an analyst sees them. All these tests share one server."""

import re
from decimal import Decimal

import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

import hrasim

pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium"),
    pytest.mark.filterwarnings("ignore::hrasim.errors.StudyWarning"),
]

MOORING = """\
tasks: [{id: moor, hep: {uniform: [0, 0.02]}}]
evidence: [{id: trials, output: moor, failures: 3, trials: 300}]
run: {samples: 40000}
"""


@pytest.fixture(scope="module")
def analyst(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "moor.yaml").write_text("# The first\n" + MOORING)
    with server(folder, "moor.yaml") as address, browser() as context:
        analyst = Analyst(context, address)
        yield analyst
    assert analyst.errors == []


def written(text):
    """Any number that would be rounded to a text such as 141,000."""
    number = Decimal(text.replace(",", "")).normalize()
    return pytest.approx(float(number), abs=0.5001 * 10.0 ** number.as_tuple().exponent, rel=0)


def ropax():
    data = yaml.safe_load((CONFIGS / "ropax-fsa.yaml").read_text())
    for k in range(1, 5):
        data["scenarios"][f"alarm_{k}"] = {
            "title": f"An integrated bridge navigational watch alarm system, mark {k}",
            "effects": [{"id": f"alarm_{k}", "multiply": 0.5, "tasks": ["make_turn"]}],
            "cost": {"initial": 10 ** (5 + k)},
        }
    return data | {"run": {"samples": 200_000}}


def test_the_decision_is_the_librarys_and_follows_a_cost(analyst):
    data = ropax()
    analyst.type_yaml(yaml.safe_dump(data, sort_keys=False))
    analyst.answer()
    expected = hrasim.decide(hrasim.load_study(data))
    rows = analyst.page.locator(".decision tr:has(td)")
    expect(rows).to_have_count(10)
    for row, name in list(zip(rows.all(), expected["scenario"].values, strict=True))[1:]:
        option = expected.sel(scenario=name)
        benefit, cost = row.locator("td").all_inner_texts()
        assert row.locator(".what").inner_text() == option["scenario_title"].item()
        assert option["net_benefit"].item() == written(benefit.split(" ± ")[0])
        assert option["gcaf"].item() == written(cost)
        assert row.locator(".mark").count() == (name == expected["best"].item())
    expect(analyst.text("verdict")).to_have_text("Best: EN navigation aid")
    expect(analyst.text("status")).to_contain_text("of 200,000 samples that the evidence kept")

    analyst.page.set_viewport_size({"width": 1024, "height": 640})
    analyst.tab("Options")
    analyst.row("EN navigation aid")
    analyst.retype("Yearly", "50000000")
    expect(analyst.text("change")).to_contain_text(
        re.compile("net benefit of “EN navigation aid” down by 700,000,000 USD.*best option is now")
    )
    expect(analyst.text("change")).to_be_in_viewport(ratio=1)
    expect(analyst.text("verdict")).not_to_contain_text("EN navigation aid")
    analyst.answer()
    overflowing = (
        "all => all.filter(e => e.clientWidth && e.scrollWidth > e.clientWidth + 1).length"
    )
    assert analyst.page.locator(".readout, .readout *").evaluate_all(overflowing) == 0


def test_one_step_has_one_figure_and_evidence_has_its_expected_count(analyst):
    analyst.type_yaml(MOORING)
    analyst.tab("Tasks")
    analyst.row("moor")
    mean = analyst.answer()[0]
    expect(analyst.text("step-hep")).to_have_text(f"Mean HEP {mean}, point value 0.01")
    expect(analyst.page.locator(".overview tbody")).to_contain_text(mean)
    assert analyst.page.locator("#chart .tick").count() >= 2

    analyst.tab("Evidence", "the model expected 3.")
    expect(analyst.page.locator(".counts")).not_to_contain_text("disagree")
    analyst.retype("Failures", "200")
    expect(analyst.text("status")).to_contain_text("weighted samples")
    expect(analyst.page.locator(".counts")).to_contain_text(
        re.compile(r"Observed 200\..* expected 3\. They disagree")
    )
    analyst.retype("Failures", "12")
    expect(analyst.text("grave-warnings")).to_contain_text("disagree")
    expect(analyst.text("grave-warnings")).to_be_in_viewport(ratio=1)


def test_a_report_comes_with_its_result_until_the_study_changes(analyst):
    analyst.type_yaml("# To be run\n" + MOORING)
    mean = analyst.answer()[0]
    analyst.press("Run")
    link = analyst.page.get_by_role("link", name="Download result.nc")
    with analyst.page.expect_download() as download:
        link.click()
    assert download.value.suggested_filename == "result.nc"
    result = hrasim.open_result(download.value.path())
    assert result["bands"]["mean"].item() == written(mean)
    links = analyst.page.locator(".body a[download]").all()
    addresses = [own.evaluate("link => link.href") for own in links]
    assert len(addresses) == 4

    analyst.change("Undo")  # The Report tab stays open.
    expect(analyst.text("stage")).to_contain_text("The study has changed since this report")
    expect(analyst.page.get_by_role("button", name="Download as Word")).to_be_disabled()
    expect(analyst.page.locator(".body a[download]")).to_have_count(0)
    assert [analyst.page.request.get(address).status for address in addresses] == [409] * 4
