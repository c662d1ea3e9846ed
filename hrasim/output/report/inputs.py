"""Every input of a study, in a reader's words, with where it comes from."""

import itertools
import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from hrasim.analyses.levers.view import Levers
from hrasim.analyses.views import Views
from hrasim.format.forms import FORMS
from hrasim.format.phrases import phrase
from hrasim.methods.workings import NOT_USED
from hrasim.presentation.table import Table
from hrasim.study.labels import (
    KEYED_BY_ID,
    REFERS_TO,
    SECTIONS,
    capitalised,
    comparison_in_words,
    word_for,
)
from hrasim.study.load import study_from_mapping
from hrasim.study.provenance import item_key, route_of
from hrasim.study.study import model_of
from hrasim.study.unused_inputs import Route, unused_inputs

PUBLISHED, SOURCED, ASSUMED = "published", "given with a source", "assumed"

_NAMES = ("id", "title", "source", "steps", "same_as")
_SILENT = ("context", "outcomes", "value", "set", "rows")
_LONGEST = 110


class Input(NamedTuple):
    section: str
    label: str
    value: str
    status: str
    source: str


def inputs_of(views: Views) -> list[Input]:
    document = views.study.document
    levers = views[Levers].labels if Levers in views else {}
    titles = {
        "condition": {name: title for name, title in levers.items() if not name.isdecimal()},
        "scenario": {
            name: (scenario or {}).get("title") or ""
            for name, scenario in (document.get("scenarios") or {}).items()
        },
        "task": {
            str(task["id"]): views.study.label_of(task) for task in _every_task(views.study.tasks)
        },
    }
    routes = {
        route_of(document, path): str(text)
        for path, text in (document.get("sources") or {}).items()
    }
    lister = _Lister(titles, routes, _unused_routes(views))
    found = []
    for key, section in SECTIONS.items():
        value = (
            list(_every_task(document[key]))
            if key == "tasks" and document.get(key)
            else document.get(key)
        )
        for label, text, status, source in lister.rows(value, (key,), [], ""):
            found.append(Input(section, label or section, text, status, source))
    return found + [
        Input("Published tables", name, value.replace("_", " "), PUBLISHED, source)
        for name, value, source in views.about.published
    ]


def _unused_routes(views: Views) -> set[Route]:
    if not views.study.has_conditions and not views.study.document.get("experts"):
        return set()
    document = {key: value for key, value in views.study.document.items() if key != "variants"}
    return unused_inputs(model_of(study_from_mapping(document)))


def _holds_ids(route: Route) -> bool:
    """Return whether the keys at a route are the study's own ids, and not keys of the format."""
    return bool(route) and route[-1] in KEYED_BY_ID and not _holds_ids(route[:-1])


def _format_key(route: Route) -> str:
    """Return the last key of a route, unless it is an id, which may be spelt like any key."""
    return "" if _holds_ids(route[:-1]) else route[-1]


def _every_task(steps: list[Any], source: Any = None) -> Iterator[dict[str, Any]]:
    """A task's source covers its steps."""
    for task in (own for own in steps if "same_as" not in own):
        yield task | {"source": task.get("source") or source}
        yield from _every_task(task.get("steps") or [], task.get("source") or source)


class _Lister:
    def __init__(
        self,
        titles: Mapping[str, Mapping[str, str]],
        sources: Mapping[Route | None, str],
        unused: Collection[Route],
    ) -> None:
        """`titles` is by kind of thing, and then by id."""
        self._titles, self._sources, self._unused = titles, sources, unused
        self._owners = {
            route[:k] for route in (*sources, *unused) if route for k in range(len(route))
        }

    def rows(
        self, value: Any, route: Route, labels: list[str], source: str
    ) -> Iterator[tuple[str, str, str, str]]:
        """Splits a value until each part is short enough to read, and has one status and source."""
        if value is None or value in ({}, []):
            return
        is_thing = isinstance(value, dict) and not _holds_ids(route)
        source = (
            self._sources.get(route)
            or (
                is_thing
                and isinstance(value.get("source"), str | int | float)
                and str(value["source"])
            )
            or source
        )
        if is_thing and len(route) > 1:
            if value.get("title") and route[:-1] != ("tasks",):
                labels = [*labels[:-1], str(value["title"])]
            value = {
                key: own for key, own in value.items() if key not in _NAMES and own is not None
            }
        if not isinstance(value, dict | list) or (
            len(route) > 1 and self._is_one_row(value, route)
        ):
            if value != {}:
                label = capitalised(": ".join(labels))
                yield label, self._text(value, route), self._status(route, source), source
            return
        items = (
            value.items()
            if isinstance(value, dict)
            else ((item_key(own, k), own) for k, own in enumerate(value))
        )
        for key, own in items:
            is_place = isinstance(value, list) and not (isinstance(own, dict) and "id" in own)
            name = str(int(key) + 1) if is_place else self._name(key, route)
            if _format_key(route) == "comparisons":
                name = f"{self._name(own['task'], ('task',))}, " if "task" in own else ""
                name += comparison_in_words(own)
                own = own["grades"]
            is_silent = len(route) > 1 and _format_key((*route, key)) in _SILENT
            yield from self.rows(
                own, (*route, key), labels if is_silent else [*labels, name], source
            )

    def _status(self, route: Route, source: str) -> str:
        if any(route[: k + 1] in self._unused for k in range(len(route))):
            return NOT_USED
        return SOURCED if source else ASSUMED

    def _is_one_row(self, value: Any, route: Route) -> bool:
        parts = list(value.values() if isinstance(value, dict) else value)
        if (
            isinstance(value, dict)
            and len(value) == 1
            and value.keys() <= {*FORMS, "share", "blend"}
            and not _holds_ids(route)
        ):
            return True
        if route in self._owners or _format_key(route) in ("context", "outcomes"):
            return False
        if '"source"' in json.dumps(value):
            return False
        is_flat = not any(isinstance(own, dict | list) for own in parts)
        has_lists = isinstance(value, dict) and value.keys() & {
            "context",
            "effects",
            "comparisons",
            "outcomes",
            "influence",
        }
        return is_flat or (not has_lists and len(self._text(value, route)) <= _LONGEST)

    def _name(self, word: object, route: Route) -> str:
        """Put a key or a value at a route into words. An id takes a title only from its own kind."""
        kind = REFERS_TO.get(_format_key(route))
        if len(route) > 1 and _format_key(route[:-1]) == "influence":
            kind = "condition"
        if kind and (title := self._titles[kind].get(str(word))):
            return title
        if _holds_ids(route) and kind != "condition":
            return str(word).replace("_", " ")
        return word_for(word)

    def _text(self, value: Any, route: Route) -> str:
        if isinstance(value, list):
            return ", ".join(
                self._text(item, (*route, item_key(item, k)) if isinstance(item, dict) else route)
                for k, item in enumerate(value)
            )
        if not isinstance(value, dict):
            if not isinstance(value, str) or value[:1].isdigit():
                return str(value)
            is_choice = route[-2:] in (("method", "influence"), ("method", "cpcs"))
            return word_for(value) if is_choice else self._name(value, route)
        if _holds_ids(route):
            parts = {key: part for key, part in value.items() if part is not None}
            names = {key: f"{self._name(key, route)}: " for key in parts}
        elif len(value) == 1 and value.keys() <= FORMS.keys():
            return phrase(value).replace(" |", ",")
        else:
            parts = {k: part for k, part in value.items() if k not in _NAMES and part is not None}
            names = {key: "" if key == "value" else f"{word_for(key)}: " for key in parts}
        is_belief = not any(isinstance(part, dict | list) for part in parts.values())
        return (", " if is_belief else "; ").join(
            names[key] + self._text(part, (*route, key)) for key, part in parts.items()
        )


def input_tables(inputs: list[Input]) -> Iterator[Table]:
    for section, group in itertools.groupby(inputs, lambda own: own.section):
        rows = [[own.label, own.value, own.status, own.source] for own in group]
        size = 4 if any(row[3] for row in rows) else 3
        yield Table(
            section,
            ["Input", "Value", "Status", "Source"][:size],
            [row[:size] for row in rows],
            text_columns=size,
        )
