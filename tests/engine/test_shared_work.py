"""Analyses share a study's recordings, and no result may show it."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support import example

import hrasim
from hrasim.engine import chunk_summaries
from hrasim.engine.cdfs import Cdf, Cdfs
from hrasim.engine.program_runner import ProgramRunner
from hrasim.garbage import collecting_seldom
from hrasim.study.study import model_of
from hrasim.symbolic.functions import dot, mix
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.program import assemble


def analyses_of(name):
    step = next(iter(model_of(example(name)).steps))
    headline = list(example(name).headline)
    return [
        partial(hrasim.simulate, samples=5000),
        partial(hrasim.simulate, samples=5000, outputs=headline, sampler="importance"),
        partial(hrasim.simulate, samples=5000, outputs=step, sampler="sobol"),
        partial(hrasim.sobol, samples=64),
        partial(hrasim.sobol, samples=64, outputs=step),
        partial(hrasim.morris, trajectories=10),
        partial(hrasim.evaluate, outputs=step),
        hrasim.evaluate,
    ]


@pytest.mark.parametrize("name", ["en-operations", "ropax-fsa", "fishing-panel"])
def test_no_result_depends_on_what_the_study_was_asked_before_or_meanwhile(name):
    analyses = analyses_of(name)
    fresh = [analyse(hrasim.load_study(example(name), {"title": "T"})) for analyse in analyses]

    for threads in (1, 4):
        study = hrasim.load_study(example(name), {"title": "T"})
        with ThreadPoolExecutor(threads) as pool:
            shared = list(pool.map(lambda analyse, s=study: analyse(s), analyses[::-1]))
        for expected, found in zip(fresh, shared[::-1], strict=True):
            xr.testing.assert_identical(found, expected)


def test_a_second_analysis_records_nothing_again_and_the_graph_goes_with_the_study():
    study = hrasim.load_study(example("en-collision"), {"title": "T"})
    hrasim.sobol(study, 64)
    recording = model_of(study).recorded(study.headline)
    size, graph = len(recording.graph.nodes), weakref.ref(recording.graph)

    hrasim.morris(study, 10)
    assert model_of(study).recorded(study.headline) is recording and len(graph().nodes) == size

    del study, recording
    gc.collect()
    assert graph() is None


@pytest.mark.parametrize("sampler", ["random", "sobol", "importance"])
def test_short_spans_are_counted_as_the_kernels_count_long_ones(sampler, monkeypatch):
    """The net benefit has both signs and exact zeros."""
    loose = hrasim.simulate(example("ropax-fsa"), 4000, sampler=sampler)
    monkeypatch.setattr(chunk_summaries, "_SHORT_SPAN", 0)

    xr.testing.assert_identical(loose, hrasim.simulate(example("ropax-fsa"), 4000, sampler=sampler))


@given(st.lists(st.lists(st.integers(1, 50), min_size=1, max_size=6), min_size=1, max_size=5))
def test_cdfs_that_are_read_together_give_their_own_quantiles(counts):
    """Each has touching bins, so that its quantiles are a plain interpolation."""
    levels = np.linspace(0, 1, 9)
    edges = [k + np.arange(len(row) + 1.0) for k, row in enumerate(counts)]
    below = [np.cumsum([0.0, *row]) for row in counts]

    cdfs = Cdfs([Cdf(e[:-1], e[1:], b) for e, b in zip(edges, below, strict=True)])

    expected = [np.interp(levels * b[-1], b, e) for e, b in zip(edges, below, strict=True)]
    np.testing.assert_allclose(cdfs.quantiles(levels), expected)


def test_a_fused_mix_gives_the_bits_of_the_sum_of_products():
    graph = Graph()
    chance, a, b = map(graph.unit, "cab")
    program = assemble(graph, [mix(chance, a, b), dot([1 - chance, chance], [a, 2 * b])])
    fused = ProgramRunner(program, 512).sample(0, 0, 512).copy()

    assert np.count_nonzero(program.code[:, 0] == Op.MIX) == 1
    program.code[program.code[:, 0] == Op.MIX, 0] = Op.DOT
    assert np.array_equal(fused, ProgramRunner(program, 512).sample(0, 0, 512))


def test_the_garbage_collector_is_left_as_it_was_found():
    usual = gc.get_threshold()
    first, second = collecting_seldom(), collecting_seldom()

    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)  # As when two threads overlap.
    assert gc.get_threshold()[0] > usual[0]
    second.__exit__(None, None, None)
    assert gc.get_threshold() == usual
