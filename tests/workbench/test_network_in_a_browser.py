"""A network's diagram, and a node's table as a grid."""

import shutil

import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")


def test_a_click_on_the_diagram_opens_a_table_whose_cell_changes_the_study(tmp_path):
    path = tmp_path / "ladder.yaml"
    shutil.copy(CONFIGS / "pilot-ladder.yaml", path)
    with server(tmp_path, path.name) as address, browser() as context:
        analyst = Analyst(context, address)
        analyst.tab("Network")
        expect(analyst.page.get_by_label("Node The pilot falls").locator(".share")).to_have_text(
            "19%"
        )

        analyst.press("Node Poor lee")
        grid = analyst.scope("Table of Poor lee")
        expect(grid.locator('[row-index="2"] [col-id="0"]')).to_contain_text("= rough")
        grid.locator('[row-index="2"] [col-id="1"]').click()
        with analyst.editing():
            analyst.page.keyboard.type("uniform 0.2 to 0.4\n", delay=30)
        analyst.answer()
        analyst.save()

    table = yaml.safe_load(path.read_text())["network"]["nodes"]["poor_lee"]["table"]
    assert table == [0.02, 0.1, {"uniform": [0.2, 0.4]}]
    assert not analyst.errors
