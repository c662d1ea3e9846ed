"""Find each task's parent in a task sheet: by the column parent, or by outline numbers."""

import re
from collections.abc import Collection, Iterator

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.names import parse_text, without_point_zero
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.sheets.layouts.rows import Rows
from hrasim.sheets.records import Record

_AFTER_A_NUMBER = r"(?=[.)]?(\s|$|[*†‡#'′’(\[]|[-–—:_](?!\d)))"
_OUTLINE_NUMBER = re.compile(rf"(\d\w*([.,]\w+)*|\w+(\.\w+)+){_AFTER_A_NUMBER}|\w+(?=\.?$)")
_LETTERED = re.compile(r"\((\w{1,3})\)")
_BEFORE_A_NUMBER = re.compile(r"^(\W+|(step|task)\W*(?=\d))", re.IGNORECASE)
_RUN = re.compile(r"\d+|[^\W\d_]+")


def named_parents(cells: Rows, rows: dict[str, Record]) -> dict[str, str]:
    """Return each step's parent from the column parent. Warn where outline numbers say otherwise."""
    parents = {name: parse_text(row["parent"]) for name, row in rows.items() if "parent" in row}
    for name, parent in parents.items():
        if parent not in rows and without_point_zero(parent) in rows:
            parents[name] = without_point_zero(parent)
    branches = {outline_number(name): name for name in parents.values()}
    for name in rows:
        if name in parents:
            continue
        number = outline_number(name)
        above = number[:-1]
        if above and branches.get(above, name) != name and number[-1] != "0":
            cells.warn(
                "outline-mismatch",
                rows[name].places["id"],
                f"{quoted(name)} is numbered like a step of {quoted(branches[above])}, but has no "
                "parent, so it is a task of its own. Fill in its parent, or renumber it.",
            )
    return parents


def outline_parents(cells: Rows, rows: dict[str, Record]) -> dict[str, str]:
    """Return each step's parent: 1.2.3 is under 1.2, and 1 under 0, if that row has a relation."""
    by_number = _by_outline_number(rows)
    numbers = {name: number for number, name in by_number.items()}
    numbers |= {name: outline_number(name) for name in rows if name not in numbers}
    has_trees = any("relation" in row for row in rows.values())
    parents, unexplained = {}, dict(rows)
    for name, number in numbers.items():
        sizes = reversed(range(min(len(number), limits.TREE_DEPTH + 1)))
        above = next((by_number[number[:k]] for k in sizes if number[:k] in by_number), None)
        if above is None or (not numbers[above] and not number[0].isdigit()):
            continue
        is_leaf = any(column in rows[above] for column in ("hep", *STEP_KEYS))
        if "relation" in rows[above]:
            parents[name] = above
        elif numbers[above] and (has_trees or not is_leaf):
            del unexplained[name]
            cells.warn(
                "outline-mismatch",
                rows[above].places[""],
                f"{quoted(above)} has no relation, so the rows that are numbered under it were "
                "read as tasks of their own. To make them its steps, give it a relation.",
            )
    branches = set(parents.values())
    for name, row in rows.items():
        if name not in branches and "relation" in row and "relation" not in row.from_above:
            cells.fail(
                rows[name],
                "relation",
                f"{quoted(name)} has a relation, but no steps. Number its steps under it, as 1.1 "
                "and 1.2 are under 1, or name it in a column called parent.",
            )
    _warn_of_strays(cells, unexplained, parents, {numbers[name]: name for name in branches})
    return parents


def _warn_of_strays(
    cells: Rows,
    rows: dict[str, Record],
    parents: dict[str, str],
    branches: dict[tuple[str, ...], str],
) -> None:
    """Warn of an id, such as 1-2 or 1a, that starts with a task's number but is not its step."""
    if not branches:
        return
    for name, row in rows.items():
        runs = tuple(_RUN.findall(_BEFORE_A_NUMBER.sub("", name)))[: limits.TREE_DEPTH]
        starts = (
            runs[:size]
            for size in range(len(runs), -1, -1)
            if size or (runs[:1] and runs[0].isdigit())
        )
        branch = next((branches[s] for s in starts if branches.get(s, name) != name), None)
        if branch is None or branch in _ancestors(name, parents):
            continue
        if name not in _ancestors(branch, parents):
            cells.warn(
                "outline-mismatch",
                row.places["id"],
                f"{quoted(name)} is numbered like a step of {quoted(branch)}, but was not read as "
                "one. Number it as 1.2 is under 1, or name each parent in a column called parent.",
            )


def _ancestors(name: str, parents: dict[str, str]) -> Iterator[str]:
    while name in parents:
        name = parents[name]
        yield name


def outline_number(name: str) -> tuple[str, ...]:
    """Split the outline number that starts an id into its parts: 1.2(a), or 1,2(a), has three."""
    number = _OUTLINE_NUMBER.match(name)
    if number is None:
        return ()
    letter = _LETTERED.match(name, number.end())
    return (*re.split("[.,]", number[0]), *(letter.groups() if letter else ()))


def _by_outline_number(names: Collection[str]) -> dict[tuple[str, ...], str]:
    """Key ids by outline number. 1.0 stands for 1 if no other id does, and 0 is above all."""
    found: dict[tuple[str, ...], str] = {}
    for name in sorted(filter(outline_number, names), key=lambda name: len(outline_number(name))):
        number = outline_number(name)
        while number and not number[-1].strip("0") and number[:-1] not in found:
            number = number[:-1]
        found.setdefault(number, name)
    return found
