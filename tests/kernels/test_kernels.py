import numba
import numpy as np
import pytest
from scipy import special, stats
from support import through_kernels

from hrasim.engine.program_runner import ProgramRunner, stream_of
from hrasim.kernels.float_simd import lane
from hrasim.kernels.streams import philox
from hrasim.kernels.uint32_simd import lane_numbers
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.program import assemble

TINY = np.geomspace(1e-307, 0.5, 20_000)


def of_any_number(function):
    """A column is taken to lie between 0 and 1, and a quotient is not."""
    return lambda x: function(x.graph.record(Op.DIVIDE, [x, 1.0]))


@numba.njit
def first_lane(counter, stream, key):
    a, b, c, d = philox(lane_numbers() + counter, counter >> 32, stream, key)
    return lane(a, 0), lane(b, 0), lane(c, 0), lane(d, 0)


@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [  # The known answers of Random123 for Philox4x32-10.
        ([0] * 4, [0] * 2, "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ([0xFFFFFFFF] * 4, [0xFFFFFFFF] * 2, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xA4093822, 0x299F31D0],
            "d16cfe09 94fdcceb 5001e420 24126ea1",
        ),
    ],
)
def test_philox_gives_the_published_answers(counter, key, expected):
    words = np.array([*counter, *key], dtype="<u4").view("<i8")

    assert " ".join(f"{word % 2**32:08x}" for word in first_lane(*words)) == expected


def test_draws_are_philox_words_with_more_bits_in_the_tails():
    graph = Graph()
    u = ProgramRunner(assemble(graph, [graph.unit("a")]), 2**22).sample(7, 0, 2**22)[0]
    cells, within = np.divmod(u * 2**32, 1)
    in_tail = np.abs(u - 0.5) > 0.5 - 2.0**-16

    assert cells[32:64:8].tolist() == [word % 2**32 for word in first_lane(8, stream_of("a"), 7)]
    assert np.abs(within[~in_tail] - 0.5).max() < 1e-6
    assert in_tail.sum() > 90 and stats.kstest(within[in_tail], "uniform").pvalue > 0.01


def test_streams_are_uniform_unrelated_and_indexed_by_sample():
    graph = Graph()
    machine = ProgramRunner(assemble(graph, [graph.unit("a"), graph.unit("b")]), 2**16)
    a, b = machine.sample(0, 0, 2**16).copy()
    other_seed = machine.sample(1, 0, 2**16)[0].copy()

    assert stats.kstest(a, "uniform").pvalue > 0.01
    for other in (b, other_seed, np.roll(a, 1), np.roll(a, 8)):
        assert abs(np.corrcoef(a, other)[0, 1]) < 4 / 2**8
    assert np.array_equal(machine.sample(0, 512, 100)[0], a[512:612])
    assert not np.array_equal(machine.sample(0, 2**33, 100)[0], a[:100])


@pytest.mark.parametrize(
    ("function", "x"),
    [
        (np.exp, np.linspace(-708, 709.7, 50_001)),
        (np.expm1, np.concatenate([-TINY, TINY, np.linspace(-800, 700, 20_001)])),
        (np.log, np.concatenate([TINY, 1 / TINY, 1 + TINY, 1 - TINY, [5e-324, 1e-310]])),
        (np.log1p, np.concatenate([-TINY, TINY, 1 / TINY, TINY[TINY > 1e-16] - 1])),
        (
            special.ndtri,
            np.concatenate([TINY, 1 - TINY[TINY > 1e-16], np.linspace(0.01, 0.99, 9999)]),
        ),
    ],
)
def test_vector_maths_agrees_with_scipy_over_the_whole_range(function, x):
    np.testing.assert_allclose(through_kernels(of_any_number(function), x), function(x), rtol=1e-11)


@pytest.mark.parametrize("function", [np.exp, np.log, np.log1p, special.ndtri])
def test_vector_maths_agrees_at_the_edges(function):
    x = np.array([0, 1, -1, -2, 800, -800, np.inf, -np.inf, np.nan])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            through_kernels(of_any_number(function), x), function(x), rtol=1e-11
        )


@pytest.mark.parametrize("function", [np.minimum, np.maximum])
def test_no_gate_swallows_a_nan(function):
    a, b = np.array([np.nan, 0.5]), np.array([0.5, np.nan])

    assert np.isnan(through_kernels(function, a, b)).all()


@pytest.mark.parametrize("sigma", [1, 17.9, 40])
def test_a_lognormal_is_right_on_both_sides_of_the_quick_exponential(sigma):
    def lognormal(u):
        return np.exp(sigma * special.ndtri(u))

    u = np.concatenate([TINY, 1 - TINY[TINY > 1e-16]])
    np.testing.assert_allclose(through_kernels(lognormal, u), lognormal(u), rtol=1e-8, atol=1e-307)
