"""Lay the contexts over each other, to find what holds for each step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hrasim.methods.base import Context
from hrasim.methods.conditions import Assessed, Situated
from hrasim.parts.tasks.task import Layer, Task
from hrasim.uncertainty.inputs import Column

_NOTHING = Layer()


@dataclass(frozen=True)
class Layers:
    """Each overrides those before it. The tasks' own come after the situations'."""

    study: Layer
    """With the panel's under it."""
    situations: Mapping[str, Layer] = field(default_factory=dict)
    scenario: Layer = _NOTHING
    scenario_tasks: Mapping[str, Layer] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Layer]:
        yield from (self.study, *self.situations.values(), self.scenario)
        yield from self.scenario_tasks.values()

    def contexts(self, tasks: Mapping[str, Task], roots: Sequence[str]) -> dict[str, Context]:
        """That of every task. One that adds nothing shares its parent's."""
        bases = [self.study.under(own) for _, own in sorted(self.situations.items())]
        situated: dict[tuple[Assessed, ...], Assessed] = {}
        contexts = {}

        def in_all(parts: tuple[Assessed, ...]) -> Assessed:
            if len(set(parts)) == 1:
                return parts[0]
            column = Column("situations", "situations")
            return situated.setdefault(parts, Assessed(Situated(parts), column))

        def resolve(own: Layer, late: Layer) -> Context:
            wholes = (
                base.under(own).under(self.scenario).under(late) for base in bases or [self.study]
            )
            first, *rest = ({**whole.others, **whole.assessed} for whole in wholes)
            names = (name for name in first if all(name in other for other in rest))
            return Context(
                {name: in_all((first[name], *(o[name] for o in rest))) for name in names}
            )

        def visit(task: Task, above: Layer, late_above: Layer, context: Context) -> None:
            own = above.under(task.layer)
            late = late_above.under(self.scenario_tasks.get(task.id, _NOTHING))
            if own is not above or late is not late_above:
                context = resolve(own, late)
            contexts[task.id] = context
            for step in task.steps:
                visit(tasks[step], own, late, context)

        inherited = resolve(_NOTHING, _NOTHING)
        for root in roots:
            visit(tasks[root], _NOTHING, _NOTHING, inherited)
        return contexts
