"""A second process draws a run's plots, and starts on the bands before the run has ended."""

import matplotlib  # noqa: F401 (It must be imported before a test spoils its settings.)
import pytest
import xarray as xr
from support import example

import hrasim
from hrasim.analyses.views import Views
from hrasim.output.parallel_plotting import helper_process, render_plots


@pytest.mark.slow
@pytest.mark.parametrize("name", ["en-collision", "ropax-fsa"])
def test_plots_that_are_drawn_early_are_those_of_the_whole_result(name):
    with helper_process() as helper:
        result = hrasim.run(example(name), 20_000)
        helper.draw(result)
        theirs = helper.finished_plots()

    assert theirs == render_plots(Views(result))


@pytest.mark.slow
def test_if_the_second_process_fails_this_one_draws_the_plots(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "no such back end")
    result = hrasim.simulate(example("departure"), 2000)
    with helper_process() as helper:
        helper.draw(xr.DataTree.from_dict({"/": xr.Dataset(attrs=result.attrs), "bands": result}))
        plots = render_plots(Views(result), helper)

    assert not helper.drawn and plots[0].name == "bands"
