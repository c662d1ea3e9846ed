"""How a part is read from a study file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from hrasim.format.entries import Entry, Fields, Placed
from hrasim.model.explanation import Explanation
from hrasim.model.part import Part


class Combined(Placed):
    """The changes of several scenarios, merged but for those that add up."""

    def __init__(self, parts: Mapping[str, Entry]) -> None:
        """`parts` has the scenarios in order, by name, ending with the one that combines them."""
        super().__init__()
        self.parts = parts


def in_each_part(scenario: Entry, key: str) -> list[Entry]:
    """A key that adds up, from each combined scenario. Each keeps its path, and so its draws."""
    parts = scenario.value.parts.values() if isinstance(scenario.value, Combined) else [scenario]
    return [part[key] for part in parts if part[key].given]


class OwnFiles(NamedTuple):
    """Files of other programs that a part reads, as in `network: {file: asia.xdsl}`."""

    key: str
    endings: tuple[str, ...]
    """A file with one of these is also a study by itself."""
    holds: str
    """The key, under `key`, that the file's content goes into."""


class Reader(ABC):
    """Reads one part of the study as written, and then each scenario's changes to it.

    It notes problems on the entries. It gives None where the study has no such part, or where
    problems leave none to give.
    """

    study_keys: ClassVar[type[Fields]]
    scenario_keys: ClassVar[type[Fields]]
    own_files: ClassVar[OwnFiles | None] = None

    baseline: Part | None
    names: Collection[str]
    """The quantities that it adds, whatever its problems."""

    @abstractmethod
    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        """`earlier` holds the names that the parts before it have taken."""

    @abstractmethod
    def changed(self, name: str, scenario: Entry) -> Part | None: ...

    def finish(self, scenarios: Mapping[str, Entry]) -> None:
        """Make the checks that need every scenario."""
        return

    @classmethod
    def prepare(cls, study: Entry, folder: Path) -> None:
        """Put into `study.value` what a saved study must hold, such as the content of the part's file."""
        return

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        """Say how the part works, as far as a study, which is sound, uses it."""
        return ()
