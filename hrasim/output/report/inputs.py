"""Every input of a study, in a reader's words, with where it comes from."""

import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from hrasim.output.table import Table
from hrasim.reading.forms import FORMS
from hrasim.reading.phrases import phrase
from hrasim.results.levers import Levers
from hrasim.results.views import Views
from hrasim.study.provenance import item_key, route_of
from hrasim.study.words import SECTIONS, capitalised, comparison_in_words, word_for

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
    titles = dict(views[Levers].labels) if Levers in views else {}
    titles = {name: title for name, title in titles.items() if not name.isdecimal()}
    for task in _every_task(views.study.tasks):
        titles[str(task["id"])] = views.study.label_of(task)
    titles |= {
        name: own["title"]
        for name, own in (document.get("scenarios") or {}).items()
        if (own or {}).get("title")
    }
    routes = {
        route_of(document, path): str(text)
        for path, text in (document.get("sources") or {}).items()
    }
    lister = _Lister(titles, routes)
    found = []
    for key, section in SECTIONS.items():
        value = (
            list(_every_task(document[key]))
            if key == "tasks" and document.get(key)
            else document.get(key)
        )
        for label, text, source in lister.rows(value, (key,), [], ""):
            found.append(
                Input(section, label or section, text, SOURCED if source else ASSUMED, source)
            )
    return found + [
        Input("Published tables", name, value.replace("_", " "), PUBLISHED, source)
        for name, value, source in views.about.published
    ]


def _every_task(steps: list[Any], source: Any = None) -> Iterator[dict[str, Any]]:
    """A task's source covers its steps."""
    for task in (own for own in steps if "same_as" not in own):
        yield task | {"source": task.get("source") or source}
        yield from _every_task(task.get("steps") or [], task.get("source") or source)


class _Lister:
    def __init__(
        self, titles: Mapping[str, str], sources: Mapping[tuple[str, ...] | None, str]
    ) -> None:
        self._titles, self._sources = titles, sources
        self._owners = {route[:k] for route in sources if route for k in range(len(route))}

    def rows(
        self, value: Any, route: tuple[str, ...], labels: list[str], source: str
    ) -> Iterator[tuple[str, str, str]]:
        """Splits a value until each part is short enough to read, and has one source."""
        if value is None or value in ({}, []):
            return
        is_thing = isinstance(value, dict) and route[-1] not in ("context", "quantities", "terms")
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
            labels = (
                [*labels[:-1], self._titles.get(route[-1]) or str(value.get("title") or labels[-1])]
                if "title" in value
                else labels
            )
            value = {
                key: own for key, own in value.items() if key not in _NAMES and own is not None
            }
        if not isinstance(value, dict | list) or (
            len(route) > 1 and self._is_one_row(value, route)
        ):
            if value != {}:
                text = ": ".join(labels)
                yield capitalised(text), self._text(value), source
            return
        items = (
            value.items()
            if isinstance(value, dict)
            else ((item_key(own, k), own) for k, own in enumerate(value))
        )
        for key, own in items:
            is_place = isinstance(value, list) and not (isinstance(own, dict) and "id" in own)
            name = str(int(key) + 1) if is_place else self._name(key)
            if route == ("comparisons",) or route[-1] == "comparisons":
                name = f"{self._name(own['task'])}, " if "task" in own else ""
                name += comparison_in_words(own)
                own = own["grades"]
            yield from self.rows(
                own,
                (*route, key),
                labels if key in _SILENT and len(route) > 1 else [*labels, name],
                source,
            )

    def _is_one_row(self, value: Any, route: tuple[str, ...]) -> bool:
        parts = list(value.values() if isinstance(value, dict) else value)
        if (
            isinstance(value, dict)
            and len(value) == 1
            and value.keys() <= {*FORMS, "share", "blend"}
        ):
            return True
        if route in self._owners or route[-1] == "context" or '"source"' in json.dumps(value):
            return False
        is_flat = not any(isinstance(own, dict | list) for own in parts)
        has_lists = isinstance(value, dict) and value.keys() & {
            "context",
            "effects",
            "comparisons",
            "outcomes",
            "influence",
        }
        return is_flat or (not has_lists and len(self._text(value)) <= _LONGEST)

    def _name(self, key: object) -> str:
        return self._titles.get(str(key)) or word_for(key)

    def _text(self, value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(map(self._text, value))
        if not isinstance(value, dict):
            return (
                self._name(value)
                if isinstance(value, str) and not value[:1].isdigit()
                else str(value)
            )
        if len(value) == 1 and value.keys() <= FORMS.keys():
            return phrase(value).replace(" |", ",")
        parts = {key: own for key, own in value.items() if key not in _NAMES and own is not None}
        names = {key: "" if key == "value" else f"{word_for(key)} " for key in parts}
        is_belief = not any(isinstance(own, dict | list) for own in parts.values())
        return (", " if is_belief else "; ").join(
            f"{names[key].rstrip() + ': ' if names[key] else ''}{self._text(own)}"
            for key, own in parts.items()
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
