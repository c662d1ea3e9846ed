"""The typed views, on new results and on those that earlier versions saved."""

import json
import re

import xarray as xr
from support import DATA, ROOT, command, example, refusal

import hrasim
from hrasim import plots
from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.views import Views

OUTPUT = [
    path
    for path in sorted((ROOT / "hrasim").rglob("*.py"))
    if re.search(
        r"hrasim/(output/(?!summary_frame)|presentation/|analyses/.*(tables|sentences|plots?|presenter)\.py)",
        path.as_posix(),
    )
]


def test_output_names_no_part_and_reads_no_raw_attribute():
    """Storage alone must tell a result from any other file."""
    naming = [p.name for p in OUTPUT if re.search("(?i)collision|own_ship|epc", p.read_text())]
    raw = [p.name for p in OUTPUT if re.search(r"\.attrs\b|\.i?sel\(", p.read_text())]

    assert naming == [] and raw == ["storage.py"]


def test_an_older_result_is_filled_in_and_left_as_it_was(tmp_path):
    saved = hrasim.open_result(DATA / "format-1.nc")
    views = Views(saved)
    output = views[Bands].main_output
    ranking = views[Sobol].ranking("baseline", output)
    moves = views[LeverEffects].ranking(output).levers[0].moves

    assert (output.name, output.unit, output.is_risk) == ("departure", "", True)
    assert views[Bands].band("baseline", output).is_uncertain
    assert (ranking.scale, ranking.is_scale_forced, ranking.idle) == ("log10", False, 0)
    assert moves.best.gain.value == moves.as_is.mean.value - moves.best.mean.value
    assert views[Steps].ranking("baseline").headline is None
    xr.testing.assert_identical(saved, hrasim.open_result(DATA / "format-1.nc"))
    assert command("report", DATA / "format-1.nc", "-o", tmp_path / "report.html").code == 0


def test_an_older_result_has_the_own_ship_beside_its_headline():
    result = hrasim.simulate(example("en-paper"), 100)
    beside = json.loads(result.attrs.pop("beside_headline"))

    assert [output.name for output in Bands(result).beside_headline] == beside != []


def test_views_go_by_labels_and_not_by_places():
    study = {"quantities": {"a": 2, "b": 3}, "scenarios": {"s": {"quantities": {"a": 7}}}}
    result = hrasim.simulate(hrasim.load_study(study), 100)
    bands = Bands(result.sel(scenario=["s", "baseline"], output=["b", "a"]).transpose())

    assert list(bands.alternatives) == ["s"] and bands.main_output.name == "a"
    assert bands.change("s", bands.main_output).fall.value == 2 - 7
    assert "needs a result with 'sobol', and this one has bands" in refusal(plots.sobol, result)
