"""Replace a `{file: ...}` that stands inside one expert or one task with what its sheet holds."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.names import parse_id
from hrasim.methods.base import Method
from hrasim.methods.heart.names import epc_names
from hrasim.sheets.layouts import comparisons, influence
from hrasim.sheets.layouts.references import is_reference, open_reference


def read_matrices(study: Entry, folder: Path, method: Callable[[], Method | None]) -> None:
    """Changes `study.value`, but nothing inside it, since aliases may share that."""
    if isinstance(study["experts"].value, list):
        study.value["experts"] = _with_each_changed(
            study["experts"], lambda expert: _with_influence(expert, folder, method)
        )
    reader = _MatrixReader(folder, study["experts"].value)
    if isinstance(study["tasks"].value, list):
        study.value["tasks"] = _with_each_changed(study["tasks"], reader.task)
    if isinstance(study["scenarios"].value, dict):
        study.value["scenarios"] = _with_each_changed(study["scenarios"], reader.scenario)


def _with_each_changed(entry: Entry, change: Callable[[Entry], Any]) -> Any:
    """A copy of a list or mapping, with each of its values changed."""
    copy: Any = PlacedList(entry.value) if isinstance(entry.value, list) else Placed(entry.value)
    keys = range(len(copy)) if isinstance(copy, list) else list(copy)
    for key in keys:
        if isinstance(copy[key], dict):
            copy[key] = change(entry[key])
    return copy


def _id_of(entry: Entry) -> str:
    """Return a task's or expert's id. If it is bad, which is reported later, its key stands in."""
    try:
        return parse_id(entry["id"].value)
    except Invalid:
        return entry.path.rpartition("/")[2]


def _with_influence(expert: Entry, folder: Path, read_method: Callable[[], Method | None]) -> Any:
    name = _id_of(expert)
    entry = expert.at(f"experts/{name}")["influence"]
    method = read_method() if is_reference(entry.value) else None
    if method is None:
        return expert.value
    conditions = method.condition_names
    sheet = open_reference(entry, folder, influence.layout(conditions, of_one_expert=True))
    if sheet is None:
        return expert.value
    return Placed(expert.value, {"influence": influence.of_expert(entry, sheet, conditions, name)})


class _MatrixReader:
    """Makes copies of tasks and scenarios, with the matrices of comparisons that they name."""

    def __init__(self, folder: Path, experts: Any) -> None:
        self._folder = folder
        self._panel_size = len(experts) if isinstance(experts, list) else 0
        self._epcs: dict[str, Any] = {}  # of each task, which a scenario's changes may rely on

    def task(self, entry: Entry) -> Any:
        name = _id_of(entry)
        self._epcs[name] = entry["epcs"].value
        task = self._with_comparisons(entry.at(f"tasks/{name}"))
        if isinstance(entry["steps"].value, list):
            return Placed(task, {"steps": _with_each_changed(entry["steps"], self.task)})
        return task

    def scenario(self, entry: Entry) -> Any:
        if not isinstance(entry["tasks"].value, list | dict):
            return entry.value
        return Placed(
            entry.value, {"tasks": _with_each_changed(entry["tasks"], self._with_comparisons)}
        )

    def _with_comparisons(self, task: Entry) -> Any:
        entry = task["comparisons"]
        if not is_reference(entry.value):
            return task.value
        written = task["epcs"].holding(task["epcs"].value or self._epcs.get(_id_of(task)))
        if not isinstance(written.value, list):
            entry.fail("these need epcs as a list, such as [2, 15], with no APOAs given.")
            return task.value
        numbers = [element.parse(epc_names().parse) for element in written.elements("")]
        epcs = epc_names(tuple(number for number in numbers if number))
        sheet = open_reference(entry, self._folder, comparisons.matrix_layout(epcs))
        if sheet is None:
            return task.value
        found = comparisons.from_matrices(entry, sheet, epcs, self._panel_size)
        return Placed(task.value, {"comparisons": found})
