"""The study that a result holds, as its author wrote it."""

import json
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.errors import printable
from hrasim.parts.quantities import QuantityFields, in_full
from hrasim.results.about import About

_FIRST_SECTIONS = ("method", "experts", "context", "comparisons")
_NOT_SECTIONS = ("format", "title", "run", "tasks", "quantities", "headline")


class WrittenQuantity(NamedTuple):
    title: str
    definition: Any
    """A formula's text, a number or a distribution."""
    unit: str
    kind: str
    better: str


class WrittenStudy:
    def __init__(self, about: About) -> None:
        self._document: dict[str, Any] = json.loads(about.study)

    @property
    def tasks(self) -> list[dict[str, Any]]:
        return self._document.get("tasks") or []

    @property
    def has_conditions(self) -> bool:
        """Only a method gives steps conditions."""
        method = self._document.get("method")
        return bool(self.tasks and (method.get("name") if isinstance(method, dict) else method))

    @property
    def declares_headline(self) -> bool:
        return self._document.get("headline") is not None

    @property
    def sections(self) -> dict[str, Any]:
        """Its other inputs, by key, with the scenarios last."""
        own = [key for key in self._document if key not in (*_NOT_SECTIONS, "scenarios")]
        return {key: self._document.get(key) for key in (*_FIRST_SECTIONS, *own, "scenarios")}

    @cached_property
    def quantities(self) -> dict[str, WrittenQuantity]:
        found = {}
        for name, written in (self._document.get("quantities") or {}).items():
            fields = QuantityFields.model_validate(
                {key: value for key, value in in_full(written).items() if value is not None}
            )
            found[name.strip()] = WrittenQuantity(
                title=fields.title or "",
                definition=fields.value if fields.formula is None else fields.formula,
                unit=printable(fields.unit or ""),
                kind=fields.kind,
                better=fields.better,
            )
        return found

    def unit_of(self, name: str) -> str:
        return self.quantities[name].unit if name in self.quantities else ""
