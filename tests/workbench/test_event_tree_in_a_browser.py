"""An event tree, built by splitting its sequences."""

import shutil

import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")
STUDY = """
tasks: [{id: restart, title: No restart, hep: 0.1}, {id: anchor, title: Late anchor, hep: 0.2}]
event_trees:
  after:
    sequences:
      recovered: {restart: holds}
      adrift: {restart: fails}
"""


def test_a_barrier_splits_a_sequence_and_the_diagram_follows(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(STUDY)
    with server(tmp_path, path.name) as address, browser() as context:
        analyst = Analyst(context, address)
        analyst.tab("Event trees")
        analyst.pick("Barrier", "Late anchor")
        analyst.change("Add the barrier")
        expect(analyst.page.locator(".event-tree .sequence").last).to_have_text("adrift: 0.02")
        analyst.save()

    assert yaml.safe_load(path.read_text())["event_trees"]["after"]["sequences"] == {
        "recovered": {"restart": "holds"},
        "anchor_holds": {"restart": "fails", "anchor": "holds"},
        "adrift": {"restart": "fails", "anchor": "fails"},
    }
    assert not analyst.errors


def test_the_answer_shows_the_regions_and_the_tolerable_option(tmp_path):
    shutil.copy(CONFIGS / "drifting.yaml", tmp_path)
    with server(tmp_path, "drifting.yaml") as address, browser() as context:
        analyst = Analyst(context, address)
        analyst.tab("Event trees")
        expect(analyst.page.locator("#verdict")).to_have_text(
            "Best tolerable option: A split switchboard"
        )
        expect(analyst.page.locator("#criteria .regions")).to_have_count(3)
        expect(analyst.page.locator("#criteria polygon")).to_have_count(3)

    assert not analyst.errors
