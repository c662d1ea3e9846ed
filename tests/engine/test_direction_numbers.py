"""Direction numbers, rebuilt from the start of SciPy's sequence."""

import numpy as np
from scipy.stats import qmc

from hrasim.engine.sample_points import direction_numbers


def test_the_recurrence_gives_scipys_later_points():
    """These dimensions take their first 11 numbers at most from SciPy. Point 2**k - 1 is direction k."""
    sequence = qmc.Sobol(161, scramble=False)
    ours = np.array([direction_numbers(dimension) for dimension in range(161)])
    for digit in range(1, 21):
        [point] = sequence.fast_forward(2**digit - 1 - sequence.num_generated).random(1)
        assert np.array_equal(ours[:, digit - 1], point * 2**digit)


def test_the_second_dimension_is_pascals_triangle_modulo_two_to_the_last_digit():
    rows = [sum(1 << k for k in range(n + 1) if n & k == k) for n in range(32)]
    assert direction_numbers(1) == rows
