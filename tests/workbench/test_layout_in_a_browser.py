"""On small screens no label is cut off, and no tab is out of reach."""

import shutil

import pytest
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

from hrasim.workbench.tabs.registry import TABS

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")

CUT_OFF = """() => [...document.querySelectorAll(
  `.q-field__label, .q-tabs__content, .q-btn__content, .q-item__label, .what,
  .ag-header-cell-text, .body, .readout`
)].filter(element => element.scrollWidth > element.clientWidth + 1 && element.clientWidth)
  .map(element => element.textContent.slice(0, 80))"""


@pytest.mark.parametrize("name", ["ropax-fsa", "shanghai"])
def test_no_label_is_cut_off(name, tmp_path):
    shutil.copy(CONFIGS / f"{name}.yaml", tmp_path)
    with server(tmp_path, f"{name}.yaml") as address, browser() as context:
        analyst, cut_off = Analyst(context, address), {}
        analyst.answer()
        for tab in TABS:
            analyst.tab(tab)
            for width, height in [(1280, 800), (1024, 640)]:
                analyst.page.set_viewport_size({"width": width, "height": height})
                cut_off[tab, width] = analyst.page.evaluate(CUT_OFF)

    assert {place: texts for place, texts in cut_off.items() if texts} == {}
