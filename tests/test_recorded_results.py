"""The safety net: every example keeps the variables and values that recorded.py saved."""

import numpy as np
import pytest
from recorded import STUDIES, recorded, result_of

ERRORS = ("_se", "_conf")
"""A probe of the tails may widen these, so only their shapes are held."""


def test_there_is_a_record_of_nine_studies():
    assert len(STUDIES) == 9


@pytest.mark.parametrize("name", STUDIES)
def test_an_example_keeps_its_variables_and_their_values(name):
    before, now = recorded(name), result_of(name)

    assert set(before) - set(now) == set()
    for key, (dims, values) in before.items():
        assert (now[key].dims, now[key].values.shape) == (dims, values.shape), key
        if key.startswith("point/"):  # The record is blank for a branch's intermediate values.
            blank = values == "" if values.dtype == object else np.isnan(values)
            values = np.where(blank, now[key].values, values)
        if values.dtype == object:
            assert now[key].values.tolist() == values.tolist(), key
        elif not key.endswith(ERRORS):
            # CPUs differ in their last bits, and these are all that is left where terms cancel.
            atol = 1e-13 * np.abs(values[np.isfinite(values)]).max(initial=0)
            rounding = atol if key.startswith(("sobol", "morris", "steps", "levers")) else 0
            np.testing.assert_allclose(now[key].values, values, 1e-9, rounding, err_msg=key)
