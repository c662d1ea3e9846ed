"""Read the shape of the task trees."""

import functools
import graphlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hrasim import limits
from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.names import Names, ids_and_titles, parse_id, without_point_zero
from hrasim.parts import collision
from hrasim.parts.tasks.keys import RepeatFields

_EXAMPLE = "[{id: lookout, failure: O3}]"
REPEATED_EVENT = (
    "If these are different events, give each its own id. If they are one event, write it once, and "
    "put same_as with its id wherever it is met again. A copy under a new id would count as "
    "independent of it, and give a wrong HEP."
)


@dataclass
class Outline:
    """The shape of the trees, which no scenario changes. Every task comes before its steps."""

    roots: tuple[str, ...] = ()
    entries: dict[str, Entry] = field(default_factory=dict)
    steps: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The steps that are written under each task."""
    members: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Each task's steps, and in their places among them those that it meets again by `same_as`."""
    step_fields: tuple[type[Fields], ...] = ()
    """The step keys of every method in the study."""

    @functools.cached_property
    def names(self) -> Names:
        """The ways to name a task: by its id, or by its title if no other has the same."""
        tasks = [(name, entry["title"].value) for name, entry in self.entries.items()]
        return ids_and_titles("task", tasks)

    @functools.cached_property
    def _parents(self) -> dict[str, str]:
        return {step: name for name, steps in self.steps.items() for step in steps}

    def entries_above(self, name: str) -> Iterator[Entry]:
        """Yield the tasks that one is written under, the nearest first."""
        while name in self._parents:
            name = self._parents[name]
            yield self.entries[name]

    @property
    def ids(self) -> dict[str, Entry]:
        """The entries, but for those that go by their path for want of an id of their own."""
        return {
            name: entry
            for name, entry in self.entries.items()
            if name != entry.path or entry["id"].value == name
        }


def read_outline(entry: Entry, step_fields: tuple[type[Fields], ...] = ()) -> Outline | None:
    outline = Outline(step_fields=step_fields)

    # Each `same_as`, with its parent's members and its place among them, to fill in at the end.
    repeats: list[tuple[Entry, list[str], int]] = []
    members: dict[str, list[str]] = {}

    def visit(tasks: Entry, depth: int, siblings: list[str]) -> tuple[str, ...]:
        if tasks.value == []:
            tasks.fail(f"the list is empty. Give at least one task, as in {_EXAMPLE}.")
        ids = []
        for task in tasks.elements(_EXAMPLE):
            if depth > limits.TREE_DEPTH:
                where = f" at {task.place}" if task.place else ""
                raise Invalid(
                    f"a tree passes the limit of {limits.TREE_DEPTH} deep{where}. Flatten it."
                )
            if len(outline.entries) == limits.TASKS:
                raise Invalid(f"the study passes the limit of {limits.TASKS:,} tasks. Split it.")
            if isinstance(task.value, dict) and "same_as" in task.value:
                if depth == 1:
                    task["same_as"].fail(
                        "only a step can be met again. Put this under a task's steps."
                    )
                repeats.append((task, siblings, len(siblings)))
                siblings.append("")
                continue
            name = unique_id(task, outline.entries, REPEATED_EVENT)
            if name in collision.OUTPUTS:
                task["id"].fail(f"'{name}' is the name of a collision output. Choose another id.")
            outline.entries[name] = task if name == task.path else task.at(f"tasks/{name}")
            outline.steps[name] = visit(
                outline.entries[name]["steps"], depth + 1, members.setdefault(name, [])
            )
            ids.append(name)
            siblings.append(name)
        return tuple(ids)

    roots = entry.parse(lambda _: visit(entry, 1, []))
    if roots is None:
        return None
    outline.roots = roots
    for repeat, siblings, place in repeats:
        if "hep" in repeat.value:
            repeat["hep"].fail("a repeat has the HEP of the step that it names. Remove this one.")
        elif fields := repeat.read(RepeatFields):
            siblings[place] = _task_repeated(repeat, fields.same_as, outline)
    outline.members = {name: tuple(filter(None, siblings)) for name, siblings in members.items()}
    if repeats and not _check_loops_and_depth(outline, entry):
        return None
    return outline


def _task_repeated(repeat: Entry, name: str, outline: Outline) -> str:
    """Return the id of the task that a `same_as` names, or an empty string if there is none."""
    for spelling in (name, without_point_zero(name)):
        if spelling in outline.entries:
            return spelling
    repeat["same_as"].fail(unknown("task", name, outline.entries))
    return ""


def _check_loops_and_depth(outline: Outline, entry: Entry) -> bool:
    """Check that `same_as` makes no loop, and no tree too deep. Return whether all is well."""
    depths: dict[str, int] = {}
    try:
        for name in graphlib.TopologicalSorter(outline.members).static_order():
            depths[name] = 1 + max((depths[member] for member in outline.members[name]), default=0)
    except graphlib.CycleError as error:
        loop = error.args[1][:0:-1]
        outline.entries[loop[0]].fail(
            f"through same_as, {listed(map(quoted, loop))} would be among its own steps. Break the loop."
        )
        return False
    if max(depths.values(), default=0) > limits.REFERENCE_DEPTH:
        entry.fail(
            f"through same_as, a tree passes the limit of {limits.REFERENCE_DEPTH} deep. Flatten it."
        )
        return False
    return True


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
