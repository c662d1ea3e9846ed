"""The outputs of one scenario, worked out on demand from whatever inputs it is given."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from hrasim.methods.base import Detail, Setting
from hrasim.model.formulas import (
    GATES,
    SUM_GATE,
    annual_probability,
    cap,
    collision_per_encounter,
)
from hrasim.study.structure import COLLISION_TITLES, PER_YEAR, Scenario
from hrasim.symbolic.functions import largest
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Factor, Inputs
from hrasim.uncertainty.shares import average, cases, lift

_COLLISION_INPUTS = {
    "target_ship": "Target ship's failure",
    "technical_failure": "Technical failure",
    "encounters_per_year": "Encounters per year",
}


class Peaks(NamedTuple):
    """The greatest value that met a cap: at an output, and at it or anywhere beneath it."""

    own: Value
    within: Value


def yearly(hep: Any) -> Value:
    """A node's HEP, capped in each encounter and then averaged over the year's shares."""
    return cap(average(lift(cap, hep)))


class ScenarioModel:
    def __init__(self, scenario: Scenario, inputs: Inputs) -> None:
        self.scenario = scenario
        concentration = scenario.method.options.weight_concentration
        self.setting = Setting(inputs, scenario.experts, concentration, scenario.effects)
        self._uncapped: dict[str, Any] = {}
        self._values: dict[str, Value] = {}
        self._peaks: dict[str, Peaks] = {}

    def value(self, output: str) -> Value:
        if output not in self._values:
            self._values[output] = self._find_value(output)
        return self._values[output]

    def _find_value(self, output: str) -> Value:
        if output not in COLLISION_TITLES:
            return yearly(self.uncapped(output))
        own_ship = yearly(self._own_ship())
        per_encounter = collision_per_encounter(own_ship, self._collision("target_ship"))
        if output != PER_YEAR:
            return per_encounter
        return annual_probability(per_encounter, self._collision("encounters_per_year"))

    def uncapped(self, name: str) -> Any:
        """A task's HEP before its own cap, for each encounter if there are shares."""
        if name not in self._uncapped:
            task = self.scenario.tasks[name]
            if task.gate:
                gate = GATES[task.gate]
                hep = lift(lambda *heps: gate(heps), *map(self.uncapped, task.steps))
            elif task.hep is not None:
                factor = Factor(f"hep/{name}", "hep", f"Given HEP: {task.title}")
                hep = self.setting.inputs.number(task.hep, factor)
            else:
                hep = self.scenario.method.hep(
                    self.setting, task.step, self.scenario.contexts[name]
                )
            self._uncapped[name] = hep
        return self._uncapped[name]

    def peaks(self, output: str) -> Peaks:
        if output not in self._peaks:
            self._peaks[output] = self._find_peaks(output)
        return self._peaks[output]

    def _find_peaks(self, output: str) -> Peaks:
        if output in COLLISION_TITLES:
            assert self.scenario.collision
            task_id = self.scenario.collision.own_ship
            human = largest(map(cap, cases(self.uncapped(task_id))))
            ships = largest(
                [human + self._collision("technical_failure"), self._collision("target_ship")]
            )
            within = largest([ships, self.peaks(task_id).within])
            return Peaks(0.0 if output == PER_YEAR else ships, within)
        task = self.scenario.tasks[output]
        if task.gate and task.gate != SUM_GATE:
            return Peaks(0.0, largest(self.peaks(step).within for step in task.steps))
        own = largest(cases(self.uncapped(output)))
        # A sum is at least as great as any leaf in it.
        branches = [step for step in task.steps if self.scenario.tasks[step].steps]
        return Peaks(own, largest([own, *(self.peaks(step).within for step in branches)]))

    def step_details(self, output: str) -> Iterable[Detail]:
        return self._of_step(self.scenario.method.step_details, output)

    def step_averages(self, output: str) -> Iterable[Detail]:
        return self._of_step(self.scenario.method.step_averages, output)

    def _of_step(self, details: Any, output: str) -> Iterable[Detail]:
        if output not in self.scenario.contexts:
            return ()
        step = self.scenario.tasks[output].step
        return details(self.setting, step, self.scenario.contexts[output])

    def _own_ship(self) -> Any:
        assert self.scenario.collision
        technical = self._collision("technical_failure")
        hep = self.uncapped(self.scenario.collision.own_ship)
        return lift(lambda human: cap(human) + technical, hep)

    def _collision(self, name: str) -> Value:
        factor = Factor(f"collision/{name}", "collision", _COLLISION_INPUTS[name])
        return self.setting.inputs.number(getattr(self.scenario.collision, name), factor)
