"""The study that a result holds, as its author wrote it."""

import json
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.errors import printable
from hrasim.format.paths import id_of, tasks_in, walk
from hrasim.methods.base import Method
from hrasim.parts.accidents.consequences import written_values
from hrasim.parts.accidents.risk import PLL
from hrasim.parts.quantities import QuantityFields, in_full
from hrasim.parts.tasks.method_families import method_named
from hrasim.parts.tasks.task import STEP_COUNTS
from hrasim.results.about import About


class WrittenQuantity(NamedTuple):
    title: str
    definition: Any
    """A formula's text, a number or a distribution."""
    unit: str
    kind: str
    better: str


class WrittenStudy:
    def __init__(self, about: About) -> None:
        self.document: dict[str, Any] = json.loads(about.study)

    @property
    def tasks(self) -> list[dict[str, Any]]:
        return self.document.get("tasks") or []

    @property
    def has_conditions(self) -> bool:
        """Only a method gives steps conditions."""
        method = self.document.get("method")
        return bool(self.tasks and (method.get("name") if isinstance(method, dict) else method))

    @property
    def condition_noun(self) -> str:
        """What the method's users call a condition, such as CPC."""
        return (method_named(self.document.get("method")) or Method).condition_noun

    @property
    def assessed_steps(self) -> set[str]:
        """The ids of the leaves, and of the branches that are assessed whole."""
        method = self.document.get("method")
        whole = (method.get("whole") if isinstance(method, dict) else None) or []
        found = {str(name).strip() for name in (whole if isinstance(whole, list) else [whole])}
        for _, task in tasks_in(self.document):
            if (name := id_of(task)) and not task.get("steps"):
                found.add(name)
        return found

    @property
    def may_fall_with_a_hep(self) -> bool:
        """Whether it has a formula, a sequence or a gate through which a failure could lower an output."""
        relations = {str(task.get("relation")).lower() for _, task in tasks_in(self.document)}
        return bool(
            self.quantities or self.document.get("event_trees") or relations & set(STEP_COUNTS)
        )

    @property
    def has_shares(self) -> bool:
        """Whether anything may differ between encounters."""
        shares = (route for route, *_ in walk(self.document) if route[-1:] == ("share",))
        return any(
            route[0] not in ("accidents", "criteria") and "accidents" not in route
            for route in shares
        )

    @property
    def has_deaths(self) -> bool:
        """Whether an accident can kill, in any scenario."""
        return any(value not in (0, "0") for value in written_values(self.document, PLL))

    @property
    def about(self) -> dict[str, str]:
        return {
            key: printable("; ".join(map(str, text)) if isinstance(text, list) else text)
            for key, text in (self.document.get("about") or {}).items()
            if text is not None
        }

    @staticmethod
    def label_of(task: dict[str, Any]) -> str:
        """Its title, after its id if that is a numbering."""
        name, title = str(task["id"]).strip(), task.get("title")
        if not title:
            return printable(name)
        return printable(f"{name} {title}" if any(map(str.isdigit, name)) else title)

    @cached_property
    def quantities(self) -> dict[str, WrittenQuantity]:
        found = {}
        for name, written in (self.document.get("quantities") or {}).items():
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
