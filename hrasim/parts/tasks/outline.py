"""Read the shape of the task trees, and each task in them."""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.methods.base import Method
from hrasim.parts import collision
from hrasim.parts.tasks.contexts import read_layer
from hrasim.parts.tasks.keys import STEP_FIELDS, STEP_KEYS, task_fields
from hrasim.parts.tasks.task import Judged, Layer, Task
from hrasim.reading.entries import Entry, Invalid
from hrasim.reading.names import Names, parse_id, squashed

_EXAMPLE = "[{id: lookout, failure: O3}]"
REPEATED_EVENT = (
    "If these are different events, give each its own id. If they are one event, a copy under a "
    "new id would count as independent of it, and give a wrong HEP. Write it once instead, outside "
    "the branches that share it: (X or A) and (X or B) is X or (A and B), and (X and A) or "
    "(X and B) is X and (A or B), with serial for 'or', parallel for 'and', and dependence: none."
)


@dataclass
class Outline:
    """The shape of the trees, which no scenario changes. Every task comes before its steps."""

    roots: tuple[str, ...] = ()
    entries: dict[str, Entry] = field(default_factory=dict)
    steps: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @functools.cached_property
    def names(self) -> Names:
        """A task may go by its title too, if no other has the same."""
        titles = {
            name: str(e["title"].value) for name, e in self.entries.items() if e["title"].given
        }
        uses = Counter(map(squashed, titles.values()))
        return Names(
            "task", self.entries, {t: n for n, t in titles.items() if uses[squashed(t)] == 1}
        )

    @property
    def ids(self) -> dict[str, Entry]:
        """The entries, but for those that go by their path for want of an id of their own."""
        return {
            name: entry
            for name, entry in self.entries.items()
            if name != entry.path or entry["id"].value == name
        }


def read_outline(entry: Entry) -> Outline | None:
    outline = Outline()

    def visit(tasks: Entry, depth: int) -> tuple[str, ...]:
        if tasks.value == []:
            tasks.fail(f"the list is empty. Give at least one task, as in {_EXAMPLE}.")
        ids = []
        for task in tasks.elements(_EXAMPLE):
            if depth > limits.TREE_DEPTH:
                raise Invalid(f"a tree passes the limit of {limits.TREE_DEPTH} deep. Flatten it.")
            if len(outline.entries) == limits.TASKS:
                raise Invalid(f"the study passes the limit of {limits.TASKS:,} tasks. Split it.")
            name = unique_id(task, outline.entries, REPEATED_EVENT)
            if name in collision.OUTPUTS:
                task["id"].fail(f"'{name}' is the name of a collision output. Choose another id.")
            outline.entries[name] = task if name == task.path else task.at(f"tasks/{name}")
            outline.steps[name] = visit(outline.entries[name]["steps"], depth + 1)
            ids.append(name)
        return tuple(ids)

    roots = entry.parse(lambda _: visit(entry, 1))
    if roots is None:
        return None
    outline.roots = roots
    return outline


def unique_id(entry: Entry, taken: dict[str, Entry], advice: str = "Give each its own id.") -> str:
    """The entry's id. One that is missing or taken gives way to the entry's path."""
    try:
        name = parse_id(entry["id"].value)
    except Invalid:
        return entry.path  # Reading the fields reports it.
    if name not in taken:
        return name
    entry["id"].fail(duplicate_id(name, taken[name]["id"].place, advice))
    return entry.path


def duplicate_id(name: str, first_place: str, advice: str) -> str:
    also = f", also on {first_place}" if first_place else ""
    message = f"duplicate id {quoted(name)}{also}. {advice}"
    if re.fullmatch(r"\d+\.\d+", name):
        message += f" If this was typed as {name}0, it has been stored as a number: make it text."
    return message


def read_task(
    name: str,
    entry: Entry,
    steps: tuple[str, ...],
    method: Method | None,
    judged: Judged,
) -> Task:
    """Without a method, only what all methods share is checked."""
    fields = entry.read(task_fields(*([method.step_fields] if method else STEP_FIELDS)))
    layer = judged.layer.under(read_layer(entry["context"], method, name)) if method else Layer()
    if fields is None:
        return Task(name, name, layer, steps, hep=0.0)
    title = fields.title or name
    if entry["steps"].given:
        _refuse(entry, ["hep", *STEP_KEYS], "a task with steps takes its HEP from them")
        for key, choices in [
            ("relation", "serial or parallel"),
            ("dependence", "high, low or none"),
        ]:
            if not entry[key].given:
                entry[key].fail(f"a task with steps needs this. Give {choices}.")
        return Task(name, title, layer, steps, (str(fields.relation), str(fields.dependence)))
    _refuse(entry, ["relation", "dependence"], "this task has no steps to join")
    written = [key for key in ("hep", *STEP_KEYS) if entry[key].given]
    _check_judgements(entry, written, judged)
    if entry["hep"].given or (judged.hep and not written):
        _refuse(entry, STEP_KEYS, "this step has a given hep")
        if layer.assessed or layer.others:
            entry["context"].warn("ignored, since no context changes a given hep.")
        return Task(name, title, layer, hep=(fields.hep or 0.0) if written else judged.hep)
    step = method.read_step(entry, fields, judged.experts) if method else None
    return Task(name, title, layer, step=step)


def _check_judgements(entry: Entry, written: list[str], judged: Judged) -> None:
    """What is written on a step wins over what the experts say of it."""
    keys = sorted({key for expert in judged.experts if expert.weight for key in expert.step})
    if judged.hep and keys and not written:
        entry.fail(
            f"the experts give this step both a hep and a {keys[0]}, which cannot be pooled. "
            "Keep one kind of judgement."
        )
    ignored = [key for key in keys if key in written or "hep" in written]
    ignored += ["hep"] if judged.hep and written else []
    if ignored and not entry.path.startswith("scenarios/"):
        entry.warn(
            f"the experts' {listed(ignored)} was ignored, since the step has its own {written[0]}."
        )


def _refuse(entry: Entry, keys: Sequence[str], reason: str) -> None:
    if found := [key for key in keys if entry[key].given]:
        entry[found[0]].fail(
            f"{reason}, so {listed(found)} would be ignored. Keep one or the other."
        )
