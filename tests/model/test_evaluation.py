"""The model's contract with a part, on a toy part that no study file knows."""

import collections
import operator

import numpy as np
import pytest

from hrasim.model.evaluation import Evaluation
from hrasim.model.part import Part
from hrasim.model.quantity import Quantity
from hrasim.model.scenario import Scenario
from hrasim.uncertainty.inputs import Inputs
from hrasim.uncertainty.shares import lift, share


class Toy(Part):
    """Each quantity is a kind, a function, and the names of that function's arguments."""

    def __init__(self, **definitions):
        self.definitions, self.calls = definitions, collections.Counter()

    @property
    def quantities(self):
        return {
            name: Quantity(name, name, kind=kind, reads=tuple(reads))
            for name, (kind, _, *reads) in self.definitions.items()
        }

    def formula(self, name, values):
        self.calls[name] += 1
        _, function, *reads = self.definitions[name]
        return lift(function, *map(values.per_encounter, reads))


def evaluation(*parts):
    return Evaluation(Scenario("baseline", "", parts), Inputs())


def day_and_night():
    return share("time", [0.75, 0.25], [0.2, 3.0])


@pytest.mark.parametrize(("kind", "mean"), [("probability", 0.15 + 0.25), ("number", 0.15 + 0.75)])
def test_only_a_probability_is_capped_and_in_each_encounter(kind, mean):
    assert evaluation(Toy(a=(kind, day_and_night))).value("a") == pytest.approx(mean)


def test_a_part_reads_another_parts_quantity_capped_and_encounter_by_encounter():
    first, second = Toy(a=("probability", day_and_night)), Toy(b=("number", np.square, "a"))

    assert evaluation(first, second).value("b") == pytest.approx(0.75 * 0.2**2 + 0.25)


def test_a_cap_is_seen_from_above_with_its_part_of_the_value():
    values = evaluation(
        Toy(a=("probability", day_and_night), b=("probability", lambda a: a / 2, "a"))
    )

    assert values.peaks("b") == (0.5, 3.0)
    assert values.capped_part("b") == (0.25, 0.25 * 0.5, True)


def test_only_what_is_needed_is_worked_out_and_only_once():
    toy = Toy(
        a=("number", lambda: 3.0),
        b=("number", operator.mul, "a", "a"),
        c=("number", operator.sub, "a", "b"),
        idle=("number", lambda: 1.0),
    )

    assert evaluation(toy).value("c") == -6
    assert toy.calls == {"a": 1, "b": 1, "c": 1}


def test_a_chain_may_be_longer_than_pythons_stack():
    chain = {f"q{k + 1}": ("number", lambda below: below + 1, f"q{k}") for k in range(5000)}

    assert evaluation(Toy(q0=("number", lambda: 0.0), **chain)).value("q5000") == 5000


def test_a_scenario_knows_what_lies_beneath_and_above_a_quantity():
    toy = Toy(a=("number", abs), b=("number", abs, "a"), c=("number", abs, "b"), d=("number", abs))
    scenario = evaluation(toy).scenario

    assert (scenario.beneath(["b"]), scenario.above(["b"])) == ({"a", "b"}, {"b", "c"})
