"""Every key of the declared format has a field, even those of a part that is added later."""

import json
from pathlib import Path

import pytest
from support import start


@pytest.mark.slow
def test_no_declared_key_lacks_a_field():
    output, complaints = start(Path(__file__).with_name("declared_keys.py")).communicate()

    assert output, complaints
    found = json.loads(output)
    assert ["accidents", "training", "outcomes", "training", "loss"] in found["walked"]
    assert ["scenarios", "training", "tasks", "training", "therp_dependence"] in found["walked"]
    assert ["legs", 0, "stops", 0, "low"] in found["walked"]
    assert found["missing"] == []
