"""The outputs of one scenario, worked out on demand from whatever inputs it is given."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from hrasim.methods.base import Detail, Setting
from hrasim.model.formulas import (
    CAP_THRESHOLD,
    GATES,
    SUM_GATE,
    annual_probability,
    cap,
    collision_per_encounter,
)
from hrasim.study.structure import COLLISION_TITLES, PER_YEAR, Scenario
from hrasim.symbolic.functions import largest, where_less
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


def _greatest(*values: Value) -> Value:
    return largest(values)


class ScenarioModel:
    def __init__(self, scenario: Scenario, inputs: Inputs) -> None:
        self.scenario = scenario
        concentration = scenario.method.options.weight_concentration
        self.setting = Setting(inputs, scenario.experts, concentration, scenario.effects)
        self._uncapped: dict[str, Any] = {}
        self._values: dict[str, Value] = {}
        self._peaks: dict[str, Peaks] = {}
        self._encounter_peaks: dict[str, Any] = {}

    def value(self, output: str) -> Value:
        if output not in self._values:
            self._values[output] = self._find_value(output)
        return self._values[output]

    def _find_value(self, output: str) -> Value:
        return self.value_from(output, self.uncapped(self.task_of(output)))

    def task_of(self, output: str) -> str:
        collision = self.scenario.collision
        return collision.own_ship if collision and output in COLLISION_TITLES else output

    def value_from(self, output: str, hep: Any) -> Value:
        """An output's value if its task had this HEP before its cap."""
        if output not in COLLISION_TITLES:
            return yearly(hep)
        own_ship = yearly(self._own_ship(hep))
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

    def capped_part(self, output: str) -> tuple[Value, Value]:
        """The fraction of encounters with a cap at or under an output, and their part of its value."""
        if output not in COLLISION_TITLES:
            hep, peak = self.uncapped(output), self._encounter_peak(output)
        else:
            assert self.scenario.collision
            hep = self._own_ship(self.uncapped(self.task_of(output)))
            below = self._encounter_peak(self.scenario.collision.own_ship)
            peak = lift(_greatest, hep, below, self._collision("target_ship"))

        is_capped = lift(lambda value: where_less(CAP_THRESHOLD, value, 1.0, 0.0), peak)
        part = average(lift(lambda value, counts: cap(value) * counts, hep, is_capped))
        if output in COLLISION_TITLES:
            part = self.value(output) * part / largest([yearly(hep), 1e-300])
        return average(is_capped), part

    def _encounter_peak(self, name: str) -> Any:
        if name not in self._encounter_peaks:
            below = map(self._encounter_peak, self.scenario.tasks[name].steps)
            self._encounter_peaks[name] = lift(_greatest, self.uncapped(name), *below)
        return self._encounter_peaks[name]

    def step_details(self, output: str) -> Iterable[Detail]:
        return self._of_step(self.scenario.method.step_details, output)

    def step_averages(self, output: str) -> Iterable[Detail]:
        return self._of_step(self.scenario.method.step_averages, output)

    def _of_step(self, details: Any, output: str) -> Iterable[Detail]:
        if output not in self.scenario.contexts:
            return ()
        step = self.scenario.tasks[output].step
        return details(self.setting, step, self.scenario.contexts[output])

    def _own_ship(self, hep: Any) -> Any:
        technical = self._collision("technical_failure")
        return lift(lambda human: cap(human) + technical, hep)

    def _collision(self, name: str) -> Value:
        factor = Factor(f"collision/{name}", "collision", _COLLISION_INPUTS[name])
        return self.setting.inputs.number(getattr(self.scenario.collision, name), factor)
