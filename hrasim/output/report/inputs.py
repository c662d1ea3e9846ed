"""The study inside a result, laid out for a reader."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hrasim.output.table import Table
from hrasim.reading.plain import inline, inline_entries
from hrasim.results.about import About
from hrasim.results.inputs import WrittenStudy

_GATES = {
    ("serial", "high"): "the worst step",
    ("serial", "low"): "the sum of its steps",
    ("serial", "none"): "any of its independent steps",
    ("parallel", "high"): "the best step",
    ("parallel", "low"): "the product of its steps",
    ("parallel", "none"): "the product of its steps",
}
_STRUCTURE = ("id", "title", "steps", "relation", "dependence", "at_least")


class TreeRow(NamedTuple):
    depth: int
    id: str
    title: str
    description: str


def tree_rows(tasks: list[dict[str, Any]], depth: int = 0) -> Iterator[TreeRow]:
    for task in tasks:
        if "same_as" in task:
            yield TreeRow(
                depth, str(task["same_as"]).strip(), str(task.get("title") or ""), "met again"
            )
            continue
        parts = [
            inline_entries({key: value for key, value in task.items() if key not in _STRUCTURE})
        ]
        if task.get("steps") and task.get("at_least"):
            parts = [f"a vote: fails if {task['at_least']} of its steps do", *parts]
        elif task.get("steps") and task.get("relation"):
            relation, dependence = (
                str(task.get(key)).strip().lower() for key in ("relation", "dependence")
            )
            meaning = _GATES.get((relation, dependence))
            parts.insert(
                0, f"{relation}, dependence {dependence}" + (f": {meaning}" if meaning else "")
            )
        yield TreeRow(
            depth,
            str(task["id"]).strip(),
            str(task.get("title") or ""),
            "; ".join(filter(None, parts)),
        )
        yield from tree_rows(task.get("steps") or [], depth + 1)


def input_tables(about: About) -> Iterator[Table]:
    study = WrittenStudy(about)
    if study.quantities:
        yield _quantity_table(study)
    rows = [[path, inline(value)] for path, value in _leaves("", study.sections)]
    if study.declares_headline or study.quantities:
        rows.insert(0, ["headline", ", ".join(about.headline)])
    note = "The analyst's own values."
    if study.tasks:
        note += " Those of single tasks are in the task tree, and are the analyst's too."
    if study.quantities and not study.declares_headline:
        note += " The study names no headline, so this one is the default."
    if rows:
        yield Table("From the study", ["Input", "Value"], rows, note, text_columns=2)
    if about.published:
        header = ["Input", "Value", "Source"]
        yield Table("From published tables", header, about.published, text_columns=3)


def _quantity_table(study: WrittenStudy) -> Table:
    header = ["Quantity", "Title", "Value or formula", "Unit", "Kind", "Better"]
    rows = [
        [name, own.title, inline(own.definition), own.unit, own.kind, own.better]
        for name, own in study.quantities.items()
    ]
    return Table("Quantities", header, rows, text_columns=len(header))


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Splits a value into rows until each is short enough to read."""
    if value is None:
        return
    if not isinstance(value, dict | list) or (path.count("/") >= 1 and len(inline(value)) < 130):
        yield path, value
        return
    if isinstance(value, list):
        value = {
            item.get("id", k) if isinstance(item, dict) else k: item for k, item in enumerate(value)
        }
    for key, item in value.items():
        if key != "id":
            yield from _leaves(f"{path}/{key}".lstrip("/"), item)
