"""How hrasim refuses bad input and warns about doubtful results."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

_CONTROL_CODES = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_MOST_PROBLEMS_SHOWN = 50
_MOST_NAMES_SHOWN = 15


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong: where it is written, its path in the study, and what would work."""

    place: str
    path: str
    message: str
    for_forms: str = field(default="", compare=False, repr=False)
    """The message for the workbench, if `message` speaks of keys or shows YAML."""

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.place, self.path) if part)
        return printable(f"{where}: {self.message}" if where else self.message)


class StudyError(ValueError):
    """Bad input. `problems` lists everything that was found wrong."""

    def __init__(
        self, problems: str | Sequence[Problem], source: str = "", clues: Sequence[str] = ()
    ) -> None:
        """`clues` are warnings that may explain the problems."""
        if isinstance(problems, str):
            problems = [Problem("", "", problems)]
        self.problems = tuple(dict.fromkeys(problems))
        self._source, self._clues = source, tuple(dict.fromkeys(clues))
        super().__init__(self.problems, source, self._clues)

    def __str__(self) -> str:
        count = len(self.problems)
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if count > len(lines):
            lines.append(f"and {count - len(lines):,} more.")
        lines += [f"This may be why: {clue}" for clue in self._clues[:_MOST_PROBLEMS_SHOWN]]
        if not self._source:
            return "\n".join(lines)
        noun = "problem" if count == 1 else "problems"
        heading = f"{printable(self._source)} has {count:,} {noun}:"
        return "\n  ".join([heading, *lines])


class IllegalValue(StudyError):
    """Plain numbers left a quantity with no value. `owner` is its path in the study."""

    def __init__(self, owner: str, fault: str) -> None:
        super().__init__([Problem("", owner, fault)])
        self.owner, self.fault = owner, fault


class StudyWarning(UserWarning):
    """Something that a reader of the result should know. The result's attributes repeat it."""


def printable(text: object) -> str:
    """Users' text on one line, with control codes spelt out so that nothing obeys them."""
    return _CONTROL_CODES.sub(lambda match: ascii(match[0])[1:-1], str(text))


def quoted(value: object) -> str:
    """A value as a message shows it."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if value is None:
        return "an empty value"
    # pydantic cannot carry a message that holds half a character.
    text = str(value).encode(errors="backslashreplace").decode()
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def listed(names: Iterable[object], last: str = "and") -> str:
    """Names in a sentence: a, b and c."""
    words = [str(name) for name in names]
    if len(words) > _MOST_NAMES_SHOWN:
        words[_MOST_NAMES_SHOWN - 1 :] = [f"{len(words) - _MOST_NAMES_SHOWN + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def unknown(what: str, name: object, choices: Iterable[str]) -> str:
    """Say that a name is unknown, and what would work."""
    known = list(choices)
    close = difflib.get_close_matches(str(name)[:200].lower(), known[:2000], n=1, cutoff=0.7)
    if close:
        return f"unknown {what} {quoted(name)}. Did you mean '{close[0]}'?"
    if known:
        return f"unknown {what} {quoted(name)}. Use {listed(known, 'or')}."
    return f"unknown {what} {quoted(name)}. There is none to choose from here. Add one first."
