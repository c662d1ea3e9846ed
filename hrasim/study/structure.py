"""A study once it has been checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.methods.base import Context, Expert, Method
from hrasim.methods.conditions import Assessed, Share
from hrasim.methods.effects import Effect
from hrasim.study.fields import CollisionFields, RunFields
from hrasim.uncertainty.distributions import Number

BASELINE = "baseline"
PER_ENCOUNTER, PER_YEAR = "collision_per_encounter", "collision_per_year"
COLLISION_TITLES = {PER_ENCOUNTER: "Collision per encounter", PER_YEAR: "Collision per year"}


class Layer(NamedTuple):
    """One `context`: what it assesses, and what its `others` would make of each CPC."""

    assessed: Mapping[str, Assessed] = {}
    others: Mapping[str, Assessed] = {}

    def under(self, later: Layer) -> Layer:
        if not later.assessed and not later.others:
            return self
        return Layer({**self.assessed, **later.assessed}, later.others or self.others)


@dataclass(frozen=True)
class Task:
    id: str
    title: str
    layer: Layer
    steps: tuple[str, ...] = ()
    gate: tuple[str, str] | None = None
    hep: Number | None = None
    step: Any = None
    """What the method read from this leaf."""

    @property
    def uses_method(self) -> bool:
        return not self.steps and self.hep is None


@dataclass(frozen=True, eq=False)
class Scenario:
    """The whole study as one scenario has it."""

    name: str
    title: str
    method: Method
    experts: tuple[Expert, ...]
    layer: Layer
    """The panel's and the study's context, which tasks override."""
    tasks: Mapping[str, Task]
    """Every task comes before its steps."""
    roots: tuple[str, ...]
    collision: CollisionFields | None
    override: Layer = field(default_factory=Layer)
    """The scenario's context, which overrides the tasks'."""
    task_overrides: Mapping[str, Layer] = field(default_factory=dict)
    """The contexts that the scenario gives to single tasks, which override all others."""
    effects: tuple[Effect, ...] = ()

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

    @property
    def has_shares(self) -> bool:
        contexts = set(self.contexts.values())
        return any(isinstance(a.assessment, Share) for c in contexts for a in c.assessed.values())

    def assessed_conditions(self, output: str) -> dict[str, set[bool]]:
        """For the steps under an output, whether something other than `others` assesses each."""
        layers = [self.layer, self.override, *self.task_overrides.values()]
        layers += [task.layer for task in self.tasks.values()]
        by_name = {assessed for layer in layers for assessed in layer.assessed.values()}
        task = self.collision.own_ship if self.collision and output in COLLISION_TITLES else output
        contexts = {self.contexts[leaf] for leaf in self.leaves(task) if leaf in self.contexts}
        return {n: {c.assessed[n] in by_name for c in contexts} for n in self.method.conditions}

    def leaves(self, task: str) -> Iterator[str]:
        if not self.tasks[task].steps:
            yield task
        for step in self.tasks[task].steps:
            yield from self.leaves(step)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked study, from `load_study`. It cannot be changed."""

    title: str
    warnings: tuple[str, ...]
    _scenarios: Mapping[str, Scenario]
    _run: RunFields
    _document: str
    """The study as JSON, with overrides applied and sheets read in."""
    _saved_arguments: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For a study from a saved result: its analysis, and the arguments that this had."""

    @property
    def scenarios(self) -> tuple[str, ...]:
        """The names of the scenarios, with `baseline` first."""
        return tuple(self._scenarios)

    @property
    def outputs(self) -> tuple[str, ...]:
        """Every task's id, then the collision outputs."""
        baseline = self._scenarios[BASELINE]
        return (*baseline.tasks, *(COLLISION_TITLES if baseline.collision else ()))

    @property
    def headline(self) -> tuple[str, ...]:
        """`collision_per_year`, or else the top-level tasks."""
        baseline = self._scenarios[BASELINE]
        return (PER_YEAR,) if baseline.collision else baseline.roots

    def __repr__(self) -> str:
        return (
            f"<Study {self.title!r}: {len(self.outputs)} outputs, {len(self.scenarios)} scenarios>"
        )
