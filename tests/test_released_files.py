"""Files that releases saved open whole, and run again to the same numbers.

Each file in `data/released/` is named for the commit that saved it, and `data/format-1.nc` is from
d6f17b8. Never remake one: they stand for the files that users hold. The text of the reports on
`data/released/` is held by test_recorded_results.py.
"""

import json

import numpy as np
import pytest
import xarray as xr
from recorded import RELEASED, number_differences, numbers_of, parts_of, report_text

import hrasim

FORMAT_1 = RELEASED.parent / "format-1.nc"
RESULTS = [FORMAT_1, *sorted(RELEASED.glob("*.nc"))]
REVISED_SINCE_FORMAT_1 = (
    "_se", "_conf", "/tied_with_next", "/morris/mu", "/morris/mu_star", "/morris/sigma",
)  # fmt: skip
"""Errors, ties and Morris's effects are worked out otherwise than in that file. Morris's ranks hold."""
WORKBOOKS = sorted(RELEASED.glob("*.xlsx"))


def file_name(path):
    return path.name


def run_again(saved, study):
    """Repeat a result's analysis. A study loaded from it supplies the other arguments."""
    analysis = saved.attrs["analysis"]
    if analysis == "sweep":
        return hrasim.sweep(study, saved.attrs["path"], saved["value"].values)
    if analysis == "break_even":
        low, high = saved["value"].values[[0, -1]]
        return hrasim.break_even(study, saved.attrs["path"], saved["scenario"].item(), low, high)
    return getattr(hrasim, analysis)(study)


def all_numbers(result):
    return numbers_of(parts_of(result, result.attrs["analysis"]), most_kept={})


def sound_numbers(saved):
    """Leave out what a release got wrong: with evidence, its EVPPI's cells are those of the prior."""
    numbers = all_numbers(saved)
    if json.loads(saved.attrs["study"]).get("evidence"):
        return {key: variable for key, variable in numbers.items() if "/evppi" not in key}
    return numbers


@pytest.mark.parametrize("path", RESULTS, ids=file_name)
def test_a_saved_result_opens_with_all_that_its_file_holds(path):
    opened = parts_of(hrasim.open_result(path), "root")

    with xr.open_datatree(path, engine="h5netcdf") as tree:
        for part, stored in parts_of(tree, "root").items():
            assert stored.attrs.items() <= opened[part].attrs.items()
            for key, variable in stored.variables.items():
                xr.testing.assert_equal(opened[part].variables[key], variable)


@pytest.mark.parametrize("path", RESULTS, ids=file_name)
def test_a_saved_result_runs_again_to_the_same_numbers(path):
    saved = hrasim.open_result(path)
    before = sound_numbers(saved)
    now = all_numbers(run_again(saved, hrasim.load_study(saved)))
    if path == FORMAT_1:
        assert before.keys() <= now.keys()
        before = {key: before[key] for key in before if not key.endswith(REVISED_SINCE_FORMAT_1)}
        for key, (_, values) in before.items():  # It is blank for a branch's intermediate values.
            if key.startswith("run/point/") and values.dtype == float:
                np.copyto(values, now[key].values, where=np.isnan(values))

    assert number_differences(before, now) == []


def test_the_first_format_gives_a_report(tmp_path):
    saved = hrasim.open_result(FORMAT_1)
    hrasim.write_report(saved, tmp_path / "report.html")
    text = report_text(tmp_path / "report.html")

    assert f"h1: {saved.attrs['title']}" in text
    assert "figcaption: Figure 1." in text


@pytest.mark.parametrize("path", WORKBOOKS, ids=file_name)
def test_a_saved_workbook_gives_the_study_and_the_numbers_that_its_release_read_from_it(path):
    (result_path,) = RELEASED.glob(f"{path.stem}-*.nc")
    saved = hrasim.open_result(result_path)
    settings = json.loads(saved.attrs["study"])["run"]
    study = hrasim.load_study(path, {f"run/{key}": value for key, value in settings.items()})
    again = getattr(hrasim, saved.attrs["analysis"])(study, saved.attrs["samples"])

    assert json.loads(again.attrs["study"]) == json.loads(saved.attrs["study"])
    assert number_differences(sound_numbers(saved), all_numbers(again)) == []
