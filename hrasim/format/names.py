"""Match names as people type them: in any case, with spaces, hyphens or underscores."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema

from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Invalid, doubt
from hrasim.format.keys import Cell, Key

_SEPARATORS = re.compile(r"[\s_,/()]+|(?<=.)[-‐‑–]")
_POINT_ZERO = re.compile(r"[0-9]+\.0+")
_MARKS = dict.fromkeys(["yes", "y", "true", "x", "1"], True) | dict.fromkeys(
    ["no", "false", "0"], False
)
_UNSAVEABLE = re.compile("[\0\ud800-\udfff]")


def squashed(name: str) -> str:
    """Return a name in lower case and without separators, so that its spellings are equal."""
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", name).strip().casefold())


def without_point_zero(text: str) -> str:
    """Turn `15.0` into `15`. pandas writes it so in any column that has an empty cell."""
    return text.partition(".")[0] if _POINT_ZERO.fullmatch(text) else text


def find_mark(text: str) -> bool | None:
    """Whether a cell says yes or no, if it says either."""
    return _MARKS.get(without_point_zero(squashed(text)))


def parse_mark(value: Any) -> bool:
    if (mark := find_mark(str(value))) is None:
        raise Invalid(f"found {quoted(value)}. Write yes, or leave it empty.")
    return mark


def parse_text(value: Any) -> str:
    if isinstance(value, dict | list) or value is None or not str(value).strip():
        raise Invalid(
            f"found {quoted(value or None)}. Give text, in quotes if it holds : , [ or {{."
        )
    return _UNSAVEABLE.sub("\ufffd", unicodedata.normalize("NFC", str(value).strip()))


def parse_id(value: Any) -> str:
    """Text that labels a result, and so must survive in every kind of file."""
    text = parse_text(value)
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in str(value).strip()):
        raise Invalid(f"{quoted(value)} holds a control code. Use printable characters only.")
    return text


_TEXT_SCHEMA = WithJsonSchema({"type": ["string", "number"]})
Text = Annotated[str, PlainValidator(parse_text), _TEXT_SCHEMA, Key(cell=Cell.TEXT)]
Id = Annotated[str, PlainValidator(parse_id), _TEXT_SCHEMA, Key(cell=Cell.TEXT)]
ItemId = Annotated[
    Id, Key(help="A short name or an outline number, used only once.", is_metadata=True)
]
Title = Annotated[Text | None, Key(help="What the report calls it.", is_metadata=True)]
Source = Annotated[
    Text | None,
    Field(description="Where it comes from, such as a paper or a survey."),
    Key(is_metadata=True, is_rare=True),
]


class Names:
    """The names that something may have, and other ways to write them."""

    def __init__(self, what: str, names: Iterable[str], aliases: Mapping[str, str] = {}) -> None:
        self.what = what
        self._names = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}
        for name in self._names:
            self._loose[squashed(name)] = None if squashed(name) in self._loose else name
        for alias, name in aliases.items():
            if name in self._names:
                self._loose.setdefault(squashed(alias), name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    @property
    def spellings(self) -> dict[str, str]:
        """Every way to write a name, squashed, and the name that it stands for."""
        return {spelling: name for spelling, name in self._loose.items() if name}

    def among(self, what: str, names: Iterable[str]) -> "Names":
        """Other names, written in the same ways."""
        return Names(what, names, self.spellings)

    def find(self, text: str) -> str | None:
        if text in self._names:
            return text
        spelling = squashed(text)
        return self._loose.get(spelling) or self._loose.get(without_point_zero(spelling))

    def parse(self, value: Any) -> str:
        name = None if isinstance(value, dict | list | None) else self.find(str(value))
        if name is None:
            raise Invalid(unknown(self.what, value, self._names))
        if message := self.doubt_about(str(value), name):
            doubt("name-read-loosely", message)
        return name

    def doubt_about(self, text: str, name: str) -> str | None:
        """What to warn of, if a part of the text was passed over to find the name."""
        return None

    def keyed(self, entry: Entry, example: str) -> dict[str, Entry]:
        """A mapping's entries under their proper names."""
        found: dict[str, Entry] = {}
        for key, child in entry.items(example):
            name = child.holding(key).parse(self.parse)
            if name in found:
                child.fail(f"{self.what} '{name}' is given twice. Keep one.")
            elif name is not None:
                found[name] = child
        return found

    def rekey(self, entry: Entry, parsed: Mapping[str, Any]) -> dict[str, Any]:
        """The values already parsed from a mapping, under their proper names."""
        names = self.keyed(entry, "") if isinstance(entry.value, dict) else {}
        return {self.parse(key): value for key, value in parsed.items() if self.find(key) in names}


def ids_and_titles(what: str, things: Sequence[tuple[str, Any]]) -> Names:
    """Return the ways to name things: by id, or by a title that no other has in any spelling.

    Each of `things` is an id, with its title or None.
    """
    titled = [(name, str(title)) for name, title in things if title is not None]
    uses = Counter(squashed(title) for _, title in titled)
    unique_titles = {title: name for name, title in titled if uses[squashed(title)] == 1}
    return Names(what, [name for name, _ in things], unique_titles)


def one_of(what: str, *names: str) -> tuple[PlainValidator, WithJsonSchema]:
    """Annotations for a field that takes one of a few words."""
    return PlainValidator(Names(what, names).parse), WithJsonSchema({"enum": list(names)})
