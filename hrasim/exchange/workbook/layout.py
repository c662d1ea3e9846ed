"""From a study's plain data to rows. Each sheet takes what it can hold, and settings take the rest."""

import copy
import functools
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from hrasim.exchange.workbook import topics
from hrasim.exchange.workbook.cells import Keys, cell_for, flattened, path_text
from hrasim.exchange.workbook.topics import Step, Topic
from hrasim.format.phrases import phrase
from hrasim.methods.base import Method
from hrasim.parts.quantities import in_full
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.sheets.layouts import tasks
from hrasim.sheets.layouts.expand import OWN_TABLES

Row = dict[str, str]


class Grid(NamedTuple):
    columns: list[str]
    rows: list[Row]


def sheets_of(document: dict[str, Any], method: Method) -> dict[str, Grid]:
    study = _tidied(document)
    sheets = {topics.TASKS: _tasks(study, method)}
    for topic in topics.TOPICS:
        sheets[topic.sheet] = _topic(study, topic, method)
    sheets |= _own_tables(study)
    sheets |= _settings(study, method)
    return {name: sheets.pop(name) for name in topics.ORDER if name in sheets} | sheets


def _without_nothing(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            k: own if k == "set" else _without_nothing(own)
            for k, own in value.items()
            if own is not None
        }
    return list(map(_without_nothing, value)) if isinstance(value, list) else value


def _tidied(document: dict[str, Any]) -> dict[str, Any]:
    """A copy with short forms written out, and all comparisons in one list."""
    study = copy.deepcopy(document)
    study["scenarios"] = {name: own or {} for name, own in (study.get("scenarios") or {}).items()}
    study = _without_nothing(study)
    del study["format"]
    study["quantities"] = {
        name: dict(in_full(own)) for name, own in study.get("quantities", {}).items()
    }
    for owner in (study, *study["scenarios"].values()):
        if isinstance(owner.get("method"), str):
            owner["method"] = {"name": owner["method"]}
    for scenario in study["scenarios"].values():
        if isinstance(scenario.get("tasks"), list):
            scenario["tasks"] = {str(edit.pop("id")): edit for edit in scenario["tasks"]}
    for _, task in _with_parents(study.get("tasks", [])):
        for comparison in task.pop("comparisons", ()):
            study.setdefault("comparisons", []).append({"task": task["id"], **comparison})
    experts = [str(own["id"]) for own in study.get("experts", ())]
    for comparison in study.get("comparisons", ()):
        if isinstance(comparison["grades"], list) and len(comparison["grades"]) == len(experts):
            comparison["grades"] = dict(zip(experts, comparison["grades"], strict=True))
    return study


def _with_parents(steps: list[Any], parent: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for task in steps:
        yield parent, task
        yield from _with_parents(task.get("steps", []), str(task.get("id")))


def _in_any_way(value: Any, key: str) -> str:
    """Braces are the last resort, for a formula that holds what parts a phrase."""
    is_lone_epc = key == "epcs" and isinstance(value, list) and len(value) == 1
    return (
        phrase(value)
        if is_lone_epc
        else cell_for(value, (key,)) or json.dumps(value, ensure_ascii=False)
    )


def _tasks(study: dict[str, Any], method: Method) -> Grid:
    """Their contexts stay behind, for the sheet Conditions."""
    in_use = {key for fields in step_fields_in(study) for key in fields.model_fields}
    columns = [name for name in tasks.COLUMNS if name in in_use or name not in STEP_KEYS]
    rows, contexts = [], {}
    for parent, task in _with_parents(study.pop("tasks", [])):
        cells = {
            key: str(own) if key == "same_as" else _in_any_way(own, key)
            for key, own in task.items()
            if key in columns and own not in ({}, [])
        }
        rows.append({"parent": parent} | cells)
        if task.get("context"):
            contexts[str(task["id"])] = {"context": task["context"]}
    study["tasks"] = contexts
    first = [name for name in columns if name not in _SELDOM]
    return Grid([*first, *(name for name in _SELDOM if name in columns)], rows)


_SELDOM = ("therp_dependence", "at_least", "same_as", "activity", "source")


def _things(node: Any, route: tuple[Step, ...], row: Row) -> Iterator[tuple[Row, Any, Any]]:
    """Each thing that a route reaches: the cells that name it, its owner, and its key there."""
    step, rest = route[0], route[1:]
    if step.is_optional and rest:
        yield from _things(node, rest, row)
    children = node.get(step.section, ()) if isinstance(node, dict) else ()
    for key in list(children) if isinstance(children, dict) else range(len(children)):
        name = children[key]["id"] if step.is_in_a_list else key
        named = row | {step.column: str(name)} if step.column else row
        if rest and rest[0].is_optional and not rest[1:]:
            yield named, children, key
        yield from _things(children[key], rest, named) if rest else [(named, children, key)]


def _topic(study: dict[str, Any], topic: Topic, method: Method) -> Grid:
    kind, within = topic.series or ("", ())
    series: dict[str, None] = {}
    if kind:
        series = dict.fromkeys(
            method.conditions
            if kind == "conditions"
            else (str(own["id"]) for own in study.get("experts", ()))
        )
    rows = []
    for named, owner, key in list(_things(study, topic.route, {})):
        row, thing = dict(named), owner[key]
        held = (
            functools.reduce(lambda node, own: node.get(own, {}), within, thing) if kind else None
        )
        for name in list(held) if isinstance(held, dict) else ():
            column = (method.condition_names.find(name) if kind == "conditions" else None) or (
                "others" if name.lower() == "others" else name
            )
            row[column], series[column] = _in_any_way(held.pop(name), ""), None  # type: ignore[union-attr]
        for column, path in topic.columns.items():
            *above, last = (key, *path)
            holder = functools.reduce(
                lambda node, own: node[own] if isinstance(node, list) else node.get(own, {}),
                above,
                owner,
            )
            if last in holder and (value := holder.pop(last)) not in ({}, []):
                row[column] = _in_any_way(value, column if path or column == "source" else "")
        if topic is topics.CONDITIONS:
            path_of_it = "/".join(
                f"{s.section}/{row[s.column]}" for s in topic.route if s.column in row
            )
            row["source"] = str(study.get("sources", {}).pop(path_of_it, ""))
        if len(topic.route) == 1 or row.keys() - named.keys() or topic.sheet == "Outcomes":
            rows.append(row)
    columns = [*topic.keys, *topic.columns, *series]
    if topic is topics.CONDITIONS:
        columns = ["condition", "level", "situation", "task", "scenario", "source"]
    elif kind:
        used = {name for row in rows for name in row} | {
            *topic.keys,
            *series,
            "hep",
            "task",
            "more",
            "less",
        }
        used |= {"grades"} if not series else set(method.step_fields.model_fields)
        columns = [name for name in dict.fromkeys(columns) if name in used]
    return Grid(columns, rows)


def _own_tables(study: dict[str, Any]) -> dict[str, Grid]:
    """Each gets a sheet, which its option then names."""
    sheets: dict[str, Grid] = {}
    for owner in (study, *study["scenarios"].values()):
        for option, kind in OWN_TABLES.items():
            written = owner.get("method", {}).get(option)
            for table in written if isinstance(written, list) else [written]:
                if isinstance(table, dict) and isinstance(table.get("rows"), list):
                    name = f"Table {len(sheets) + 1}"
                    rows = [
                        {k: str(v) if k in kind.labels else phrase(v) for k, v in row.items()}
                        for row in table["rows"]
                    ]
                    sheets[name] = Grid(list(dict.fromkeys(k for row in rows for k in row)), rows)
                    table["rows"] = f"sheet {name}"
    return sheets


def _pruned(value: Any) -> Any:
    """What is left once the sheets have taken theirs."""
    if not isinstance(value, dict):
        return value
    kept = {key: own if key in ("epcs", "set") else _pruned(own) for key, own in value.items()}
    return {key: own for key, own in kept.items() if own != {} or key == "epcs"}


def _settings(study: dict[str, Any], method: Method) -> dict[str, Grid]:
    changes, variants = [], []
    for name, scenario in study["scenarios"].items():
        scenario.pop("effects", None)
        changes += [{"scenario": name, **row} for row in _rows(_pruned(scenario), 3)]
    for name, variant in study.get("variants", {}).items():
        title = str(variant.get("title", ""))
        for path, value in variant["set"].items():
            for keys, text in (
                flattened(value, (path,)) if value is not None else [((path,), topics.REMOVE)]
            ):
                text = f'"{text}"' if text == topics.REMOVE and value is not None else text
                setting = topics.WITHIN.join([path, *filter(None, [path_text(keys[1:])])])
                variants.append(
                    {"variant": name, "title": title, "setting": setting, "value": text}
                )
                title = ""
    given = {row["setting"]: row["value"] for row in _rows(study.get("method", {}), 1, ("method",))}
    options = dict.fromkeys(
        key
        for key in method.option_fields.model_fields
        if not any(own.startswith(f"{key}/") for own in given)
    )
    short = {}
    for name, (*section, key) in topics.SHORT_NAMES.items():
        value = (study.get(section[0], {}) if section else study).get(key)
        short[name] = (
            ""
            if value in (None, [])
            else _in_any_way(value, "title" if section == ["about"] else key)
        )
    pairs = {topics.STUDY.sheet: short, topics.METHOD.sheet: dict.fromkeys(options, "") | given}
    return {
        name: Grid(
            ["setting", "value", "notes"],
            [{"setting": key, "value": text} for key, text in own.items()],
        )
        for name, own in pairs.items()
    } | {
        topics.CHANGES.sheet: Grid(["scenario", "setting", "value"], changes),
        topics.VARIANTS.sheet: Grid(["variant", "title", "setting", "value"], variants),
    }


def _rows(mapping: dict[str, Any], depth: int, under: Keys = ()) -> Iterator[Row]:
    for keys, text in flattened(mapping, under, depth) if mapping else ():
        yield {"setting": path_text(keys[len(under) :]), "value": text}
