import numpy as np

from hrasim.analyses.common.sensitivity.ranking import ranking


def test_neighbours_are_tied_when_their_gap_is_within_its_error():
    # Errors of 0.03 and 0.04 give a gap an error of 0.05.
    indices = np.array([[0.1, 0.549, 0.5], [0.1, 0.551, 0.5]])

    ranks, tied_with_next = ranking(indices, np.array([[0.01, 0.03, 0.04]] * 2))

    assert ranks.tolist() == [[3, 1, 2], [3, 1, 2]]
    assert tied_with_next.tolist() == [[0, 1, 0], [0, 0, 0]]


def test_an_undefined_index_has_no_rank():
    ranks, _ = ranking(np.array([np.nan, 0.2, 0.7]), np.zeros(3))

    np.testing.assert_array_equal(ranks, [np.nan, 2, 1])
