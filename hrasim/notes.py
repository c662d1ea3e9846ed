"""A warning as data. Code goes by a note's code and severity, and only people read its text."""

from dataclasses import dataclass, replace
from enum import IntEnum

from hrasim.errors import printable


class Severity(IntEnum):
    """Sorted, the gravest comes first."""

    GRAVE = 1
    """A number or the advice may well be wrong: too few samples, a cap, or an input that was lost."""
    CAUTION = 2
    """The study may not say what its author meant, and is worth a second look."""
    ROUTINE = 3
    """It explains the result, and casts no doubt on it."""


@dataclass(frozen=True)
class Note:
    code: str
    """What kind of note it is, such as `unused-option`. Saved results hold it, so it stays."""
    severity: Severity
    text: str
    place: str = ""
    """Where in the study it arose: a path, after the line or cell if that is known."""

    def within(self, case: str) -> "Note":
        """Return this note as said of one case among several, such as a variant."""
        return replace(self, text=f"{case}: {self}", place="")

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.text}" if self.place else self.text)
