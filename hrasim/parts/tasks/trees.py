"""The task trees as one scenario has them."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hrasim.errors import quoted
from hrasim.methods import therp
from hrasim.methods.assessment_values import pooled_hep
from hrasim.methods.base import (
    Context,
    Method,
    NumberReader,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
)
from hrasim.methods.conditions import Assessed, Graded, Pooled
from hrasim.methods.effects import Effect
from hrasim.methods.panel import Panel, Question
from hrasim.methods.possibilities import are_possibilities, pooled_possibility, possibility_details
from hrasim.model.disagreements import Disagreement, HasExperts
from hrasim.model.evaluation import FORCED, Evaluation, Merge
from hrasim.model.levers import HasLevers, Lever
from hrasim.model.logic import BooleanFunction, HasLogic, LogicGate
from hrasim.model.part import Account, Detail, Intermediates, Part, Published, Variant
from hrasim.model.quantity import Quantity
from hrasim.model.scenario import Scenario
from hrasim.model.situation_details import mean_details, share_details
from hrasim.model.steps import Forcing, HasForcedSteps
from hrasim.parts.tasks.context_layers import Layers
from hrasim.parts.tasks.disagreements import disagreement, is_disputed
from hrasim.parts.tasks.effects_as_shares import effects_that_weigh
from hrasim.parts.tasks.forced_steps import Branch, Path, heps_above, paths_to_leaves
from hrasim.parts.tasks.gates import SUM_GATE, TaskGate, multiplier_of
from hrasim.parts.tasks.repeated_events import find_repeats
from hrasim.parts.tasks.scenario_pairing import Depths, numbers_together
from hrasim.parts.tasks.task import Judgements, Task
from hrasim.parts.tasks.variants import automatic_variants
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.conditional_scores import PlacedNumber
from hrasim.uncertainty.distributions import Number, corners_of_possibility
from hrasim.uncertainty.factor_inventory import FactorInventory
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import Formula, formulas_among
from hrasim.uncertainty.inputs import Belief, ColumnOrName, Inputs
from hrasim.uncertainty.random_numbers import RandomNumbers
from hrasim.uncertainty.shares import PerEncounter
from hrasim.uncertainty.situations import Situations


@dataclass(frozen=True, eq=False)
class Trees(Part, HasLevers, HasForcedSteps, HasExperts, HasLogic):
    method: Method
    panel: Judgements
    layers: Layers
    tasks: Mapping[str, Task]
    """Every task comes before its steps."""
    roots: tuple[str, ...]
    situations: Situations
    therp_levels: Mapping[str, float]
    effects: tuple[Effect, ...] = ()
    may_read_formulas: bool = False
    """Whether its keys hold any formula, so that it is worth asking the method."""

    @cached_property
    def contexts(self) -> dict[str, Context]:
        """The context of each leaf that the method assesses."""
        return {
            name: context
            for name, context in self._contexts_of_all_tasks.items()
            if self.tasks[name].uses_method
        }

    @cached_property
    def _contexts_of_all_tasks(self) -> dict[str, Context]:
        return self.layers.contexts(self.tasks, self.roots, self._depths)

    @cached_property
    def _depths(self) -> Depths:
        depths: dict[str | None, int] = {None: 0} | dict.fromkeys(self.roots, 1)
        for name, task in self.tasks.items():
            depths |= dict.fromkeys(task.steps, depths[name] + 1)
        return depths

    @property
    def replaces_assessments(self) -> bool:
        return self.layers.has_changes

    def following(self, random_numbers: RandomNumbers) -> Trees:
        before = self.layers.random_numbers
        is_paired = (
            random_numbers.in_baseline == before.in_baseline
            and random_numbers.in_combined == before.in_combined
        )
        if is_paired or not self.replaces_assessments:
            return self
        layers = dataclasses.replace(self.layers, random_numbers=random_numbers)
        return dataclasses.replace(self, layers=layers)

    def assessed_together(self) -> Iterator[list[PlacedNumber]]:
        for context in dict.fromkeys(self._contexts_of_all_tasks.values()):
            yield from numbers_together(context.assessed, self.method.conditions, self._depths)

    @property
    def method_steps(self) -> list[Any]:
        """What the method read from each step that it assesses."""
        return [
            task.step for task in self.tasks.values() if task.step is not None and not task.joined
        ]

    def leaves(self, task: str) -> Iterator[str]:
        """Yield the leaves that are written under a task. A branch that is assessed whole is one leaf."""
        if not self.tasks[task].joined:
            yield task
        else:
            for step in self.tasks[task].steps:
                yield from self.leaves(step)

    @cached_property
    def repeats(self) -> dict[str, str]:
        return find_repeats(self.tasks)

    @cached_property
    def functions(self) -> dict[str, BooleanFunction]:
        """The tasks that need a decision diagram: those that meet an event twice, or a negation."""
        negating = (n for n, task in self.tasks.items() if task.gate and not task.gate.is_coherent)
        names = dict.fromkeys([*self.repeats, *negating])
        gate_of = functools.cache(self.logic_gate)
        return {name: BooleanFunction.of(name, gate_of) for name in names}

    def logic_gate(self, name: str) -> LogicGate | None:
        task = self.tasks[name]
        return task.gate.logic(task.joined) if task.gate else None

    def why_not_boolean(self, name: str, may_be_multiplied: bool = False) -> str:
        task = self.tasks[name]
        if task.gate and not task.gate.is_boolean:
            relation, dependence, _ = task.gate
            return f"is {relation} with {dependence} dependence. Give it dependence: none."
        if dependent := [step for step in task.steps if self.tasks[step].dependence]:
            return (
                f"has a therp_dependence on {quoted(dependent[0])}. Put that step and the one before "
                "it in a branch of their own, or remove it."
            )
        if name in self.multiplied and not may_be_multiplied:
            return "an effect multiplies. Multiply its leaves instead."
        return ""

    def _reads(self, name: str) -> tuple[str, ...]:
        """Return the tasks whose HEPs this one's is worked out from."""
        return self.functions[name].events if name in self.functions else self.tasks[name].joined

    @cached_property
    def review(self) -> Review:
        contexts = set(self.contexts.values())
        return self.method.review(
            Usage(self.panel.experts, self.method_steps, contexts, self._questions)
        )

    @cached_property
    @np.errstate(all="ignore")
    def _questions(self) -> list[Question[Any]]:
        """The questions on which the panel is pooled, found by assessing every step on stand-in numbers."""
        if not self.panel.experts:
            return []
        source = FactorInventory()
        panel = self._new_panel(source)
        inputs = self._new_inputs(source, lambda *arguments: 0.5, panel, ())
        for task in self.tasks.values():
            if not task.joined:
                self._assess_leaf(task, inputs)
        return list(panel.asked.values())

    @property
    def pools_possibilities(self) -> bool:
        return any(map(are_possibilities, self._questions))

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            name: Quantity(
                name, task.title, reads=self._reads(name), formulas=self._formulas_of(task)
            )
            for name, task in self.tasks.items()
        }

    @np.errstate(all="ignore")
    def _formulas_of(self, task: Task) -> tuple[Formula, ...]:
        """Return the formulas that a task reads, found by assessing it on stand-in numbers."""
        numbers: list[Number] = []

        def noted(number: Number, factor: Factor, column: ColumnOrName = None) -> Value:
            numbers.append(number)
            return 0.5

        if self.may_read_formulas:
            inputs = self._new_inputs(Inputs(), noted, self._point_panel, self._effects_at[task.id])
            multiplier_of(task.id, inputs)
            if not task.joined:
                self._assess_leaf(task, inputs)
        return formulas_among(numbers)

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        task, task_gate = self.tasks[name], self._task_gate(name, values)
        if name in self.functions:
            return task_gate.finished(self.functions[name].probability(values))
        if task.gate:
            forced = values.kept.get(FORCED)
            heps = []
            for step in task.joined:
                hep = values.uncapped(step)
                heps.append(hep if step == forced else task_gate.read(step, hep))
            return task_gate.finished(task_gate.join(*heps))
        return task_gate.finished(self._outcome(name, values).hep)

    def _assess_leaf(self, leaf: Task, inputs: ScenarioInputs) -> Outcome:
        """Return a leaf's HEP before any multiplier: from the method, from the experts, or as given."""
        if leaf.hep is None:
            return self.method.assess(inputs, leaf.step, self.contexts[leaf.id])
        factor = Factor(f"hep/{leaf.id}", "hep", f"Given HEP: {leaf.title}")
        if isinstance(leaf.hep, Question):
            if are_possibilities(leaf.hep):
                return pooled_possibility(inputs, leaf.hep, factor)
            return Outcome(pooled_hep(inputs, leaf.hep, factor))
        corners = corners_of_possibility(leaf.hep)
        return Outcome(inputs.number(leaf.hep, factor), lambda: possibility_details(corners))

    def _task_gate(self, name: str, values: Evaluation) -> TaskGate:
        """Return a task's gate, with its multiplier and its steps' dependences in this evaluation."""
        task, dependences = self.tasks[name], {}
        if task.joined:
            for step in task.steps:
                if self.tasks[step].dependence:
                    dependences[step] = self._dependence(self.tasks[step], values)
        return TaskGate(task.gate, multiplier_of(name, self._inputs(values, name)), dependences)

    def _dependence(self, step: Task, values: Evaluation) -> Value:
        """Return a step's THERP dependence on the step before it, from 0 to 1."""
        assert step.dependence
        levels = self.therp_levels
        name, title = f"tasks/{step.id}/therp_dependence", f"Dependence of {step.title}"
        factor = Factor(name, "dependence", title, levels=tuple(levels))
        belief = Belief(tuple(step.dependence.get(level, 0.0) for level in levels))
        return values.inputs.level(belief, list(levels.values()), factor)

    def _outcome(self, name: str, values: Evaluation) -> Outcome:
        """Return a leaf's outcome, which is worked out once in an evaluation."""
        if (self, name) not in values.kept:
            values.kept[self, name] = self._assess_leaf(
                self.tasks[name], self._inputs(values, name)
            )
        return values.kept[self, name]

    def _inputs(self, values: Evaluation, task: str | None = None) -> ScenarioInputs:
        """Return what the method works from at a task, or for the whole study.

        Tasks that the same effects reach share one object, and so all that a method remembers in
        it.
        """
        effects = () if task is None else self._effects_at[task]
        if (self, effects) not in values.kept:
            values.kept[self, effects] = self._new_inputs(
                values.inputs, values.number, self._panel(values), effects
            )
        return values.kept[self, effects]

    def _new_inputs(
        self, source: Inputs, number: NumberReader, panel: Panel, effects: tuple[int, ...]
    ) -> ScenarioInputs:
        """Return inputs for the method. `effects` has the places of those that reach the task."""
        reaching = [self.effects[k] for k in effects]
        return ScenarioInputs(
            source,
            number,
            panel,
            self.method.options,
            reaching,
            self.situations,
            self._effects_that_weigh,
        )

    @cached_property
    def _effects_that_weigh(self) -> set[str]:
        return effects_that_weigh(self.effects, self.contexts.values())

    def _panel(self, values: Evaluation) -> Panel:
        """Return the panel of one evaluation, which is made once."""
        if self not in values.kept:
            values.kept[self] = self._new_panel(values.inputs)
        return values.kept[self]

    @cached_property
    def _point_panel(self) -> Panel:
        return self._new_panel(Inputs())

    def _new_panel(self, source: Inputs) -> Panel:
        general = {
            name: assessed.assessment.question
            for name, assessed in self.panel.layer.assessed.items()
            if isinstance(assessed.assessment, Pooled)
        }
        options = self.method.options
        return Panel(
            self.panel.experts, general, source, options.pooling, options.weight_concentration
        )

    @cached_property
    def _effects_at(self) -> dict[str, tuple[int, ...]]:
        """For each task, the places of the effects that reach it."""
        reaches = [self.reach(effect) for effect in self.effects]
        return {
            name: tuple(k for k, reached in enumerate(reaches) if name in reached)
            for name in self.tasks
        }

    def reach(self, effect: Effect) -> set[str]:
        """Return the tasks that an effect acts on. A multiplier acts only on those that it names."""
        if effect.multiplier:
            return set(effect.tasks or ())
        return self.under(effect.tasks or self.roots)

    def under(self, tasks: Iterable[str]) -> set[str]:
        """Return these tasks, and all the steps under them."""
        names = set()
        for task in tasks:
            names.add(task)
            names |= self.under(self.tasks[task].steps)
        return names

    @cached_property
    def multiplied(self) -> set[str]:
        """The tasks whose HEP some effect multiplies."""
        return {task for effect in self.effects if effect.multiplier for task in self.reach(effect)}

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        can_pass_one = self.tasks[name].gate in (None, SUM_GATE) or name in self.multiplied
        return super().peak(name, values, merge) if can_pass_one else 0.0

    def capped_beneath(self, name: str) -> Iterable[str]:
        if self.tasks[name].gate != SUM_GATE or name in self.multiplied:
            return super().capped_beneath(name)
        # A sum is at least as great as any leaf in it.
        return [step for step in self.tasks[name].joined if self.quantities[step].made_from]

    def situation_shares(self, values: Evaluation) -> Mapping[str, Value]:
        return self._inputs(values).situation_shares if self.situations.by_name else {}

    def intermediates(self, name: str | None, values: Evaluation) -> Intermediates:
        shares = self.situation_shares(values)
        if name is None:
            return Intermediates(
                lambda: [
                    *self.review.details(self._inputs(values)),
                    *share_details(self.situations, shares),
                    *self._totals(values),
                ],
                lambda: share_details(self.situations, shares),
            )
        outcome = self._outcome(name, values) if not self.tasks[name].joined else Outcome(0.0)
        context = self._contexts_of_all_tasks[name]
        if self.tasks[name].joined and len(context.assessed) == len(self.method.conditions):
            outcome = Outcome(
                0.0,
                lambda: self.method.describe(
                    self._inputs(values, name), self.tasks[name].step, context
                ),
            )

        def means() -> list[Detail]:
            return list(mean_details(self.situations, shares, values.per_encounter(name)))

        return Intermediates(
            lambda: [
                *outcome.details(),
                *(detail._replace(name="situation_point") for detail in means()[:1]),
            ],
            lambda: [*outcome.averages(), *means()],
        )

    def _totals(self, values: Evaluation) -> Iterable[Detail]:
        """Return the method's sums over all steps, such as CREAM's cognitive profile."""
        totals: dict[str, Detail] = {}
        for leaf in self.steps:
            if leaf not in self.contexts:
                continue
            for detail in self._outcome(leaf, values).totals(values.value(leaf)):
                so_far = totals[detail.name].values if detail.name in totals else 0.0
                totals[detail.name] = detail._replace(values=np.add(so_far, detail.values))
        return totals.values()

    @property
    def variants(self) -> Iterator[Variant]:
        alternatives = self.review.alternatives if self.contexts else {}
        return automatic_variants(
            self.method.options, alternatives, self.panel.experts, self._questions
        )

    @property
    def conditions(self) -> list[Factor]:
        return [condition.factor for condition in self.method.conditions.values()]

    def condition_named(self, text: str) -> str | None:
        return None if set(text) & set("*?[") else self.method.condition_names.find(text)

    @property
    def account(self) -> Account:
        has_levels = any(
            isinstance(condition, Graded) for condition in self.method.conditions.values()
        )
        review = self.review
        titles = {
            "situation": {
                name: situation.title for name, situation in self.situations.by_name.items()
            }
        }
        return Account(
            review.description,
            [*review.published, *self._published_dependence()],
            self.roots,
            attributes={"mode_rule": rule}
            if (rule := self.contexts and self.method.mode_rule)
            else {},
            has_ignorance=has_levels,
            titles=titles,
        )

    def _published_dependence(self) -> Iterator[Published]:
        used = {level for task in self.tasks.values() for level in task.dependence or ()}
        for level, value in self.therp_levels.items():
            if level in used and value == therp.LEVELS[level]:
                yield Published(f"THERP dependence: {level}", f"{value:.4g}", therp.SOURCE)

    @cached_property
    def steps(self) -> dict[str, str]:
        return {leaf: root for root in self.roots for leaf in self.leaves(root)}

    def forcings(self, values: Evaluation) -> Iterator[tuple[str, Forcing]]:
        def branch_of(name: str) -> Branch:
            diagram = self.functions[name].diagram() if name in self.functions else None
            return Branch(self._task_gate(name, values), self._reads(name), diagram)

        # A step that some task's formula reads acts outside the gates too.
        formulas = (f for quantity in self.quantities.values() for f in quantity.formulas)
        in_formulas = values.scenario.beneath([name for f in formulas for name in f.names])
        paths: dict[str, list[Path]] = {leaf: [] for leaf in self.steps}
        for root in self.roots:
            for leaf, path in paths_to_leaves(self.tasks, root, values.uncapped, branch_of):
                if leaf in paths and leaf not in in_formulas:
                    paths[leaf].append(path)
        for leaf, to_it in paths.items():
            yield leaf, functools.partial(heps_above, leaf, to_it)

    @property
    def has_disagreements(self) -> bool:
        return any(is_disputed(question) for question in self._questions)

    def disagreements(self, values: Evaluation) -> Iterator[Disagreement]:
        panel = self._panel(values)
        for question in filter(is_disputed, list(panel.asked.values())):
            tasks = self.under([question.task] if question.task else self.roots)

            def if_right(
                expert: str, question: Question[Any] = question, tasks: set[str] = tasks
            ) -> Evaluation:
                return values.again(tasks, {self: panel.siding_with(expert, question)})

            yield disagreement(question, panel.experts, if_right)

    def levers(self, baseline: Scenario, headline: Sequence[str]) -> list[Lever]:
        conditions = self.method.conditions if self.contexts else {}
        targets = [(name, condition.title, "cpc") for name, condition in conditions.items()]
        targets += [
            (number, title, "epc")
            for number, title in self.method.levers(self.method_steps).titles.items()
        ]
        return [
            Lever(
                name,
                title,
                kind,
                functools.partial(self._with_lever_moved, name),
                functools.partial(self._caveat, name),
            )
            for name, title, kind in targets
        ]

    def _with_lever_moved(self, target: str, scenario: Scenario, by: float) -> Scenario:
        """Return the scenario with a condition or an EPC moved this fraction of the way to its best or
        worst.
        """
        effect = Effect("improve" if by > 0 else "worsen", target, abs(by), relative=True)
        return scenario.with_part(self, dataclasses.replace(self, effects=(*self.effects, effect)))

    def _caveat(self, target: str, beneath: Collection[str]) -> str:
        """Say why a lever's rank may mislead, for an output with these tasks `beneath` it. Empty if it
        does not.
        """
        if target not in self.method.conditions:
            return ""
        contexts = (context for leaf, context in self.contexts.items() if leaf in beneath)
        is_assessed = [
            assessed in self._assessed_by_name
            for context in contexts
            for assessed in context.assessed[target].in_each_situation
        ]
        caveats = []
        if not all(is_assessed):
            caveats.append(
                "nobody assessed it for some steps" if any(is_assessed) else "nobody assessed it"
            )
        if not self.method.conditions[target].can_be_chosen:
            caveats.append("it can seldom be chosen")
        return ", and ".join(caveats)

    @cached_property
    def _assessed_by_name(self) -> set[Assessed]:
        """All assessments but those that `others` makes."""
        layers = [*self.layers, *(task.layer for task in self.tasks.values())]
        return {assessed for layer in layers for assessed in layer.assessed.values()}
