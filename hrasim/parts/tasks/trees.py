"""The task trees as one scenario has them."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hrasim.methods.base import Context, Expert, Method, Outcome, Review, ScenarioInputs, Usage
from hrasim.methods.conditions import Assessed, Graded
from hrasim.methods.effects import Effect
from hrasim.model.evaluation import Evaluation
from hrasim.model.part import Account, Intermediates, Lever, Merge, Part
from hrasim.model.quantity import Quantity
from hrasim.model.scenario import Scenario
from hrasim.parts.tasks.gates import GATES, SUM_GATE
from hrasim.parts.tasks.task import Layer, Task
from hrasim.parts.tasks.without_steps import without_each_leaf
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.formula import Formula, formulas_among
from hrasim.uncertainty.inputs import Factor, Inputs
from hrasim.uncertainty.shares import PerEncounter, lift


@dataclass(frozen=True, eq=False)
class Trees(Part):
    method: Method
    experts: tuple[Expert, ...]
    layer: Layer
    """The panel's and the study's context, which tasks override."""
    tasks: Mapping[str, Task]
    """Every task comes before its steps."""
    roots: tuple[str, ...]
    override: Layer = field(default_factory=Layer)
    """The scenario's context, which overrides the tasks'."""
    task_overrides: Mapping[str, Layer] = field(default_factory=dict)
    """The contexts that the scenario gives to single tasks, which override all others."""
    effects: tuple[Effect, ...] = ()
    may_read_formulas: bool = False
    """Whether the study has any formula, so that it is worth asking the method."""

    @cached_property
    def contexts(self) -> dict[str, Context]:
        """The context of each leaf that the method assesses."""
        contexts: dict[str, Context] = {}

        def resolve(layer: Layer, last: Layer) -> Context:
            whole = layer.under(self.override).under(last)
            return Context({**whole.others, **whole.assessed})

        def visit(task: Task, layer: Layer, last: Layer, context: Context) -> None:
            own, late = (
                layer.under(task.layer),
                last.under(self.task_overrides.get(task.id, Layer())),
            )
            if own is not layer or late is not last:
                context = resolve(own, late)
            if task.uses_method:
                contexts[task.id] = context
            for step in task.steps:
                visit(self.tasks[step], own, late, context)

        nothing = Layer()
        inherited = resolve(self.layer, nothing)
        for root in self.roots:
            visit(self.tasks[root], self.layer, nothing, inherited)
        return contexts

    @property
    def method_steps(self) -> list[Any]:
        return [task.step for task in self.tasks.values() if task.step is not None]

    def leaves(self, task: str) -> Iterator[str]:
        if not self.tasks[task].steps:
            yield task
        for step in self.tasks[task].steps:
            yield from self.leaves(step)

    @cached_property
    def review(self) -> Review:
        contexts = set(self.contexts.values())
        return self.method.review(Usage(self.experts, self.method_steps, contexts))

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            name: Quantity(name, task.title, reads=task.steps, formulas=self._formulas_of(task))
            for name, task in self.tasks.items()
        }

    @np.errstate(all="ignore")
    def _formulas_of(self, task: Task) -> tuple[Formula, ...]:
        """Those that a method reads for a step show when it is worked out on stand-in numbers."""
        numbers: list[Any] = [task.hep]

        def noted(number: Number, factor: Factor, column: str | None = None) -> Value:
            numbers.append(number)
            return 0.5

        if task.uses_method and self.may_read_formulas:
            inputs = ScenarioInputs(
                Inputs(), noted, self.experts, self.method.options, self.effects
            )
            self.method.assess(inputs, task.step, self.contexts[task.id])
        return formulas_among(numbers)

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        task = self.tasks[name]
        if task.gate:
            gate = GATES[task.gate]
            return lift(lambda *heps: gate(heps), *map(values.uncapped, task.steps))
        if task.hep is not None:
            return values.number(task.hep, Factor(f"hep/{name}", "hep", f"Given HEP: {task.title}"))
        return self._outcome(name, values).hep

    def _outcome(self, name: str, values: Evaluation) -> Outcome:
        if (self, name) not in values.kept:
            step, context = self.tasks[name].step, self.contexts[name]
            values.kept[self, name] = self.method.assess(self._inputs(values), step, context)
        return values.kept[self, name]

    def _inputs(self, values: Evaluation) -> ScenarioInputs:
        if self not in values.kept:
            values.kept[self] = ScenarioInputs(
                values.inputs, values.number, self.experts, self.method.options, self.effects
            )
        return values.kept[self]

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        can_pass_one = self.tasks[name].gate in (None, SUM_GATE)
        return super().peak(name, values, merge) if can_pass_one else 0.0

    def capped_beneath(self, name: str) -> Iterable[str]:
        if self.tasks[name].gate != SUM_GATE:
            return super().capped_beneath(name)
        # A sum is at least as great as any leaf in it.
        return [step for step in self.tasks[name].steps if self.quantities[step].made_from]

    def intermediates(self, name: str | None, values: Evaluation) -> Intermediates:
        if name is None:
            return Intermediates(lambda: self.review.details(self._inputs(values)))
        if name not in self.contexts:
            return Intermediates()
        _, details, averages = self._outcome(name, values)
        return Intermediates(details, averages)

    @property
    def account(self) -> Account:
        has_levels = any(isinstance(c, Graded) for c in self.method.conditions.values())
        review = self.review
        return Account(review.description, review.published, self.roots, has_ignorance=has_levels)

    @cached_property
    def steps(self) -> dict[str, str]:
        return {leaf: root for root in self.roots for leaf in self.leaves(root)}

    def without_each_step(
        self, values: Evaluation
    ) -> Iterator[tuple[str, Mapping[str, PerEncounter[Value]]]]:
        for root in self.roots:
            yield from without_each_leaf(self.tasks, root, values.uncapped)

    @property
    def levers(self) -> list[Lever]:
        conditions = self.method.conditions if self.contexts else {}
        targets = [(name, condition.title, "cpc") for name, condition in conditions.items()]
        targets += [
            (n, title, "epc") for n, title in self.method.levers(self.method_steps).titles.items()
        ]
        return [
            Lever(
                name,
                title,
                kind,
                functools.partial(self._moved, name),
                functools.partial(self._caveat, name),
            )
            for name, title, kind in targets
        ]

    def _moved(self, target: str, scenario: Scenario, by: float) -> Scenario:
        effect = Effect("improve" if by > 0 else "worsen", target, abs(by), relative=True)
        return scenario.with_part(self, dataclasses.replace(self, effects=(*self.effects, effect)))

    def _caveat(self, target: str, beneath: Collection[str]) -> str:
        if target not in self.method.conditions:
            return ""
        contexts = (context for leaf, context in self.contexts.items() if leaf in beneath)
        is_assessed = {context.assessed[target] in self._assessed_by_name for context in contexts}
        caveats = []
        if False in is_assessed:
            caveats.append(
                "nobody assessed it" + (" for some steps" if True in is_assessed else "")
            )
        if not self.method.conditions[target].can_be_chosen:
            caveats.append("it can seldom be chosen")
        return ", and ".join(caveats)

    @cached_property
    def _assessed_by_name(self) -> set[Assessed]:
        """All assessments but those that `others` makes."""
        layers = [self.layer, self.override, *self.task_overrides.values()]
        layers += [task.layer for task in self.tasks.values()]
        return {assessed for layer in layers for assessed in layer.assessed.values()}
