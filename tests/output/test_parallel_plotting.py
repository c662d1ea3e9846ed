"""A second process draws a run's plots, and starts on the bands before the run has ended."""

import pytest
from support import example

import hrasim
from hrasim.analyses.views import Views
from hrasim.output.parallel_plotting import helper_process, render_plots


@pytest.mark.slow
@pytest.mark.parametrize("name", ["en-collision", "ropax-fsa"])
def test_plots_that_are_drawn_early_are_those_of_the_whole_result(name):
    with helper_process() as helper:
        result = hrasim.run(example(name), 20_000)
        for _ in range(24):  # Each wait is short, and the machine may be busy.
            helper.wait_for("bands")
        early = dict(helper.drawn)

    whole = {plot.name: plot for plot in render_plots(Views(result))}
    assert "bands" in early
    assert early == {name: whole[name] for name in early}
