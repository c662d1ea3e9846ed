"""The columns of a task sheet, and the headers that analysts give them."""

import functools
from collections.abc import Collection

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Fields
from hrasim.format.names import Names, squashed, without_point_zero
from hrasim.format.shapes import marked
from hrasim.methods.base import GivesHep, Method, OnlyIf
from hrasim.parts.tasks.keys import INHERITED_KEYS, STEP_KEYS
from hrasim.sheets.headers import NOTES, Header, Layout
from hrasim.sheets.layouts import epcs
from hrasim.sheets.layouts.column_aliases import CUSTOMARY, KEY_ALIASES
from hrasim.sheets.layouts.task_parents import outline_number
from hrasim.sheets.raw_rows import Row

STEP_COLUMNS = tuple(key for key in STEP_KEYS if key != "comparisons")
GATE_COLUMNS = ("relation", "dependence", "at_least")
COLUMNS = (
    "id",
    "parent",
    "title",
    *GATE_COLUMNS,
    "therp_dependence",
    "same_as",
    "hep",
    *STEP_COLUMNS,
    "source",
)
_ALIASES = {"epc": "epcs", "apoas": "apoa", "parent id": "parent", "task id": "id"}
_NUMBERS = ("step no", "step number", "step id", "task no", "task number", "sub-task no")
_NAMES = ("step", "sub-task", "task step", "task")
_COUNTERS = ("no", "nr", "#", "№", "number")
_CUSTOMARY = {
    "id": (*_NUMBERS, *_COUNTERS, "ref", *_NAMES),
    "title": ("description", "task description", "step description", "activity", "name", *_NAMES),
    "failure": (*CUSTOMARY["failure"], "cognitive failure type", "cff"),
    "generic_task": (*CUSTOMARY["generic_task"], "task type"),
    "epcs": (
        "m-epc",
        "m-epcs",
        "nominated m-epc",
        "error-producing condition",
        "error-producing conditions",
    ),
}
_APOA_HEADERS = ("assessed proportion of affect", "assessed proportion of effect", "proportion")


def layout(method: Method, step_fields: Collection[type[Fields]]) -> Layout:
    """`step_fields` has those of all the study's methods."""
    conditions, needed = method.condition_names, marked(method.step_fields, GivesHep)
    in_use = {key for fields in step_fields for key in fields.model_fields}
    theirs = {squashed(header) for headers in _CUSTOMARY.values() for header in headers}
    theirs.update(INHERITED_KEYS)
    ours = [name for name in COLUMNS if name in in_use or squashed(name) not in theirs]
    columns = [*ours, "others", *conditions]
    contested = {
        key: functools.partial(mark.fits, method)
        for key, mark in marked(method.step_fields, OnlyIf).items()
    }
    customary = {c: h for c, h in _CUSTOMARY.items() if c in needed or c not in STEP_COLUMNS}
    defaults = {}
    if method.conditions:
        defaults[""] = (
            f"a {method.condition_noun} that has no column comes from the context around the task"
        )
    has_epcs = "epcs" in needed
    if has_epcs:
        columns.append("apoa")
        customary["apoa"] = _APOA_HEADERS
        defaults[""] = "multipliers and nominal values come from the method"
        defaults["epcs"] = "no step has an EPC"
        defaults["apoa"] = (
            "an EPC that is alone in its step, and is given no APOA, has an APOA of 1"
        )
    return Layout(
        Names("column", columns, KEY_ALIASES | conditions.spellings | _ALIASES),
        ["id"],
        ["id", "parent", "title", "same_as", "source"],
        (limits.TASKS, "tasks"),
        counted_by="id" if has_epcs else None,
        series=conditions.among(conditions.what, [*conditions, "others"]),
        customary=customary,
        repeatable=epcs.COLUMNS if has_epcs else (),
        never_summed=("relation", "same_as", *STEP_COLUMNS),
        has_results=True,
        key_suffices=not needed,
        defaults=defaults,
        optional=[*contested, "therp_dependence", "same_as", "at_least", "source"],
        contested=contested,
        revise=_pass_over_a_counter,
    )


def _pass_over_a_counter(header: Header, below: list[Row]) -> None:
    """Take `Step` as the id in place of `No.`, if it has outline numbers or steps of several rows."""
    names, texts = header.names, [squashed(text).rstrip(".:") for text in header.row.cells]
    if "id" not in header.customary or texts[names.index("id")] not in map(squashed, _COUNTERS):
        return
    counter = names.index("id")
    rows = [row for row in below if row[counter].strip()[:1].isdigit()]
    counts = {without_point_zero(row[counter].strip().rstrip(".")) for row in rows}
    if len(counts) < len(rows) or not all(map(str.isdigit, counts)):
        return
    parents = {row[k].strip() for k, name in enumerate(names) if name == "parent" for row in rows}
    for column in (texts.index(t) for t in map(squashed, ("ref", *_NAMES)) if t in texts):
        is_free = names[column] is None or (
            names[column] == "title" and "title" in header.customary
        )
        ids = _step_ids(rows, column, names) if is_free else []
        if not ids or not parents <= {"", *ids}:
            continue
        is_numbered = all(name[0].isdigit() for name in ids)
        if len(ids) < len(rows) or (
            is_numbered and any(len(outline_number(name)) > 1 for name in ids)
        ):
            names[counter], names[column] = NOTES, "id"
            if not is_numbered:
                header.row.remarks.setdefault(column, []).append(
                    f"rows with the same {quoted(header.row[column])} were read as one step, with "
                    f"several EPCs. If each is a step, map {quoted(header.row[counter])} to id "
                    "under columns."
                )
            return


def _step_ids(rows: list[Row], column: int, names: list[str | None]) -> list[str]:
    """The steps that a column names, or none if it does not tell them apart."""
    kinds = {k: name.partition(" ")[0] for k, name in enumerate(names) if name}
    listing = [k for k, kind in kinds.items() if kind == "epcs"]
    others = [k for k, kind in kinds.items() if kind not in ("id", NOTES, *epcs.COLUMNS)]
    firsts: dict[str, Row] = {}
    for row in rows:
        name, last = row[column].strip(), next(reversed(firsts), None)
        if name and name not in firsts:
            firsts[name] = row
        elif (
            last is None
            or name not in ("", last)
            or all(row[k] in ("", firsts[last][k]) for k in listing)
            or any(row[k] not in ("", firsts[last][k]) for k in others)
        ):
            return []
    return list(firsts)
