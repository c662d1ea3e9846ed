"""Lay the contexts over each other, to find what holds for each step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hrasim.methods.base import Context
from hrasim.methods.conditions import Assessed, Situated
from hrasim.parts.tasks.scenario_pairing import Depths, Pairing, on_common_cuts
from hrasim.parts.tasks.task import Layer, Task
from hrasim.uncertainty.random_numbers import AS_NAMED, Column, RandomNumbers

_NOTHING = Layer()
_SITUATIONS = Column("situations", "situations")

_BySituation = dict[str, tuple[Assessed, ...]]
"""Each condition's assessment in each situation. A study with no situations has one."""


def _assessed_at_leaves(
    tasks: Mapping[str, Task], by_task: Mapping[str, _BySituation]
) -> Iterator[Assessed]:
    """Yield the assessments that hold at some leaf, in some situation."""
    at_leaves = (by_task[name] for name, task in tasks.items() if not task.joined)
    distinct = {id(by_situation): by_situation for by_situation in at_leaves}
    for by_situation in distinct.values():
        for parts in by_situation.values():
            yield from parts


@dataclass(frozen=True)
class Layers:
    """A scenario's contexts. Each overrides those before it, and the tasks' own follow the situations'."""

    study: Layer
    """The study's context, laid over the one that the panel gives."""
    situations: Mapping[str, Layer] = field(default_factory=dict)
    scenario: Layer = _NOTHING
    scenario_tasks: Mapping[str, Layer] = field(default_factory=dict)
    random_numbers: RandomNumbers = AS_NAMED

    def __iter__(self) -> Iterator[Layer]:
        yield from (self.study, *self.situations.values(), self.scenario)
        yield from self.scenario_tasks.values()

    @property
    def has_changes(self) -> bool:
        """Whether a scenario assesses anything, for the study or for a task."""
        return any(layer.in_force for layer in (self.scenario, *self.scenario_tasks.values()))

    def contexts(
        self, tasks: Mapping[str, Task], roots: Sequence[str], depths: Depths
    ) -> dict[str, Context]:
        """Return every task's context. A task that adds nothing shares its parent's."""
        by_task = self._resolved(tasks, roots, Pairing(self.random_numbers, depths))
        refined = {}
        if self.has_changes:
            refined = on_common_cuts(_assessed_at_leaves(tasks, by_task))
        situated: dict[tuple[Assessed, ...], Assessed] = {}

        def across_situations(parts: tuple[Assessed, ...]) -> Assessed:
            parts = tuple(refined.get(part, part) for part in parts)
            if len(set(parts)) == 1:
                return parts[0]
            return situated.setdefault(parts, Assessed(Situated(parts), _SITUATIONS))

        contexts: dict[int, Context] = {}
        for by_situation in by_task.values():
            if id(by_situation) not in contexts:
                assessed = {name: across_situations(parts) for name, parts in by_situation.items()}
                contexts[id(by_situation)] = Context(assessed)
        return {name: contexts[id(by_situation)] for name, by_situation in by_task.items()}

    def _resolved(
        self, tasks: Mapping[str, Task], roots: Sequence[str], pairing: Pairing
    ) -> dict[str, _BySituation]:
        """Return what holds at each task, as one object for tasks that add nothing to it."""
        bases = [self.study.under(layer) for _, layer in sorted(self.situations.items())]
        if not bases:
            bases = [self.study]
        by_task = {}

        def in_situation(written: Layer, changes: Layer) -> dict[str, Assessed]:
            before = written.in_force
            after = written.under(self.scenario).under(changes).in_force
            return {name: pairing.replacing(new, before.get(name)) for name, new in after.items()}

        def resolve(of_tasks: Layer, changes: Layer) -> _BySituation:
            each = [in_situation(base.under(of_tasks), changes) for base in bases]
            names = (name for name in each[0] if all(name in other for other in each))
            return {name: tuple(assessed[name] for assessed in each) for name in names}

        def visit(
            task: Task, above: Layer, changes_above: Layer, by_situation: _BySituation
        ) -> None:
            of_tasks = above.under(task.layer)
            changes = changes_above.under(self.scenario_tasks.get(task.id, _NOTHING))
            if of_tasks is not above or changes is not changes_above:
                by_situation = resolve(of_tasks, changes)
            by_task[task.id] = by_situation
            for step in task.steps:
                visit(tasks[step], of_tasks, changes, by_situation)

        inherited = resolve(_NOTHING, _NOTHING)
        for root in roots:
            visit(tasks[root], _NOTHING, _NOTHING, inherited)
        return by_task
