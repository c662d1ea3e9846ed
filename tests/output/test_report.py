"""The report, the plots, and users' text wherever it is shown."""

import csv
import itertools
import json
import re
import shutil

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from support import CONFIGS, command, cream, example, gate, refusal

import hrasim
from hrasim import plots
from hrasim.presentation import digits

HTML = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script> & co"
IDS = ["=1+1", "@[bold red]x[/]", "$x^{$ ../../b", "Вахта", "1.1", "1.10"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    steps = [
        {"id": name, "title": "-\x1b[2J" * (name == "1.1") or None, "failure": "O1"} for name in IDS
    ]
    study = {
        "title": HTML,
        "method": {"name": "cream-extended", "error_factor": 3},
        "context": {"others": "unknown"},
        "tasks": [{"id": HTML, "relation": "serial", "dependence": "low", "steps": steps}],
        "scenarios": {"+$a_{$[/]": {"effects": [{"improve": "mmi"}]}},
    }
    (folder / "study.json").write_text(json.dumps(study))
    ran = command("run", folder / "study.json", "-o", folder / "out", "-n", 5000)
    assert ran.code == 0, ran.err
    return folder, ran


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the path")
def test_the_report_opens_offline_and_shows_html_as_text(hostile):
    from playwright.sync_api import sync_playwright

    address = (hostile[0] / "out/report.html").as_uri()
    requests, errors = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: errors.append(message.text))
        page.goto(address)

        assert page.title() == page.inner_text("h1") == HTML
        assert page.locator("h2").first.inner_text() == "Summary"
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 9
        )
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert errors == []


def test_users_text_stays_text_in_the_terminal_and_the_spreadsheet(hostile):
    folder, ran = hostile
    table = command("simulate", folder / "study.json", "-n", 1000).out
    rows = list(csv.DictReader((folder / "out/summary.csv").read_text("utf-8-sig").splitlines()))

    assert "+$a_{$[/]" in ran.out and "@[bold red]x[/]" in table
    assert "\x1b" not in ran.out + ran.err + table
    assert [row["output"] for row in rows[1:7]] == ["'=1+1", "'@[bold red]x[/]", *IDS[2:]]
    assert not any(
        row[key].startswith(tuple("=+-@"))
        for row in rows
        for key in ("scenario", "output", "title")
    )
    assert all(re.fullmatch(r"[a-z]+\.[a-z]+", path.name) for path in (folder / "out").iterdir())


def test_the_report_is_rebuilt_from_the_result_alone(hostile, tmp_path):
    shutil.copy(hostile[0] / "out/result.nc", tmp_path)

    assert command("report", tmp_path / "result.nc").code == 0
    assert (tmp_path / "report.html").read_bytes() == (hostile[0] / "out/report.html").read_bytes()
    assert (
        "He et al. (2008), as printed by Montewka et al., Table 1"
        in (tmp_path / "report.html").read_text()
    )


VERBS = [
    "evaluate",
    "simulate",
    "sobol",
    "morris",
    "levers",
    "steps",
    "sweep method/slope 0.2 0.3",
    "break-even method/slope en_time 0.1 1",
]


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_prints_strict_json_and_text_and_makes_a_report(verb, tmp_path):
    name, *rest = verb.split()
    arguments = (name, CONFIGS / "en-paper.yaml", *rest)  # Much is undefined here.

    data = json.loads(
        command(*arguments, "--json", "-o", tmp_path / "r.nc").out, parse_constant=pytest.fail
    )

    assert data["attrs"]["title"] in command(*arguments).out
    assert command("report", tmp_path / "r.nc").code == 0


def visible_texts(figure):
    figure.canvas.draw()
    [ax, *_] = figure.axes
    texts = [*ax.get_yticklabels(), ax.xaxis.label, *figure.texts, *ax.get_legend().findobj(Text)]
    return [text.get_window_extent() for text in texts if text.get_text()]


@pytest.mark.parametrize("count", [1, 12, 100])
def test_labels_neither_overlap_nor_leave_the_figure(count):
    tasks = gate("serial", "none", *({"loguniform": [1e-6 * (k + 1), 1e-3]} for k in range(count)))
    for step in tasks[0]["steps"]:
        step["title"] = "Check that the emergency generator starts and takes its full load"
    study = cream(tasks)

    for ax in (
        plots.bands(hrasim.simulate(study, 1000)),
        plots.steps(hrasim.rank_steps(study, 1000)),
    ):
        boxes = visible_texts(ax.figure)
        assert len(boxes) > count
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_plots_draw_on_the_axes_given_and_show_titles_and_values():
    result = hrasim.run(example("departure"), 2000)
    _, grid = pyplot.subplots(7)
    functions = [
        plots.bands,
        plots.steps,
        plots.sobol,
        plots.morris,
        plots.levers,
        plots.scenarios,
        plots.exceedance,
    ]

    assert [function(result, ax) for function, ax in zip(functions, grid, strict=True)] == list(
        grid
    )
    for ax in grid[:2]:
        labels = {label.get_text() for label in ax.get_yticklabels()}
        assert {"1.1 Voyage plan and charts", "1.10 Pilot card and ISM forms"} <= labels
    assert np.array_equal(grid[0].lines[1].get_xdata(), result["bands"]["mean"].values[0])
    assert grid[0].get_xscale() == "log"


def test_the_heat_map_shows_a_clear_interaction_and_needs_second_order_indices():
    study = cream(gate("parallel", "low", {"uniform": [0, 1]}, {"uniform": [0, 1]}))

    image = plots.second_order(hrasim.sobol(study, scale="linear", second_order=True)).images[-1]

    assert image.get_array()[0, 1] == pytest.approx(1 / 7, abs=0.01)
    assert "second_order=True" in refusal(plots.second_order, hrasim.sobol(study, 64))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (5.7166e-3, 1e-5, "5.72e-3"),
        (5.7166e-3, 8e-5, "5.7e-3"),
        (5.7166e-3, 0.1, "6e-3"),
        (0.09996, 1e-4, "0.100"),
        (1.875e-4, 0, "1.875e-4"),
        (np.nan, 0, "n/a"),
    ],
)
def test_no_more_digits_than_the_error_supports(value, error, text):
    assert digits.number(value, error) == text


def test_a_fraction_is_never_rounded_to_certainty():
    assert [digits.percentage(p, 10**6) for p in (0, 1e-5, 0.9601, 1 - 1e-5)] == [
        "0%",
        "<0.1%",
        "96.0%",
        ">99.9%",
    ]
    assert digits.percentage(0.9601, 100) == "96%"


def test_init_lists_and_copies_but_never_overwrites(tmp_path):
    assert "en-collision" in json.loads(command("init", "--json").out)["examples"]
    assert [command("init", "lifeboat", "-o", tmp_path).code for _ in range(2)] == [0, 2]
    assert (tmp_path / "lifeboat.yaml").read_bytes() == (CONFIGS / "lifeboat.yaml").read_bytes()
