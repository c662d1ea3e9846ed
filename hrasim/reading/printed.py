"""Match names as books and papers print them: with codes, bracketed notes and small variations."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from hrasim.reading.names import Names

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|[<>=+≤≥%]")
_CODE = re.compile(
    r"((?:m-)?[a-z]{0,3}[ -]?\d{1,2}|(?:gtt |type )?[a-z])(\s*[-–—:.)=]\s*|\s+)(\D.*)"
)
_SERIAL = re.compile(r"(cpc|psf|[cl])?[ -]?\d+")
_AMOUNT = re.compile(r"\d[.,]\d|%|^[-−\s\d]+$")
_HOURS = re.compile(r"\d{3,4}\s*[-–]\s*\d{3,4}")
_LONGEST = 400
_MOST_NOTES = 3


def _words(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", text).casefold().replace("&", " and ")
    return tuple(word.replace("iz", "is") for word in _WORD.findall(text) if word != "the")


class PrintedNames(Names):
    """The names of a table's rows. A code or note that points at another row matches nothing."""

    def __init__(self, what: str, names: Iterable[str], aliases: Mapping[str, str] = {}) -> None:
        super().__init__(what, names, aliases)
        self._phrases = [(_words(name), name) for name in self]
        self._phrases += [(_words(text), n) for text, n in aliases.items() if n in self._names]
        self._by_words: dict[str, set[str]] = {}
        for words, name in self._phrases:
            self._by_words.setdefault("".join(words), set()).add(name)

    def among(self, what: str, names: Iterable[str]) -> Names:
        return _Subset(what, names, self)

    def find(self, text: str) -> str | None:
        name = super().find(text)
        if name is not None or len(text) > _LONGEST or not any(map(str.isalpha, text)):
            return name
        names = self._readings(text.strip().casefold())
        return next(iter(names)) if len(names) == 1 else None

    def _plainly(self, text: str) -> set[str]:
        words = _words(text)
        return self._by_words.get("".join(words), set()) if words else set()

    def _readings(self, text: str, may_have_code: bool = True) -> set[str]:
        """Every name that the text could stand for."""
        if names := self._plainly(text):
            return names
        notes = list(_NOTE.finditer(text))
        if len(notes) > _MOST_NOTES:
            return set()
        if may_have_code and (coded := _CODE.fullmatch(text)):
            code, separator, rest = coded.groups()
            by_code, by_name = self._plainly(code), self._readings(rest, may_have_code=False)
            if by_name and (by_code or _SERIAL.fullmatch(code)):
                return by_code | by_name
            # A bare number before an unknown name may only count the lines of a list.
            if by_code and separator.strip() and not code.isdigit() and not _AMOUNT.search(rest):
                return by_code | set(self._hinted(text, rest))
        if not notes:
            return set()
        note = notes[-1][1]
        if _AMOUNT.search(note) and not _HOURS.fullmatch(note):  # It may be a belief or an APOA.
            names = self._readings(text[: notes[-1].start()].strip())
            return names if names == self._plainly(note) else set()
        names = self._readings((text[: notes[-1].start()] + text[notes[-1].end() :]).strip())
        return names and names | (self._plainly(note) or set(self._hinted(text, note)))

    def _hinted(self, text: str, dropped: str) -> Iterator[str]:
        """The names that a dropped part helps to spell, as in `Inadequate (a little)`."""
        whole, part = set(_words(text)), set(_words(dropped))
        for words, name in self._phrases:
            if len("".join(words)) > 1 and whole >= set(words) and part & set(words):
                yield name


class _Subset(Names):
    """Text is matched against the whole table, so that it never falls to the next best name."""

    def __init__(self, what: str, names: Iterable[str], table: PrintedNames) -> None:
        super().__init__(what, names, table.spellings)
        self._table = table

    def among(self, what: str, names: Iterable[str]) -> Names:
        return self._table.among(what, names)

    def find(self, text: str) -> str | None:
        name = super().find(text) or self._table.find(text)
        return name if name in self._names else None
