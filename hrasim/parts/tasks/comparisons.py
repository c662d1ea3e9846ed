"""Hand the study's top-level `comparisons` to the steps that they name."""

from hrasim.errors import unknown
from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.names import parse_id, without_point_zero
from hrasim.parts.tasks.outline import Outline


def hand_out_comparisons(entry: Entry, outline: Outline) -> None:
    """Add each top-level comparison to those of the step that it names, in the outline's entries."""
    by_task: dict[str, list[Entry]] = {}
    example = "[{task: 1.5, more: 15, less: 2, grades: [3, 4]}]"
    for element in entry.elements(example):
        name = element["task"].parse(parse_id)
        if name and name not in outline.entries and without_point_zero(name) in outline.entries:
            name = without_point_zero(name)
        if name in outline.entries:
            by_task.setdefault(name, []).append(element)
        elif name is not None:
            element["task"].fail(unknown("task", name, outline.entries))
    for name, elements in by_task.items():
        task = outline.entries[name]
        on_step = task["comparisons"]
        comparisons = PlacedList(on_step.value if on_step.elements(example) else [])
        for element in elements:
            comparison = Placed(element.value)
            del comparison["task"]
            comparisons.add(comparison, element.place)
        if isinstance(task.value, dict):
            outline.entries[name] = task.holding(Placed(task.value))
            outline.entries[name].value.put("comparisons", comparisons, elements[0].place)
