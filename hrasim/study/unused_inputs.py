"""Find the assessments and the experts' answers that reach no step, since others override them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.format.names import squashed
from hrasim.format.paths import id_of, item_key, tasks_in
from hrasim.methods.conditions import Pooled
from hrasim.model.model import Model
from hrasim.parts.tasks.keys import JUDGED_KEYS
from hrasim.parts.tasks.trees import Trees

PathKeys = tuple[str, ...]
"""The keys that lead to an input. Every task, however deep, is directly under `tasks`."""


def unused_inputs(model: Model) -> set[PathKeys]:
    """Return the paths of the assessments and answers that no scenario uses."""
    parts = dict.fromkeys(part for scenario in model.scenarios.values() for part in scenario.parts)
    all_trees = [part for part in parts if isinstance(part, Trees)]
    if not all_trees:
        return set()
    used = {path for trees in all_trees for path in _used_paths(trees)}
    written = _written_paths(json.loads(model.document), all_trees[0])
    return {route for route, path in written if path not in used}


def _used_paths(trees: Trees) -> Iterator[str]:
    of_scenario = {
        assessed
        for layer in (trees.layers.scenario, *trees.layers.scenario_tasks.values())
        for assessed in layer.assessed.values()
    }
    for context in set(trees.contexts.values()):
        for whole in context.assessed.values():
            for assessed in whole.in_each_situation:
                if isinstance(assessed.assessment, Pooled):
                    answers = assessed.assessment.question.answers.values()
                    yield from (answer.value.column.name for answer in answers)
                elif assessed not in of_scenario:
                    yield assessed.column.name
    parents = {step: name for name, task in trees.tasks.items() for step in task.steps}
    for question in trees._questions:
        key = question.name.removeprefix(f"tasks/{question.task}/").partition("/")[0]
        for expert in question.answers:
            if key in ("influence", "factors"):
                yield f"experts/{expert}/{key}"
            task = question.task
            while task is not None:  # A step inherits what an expert says of its branch.
                yield f"experts/{expert}/tasks/{task}/{key}"
                task = parents.get(task)


def _written_paths(document: Mapping[str, Any], trees: Trees) -> Iterator[tuple[PathKeys, str]]:
    """Yield each input's route as it is spelt, and its path with ids in place of other names."""

    def in_context(owner: Any, route: PathKeys, prefix: str) -> Iterator[tuple[PathKeys, str]]:
        for key in (owner or {}).get("context") or {}:
            if condition := trees.method.condition_names.find(key):
                yield (*route, "context", key), f"{prefix}context/{condition}"

    yield from in_context(document, (), "")
    for _, written in tasks_in(document):
        if name := id_of(written):
            yield from in_context(written, ("tasks", name), f"tasks/{name}/")
    for name, situation in (document.get("situations") or {}).items():
        yield from in_context(situation, ("situations", name), f"situations/{name.strip()}/")
    ids = {squashed(task.title): name for name, task in trees.tasks.items()}
    ids |= {squashed(name): name for name in trees.tasks}
    for place, expert in enumerate(document.get("experts") or []):
        route = ("experts", item_key(expert, place))
        prefix = f"experts/{route[1]}/"
        yield from in_context(expert, route, prefix)
        for key in ("influence", "factors"):
            if expert.get(key):
                yield (*route, key), f"{prefix}{key}"
        for spelling, judgement in (expert.get("tasks") or {}).items():
            task = spelling if spelling in trees.tasks else ids.get(squashed(spelling))
            if task is None:
                continue
            yield from in_context(judgement, (*route, "tasks", spelling), f"{prefix}tasks/{task}/")
            for key in ("hep", *JUDGED_KEYS):
                if key in (judgement or {}):
                    yield (*route, "tasks", spelling, key), f"{prefix}tasks/{task}/{key}"
