"""Rename or remove a thing that has an id, and follow every reference to it."""

import fnmatch
import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from hrasim.errors import quoted, unknown
from hrasim.format.entries import Invalid
from hrasim.format.names import parse_id
from hrasim.format.paths import path_of, walk
from hrasim.model.scenario import BASELINE
from hrasim.study.keys import STUDY
from hrasim.study.references import (
    AS_ITEMS_ID,
    AS_KEY,
    AS_VALUE,
    PathMention,
    Things,
    formula_mentions,
    is_a_pattern,
    mentions,
    path_mentions,
    rewrite,
    sections_defining,
    things_in,
)
from hrasim.study.removal import remove

_PLAIN_WORD = re.compile(r"[^\W\d]\w*")


class ChangedStudy(NamedTuple):
    data: dict[str, Any]
    also_removed: list[str]
    """The path of each thing or reference that went with what was removed."""


def change_id(study: Mapping[str, Any], kind: str, old: str, new: str | None) -> ChangedStudy:
    """Return a copy of a study's plain data in which a thing has a new id, or with None, is gone.

    `kind` is one that a key defines, such as task, expert or scenario. What makes no sense without a
    removed thing goes too, such as an effect on that task alone. Raise `Invalid`, and change nothing,
    if a reference cannot be followed. Random numbers go by name, so a new id has new draws.
    """
    data = json.loads(json.dumps(study))  # No two parts of it are then one, as by a YAML alias.
    things = things_in(data)
    if kind not in things:
        raise Invalid(unknown("kind of thing", kind, things))
    _refuse_sheets(data, things[kind])
    if old not in things[kind].ids:
        raise Invalid(unknown(kind, old, things[kind].ids))
    may_share_an_id = any(
        slot.key.holds_for_its_id
        for section in sections_defining(kind)
        for slot in section.entry.keys.values()
    )
    if things[kind].ids.count(old) > 1 and not may_share_an_id:
        raise Invalid(
            f"more than one {kind} is called {quoted(old)}. Change the one that you mean by hand."
        )
    if new is None:
        return ChangedStudy(data, remove(data, things, kind, old))
    _rename(data, things, kind, old, parse_id(new))
    return ChangedStudy(data, [])


def _refuse_sheets(data: Any, things: Things) -> None:
    """Raise if a sheet in another file may name one of these things."""
    for route, node, slot in walk(data, STUDY):
        is_a_sheet = slot.may_be_a_sheet and isinstance(node, dict) and "file" in node
        if is_a_sheet and any(map(things.are_named_in, slot.within())):
            raise Invalid(
                f"{'/'.join(path_of(data, route))} is in the file {quoted(node['file'])}, which may "
                f"name this {things.kind}. Read that sheet into the study first."
            )


def _rename(data: Any, things: Mapping[str, Things], kind: str, old: str, new: str) -> None:
    renamed = things[kind]
    found, paths = list(mentions(data, renamed)), list(path_mentions(data, things))
    if new != old:
        _refuse_taken_name(things, renamed, paths, old, new)
    if renamed.are_outputs:
        _rename_in_formulas(data, old, new)
    for holder, key, form, thing in found:
        if thing == old and form == AS_ITEMS_ID:
            holder[key]["id"] = new
        elif thing == old and form in (AS_KEY, AS_VALUE):
            rewrite(holder, key, form, new)
    for path in paths:
        _refuse_unsure_factor(path, renamed, old, new)
        texts = [
            new if renamed.find(segment.text, segment.slot) == old else segment.text
            for segment in path.segments
        ]
        path.rewrite(texts)


def _refuse_taken_name(
    things: Mapping[str, Things], renamed: Things, paths: list[PathMention], old: str, new: str
) -> None:
    """Raise if `new` already stands for something else, in the study or in one of its variants."""
    if renamed.kind == "scenario" and new == BASELINE:
        raise Invalid(f"{quoted(new)} names the study as written. Choose another name.")
    segments = [segment for path in paths for segment in path.segments]
    for rivals in things.values():
        if rivals is renamed or (rivals.are_outputs and renamed.are_outputs):
            in_paths = {part.text for part in segments if part.slot.key.defines == rivals.kind}
            is_a_spelling = rivals is renamed and renamed.called(new) not in (None, old)
            if is_a_spelling or new in {*rivals.ids, *rivals.ids_in_variants, *in_paths}:
                raise Invalid(
                    f"another {rivals.kind} is called {quoted(new)}. Choose another name."
                )


def _rename_in_formulas(data: Any, old: str, new: str) -> None:
    spelling = new if _PLAIN_WORD.fullmatch(new) else f"`{new}`"
    for holder, route, text, names in formula_mentions(data):
        for term in reversed([term for term in names if term.name == old]):
            if "`" in new:
                raise Invalid(f"a formula could not name {quoted(new)}. Leave out the backtick.")
            text = text[: term.start] + spelling + text[term.start + len(term.text) :]
            holder[route[-1]] = text


def _refuse_unsure_factor(path: PathMention, things: Things, old: str, new: str) -> None:
    """Raise if a correlation would quietly come to link other factors than it does."""
    if path.form != AS_VALUE:
        return
    written, is_anywhere = path.holder[path.key], False
    if written.startswith("effects/multiply/") and old in re.split("[/+]", written)[2:]:
        raise Invalid(
            f"a correlation names an effect as {quoted(written)}. Give that effect an id first."
        )
    for segment in path.segments:
        is_wild = is_a_pattern(segment.text)
        is_anywhere = is_anywhere or (is_wild and segment.slot is STUDY)
        may_match = is_anywhere or (is_wild and things.are_named_in(segment.slot))
        if may_match and fnmatch.fnmatchcase(old, segment.text) != fnmatch.fnmatchcase(
            new, segment.text
        ):
            raise Invalid(
                f"a correlation's pattern {quoted(written)} fits only one of {quoted(old)} and "
                f"{quoted(new)}. Name its factors one by one, or choose another id."
            )
