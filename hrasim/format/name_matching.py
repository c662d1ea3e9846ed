"""Match names as books and papers print them: with codes, bracketed notes and small variations."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from hrasim.errors import quoted
from hrasim.format.names import Names

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|[<>=+≤≥%]")
_CODE_ALONE = re.compile(r"(?:m-)?[a-z]{0,3}[ -]?\d{1,2}|(?:gtt |type )?[a-z]")
_CODE = re.compile(rf"({_CODE_ALONE.pattern})(\s*[-–—:.)=]\s*|\s+)(\D.*)")
_SERIAL = re.compile(r"(cpc|psf|[cl])?[ -]?\d+")
_AMOUNT = re.compile(r"\d[.,]\d|%|^[-−\s\d]+$")
_HOURS = re.compile(r"\d{3,4}\s*[-–]\s*\d{3,4}")
_LONGEST = 400
_MOST_NOTES = 3
_SMALL_WORDS = {"a", "an", "and", "at", "by", "for", "in", "is", "of", "on", "or", "to", "with"}
_STEM = 6


def _words(text: str) -> tuple[str, ...]:
    """Return the words of some text, in lower case, with -ize as -ise, and without `the`."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("&", " and ")
    return tuple(word.replace("iz", "is") for word in _WORD.findall(text) if word != "the")


def _stems(words: Iterable[str]) -> set[str]:
    """Return the first letters of each word that carries meaning, so that its forms are equal."""
    return {word.removesuffix("s")[:_STEM] for word in words if word not in _SMALL_WORDS}


def _abbreviates(note: str, text: str) -> bool:
    """Return whether a note is an abbreviation of some lower-case text, as WCO is of working conditions."""
    if not re.fullmatch("[A-Z]{2,5}", note):
        return False
    starts_a_word = any(word[0] == note[0].lower() for word in _words(text))
    letters_left = iter(text)  # Each search goes on from where the last one stopped.
    return starts_a_word and all(letter in letters_left for letter in note.lower())


class PrintedNames(Names):
    """The names of a table's rows. A code or note that points at another row matches nothing."""

    def __init__(self, what: str, names: Iterable[str], aliases: Mapping[str, str] = {}) -> None:
        super().__init__(what, names, aliases)
        self._phrases = [(_words(name), name) for name in self]
        self._phrases += [
            (_words(text), row) for text, row in aliases.items() if row in self._names
        ]
        self._by_words: dict[str, set[str]] = {}
        self._in_any_order: dict[tuple[str, ...], set[str]] = {}
        self._stems: dict[str, set[str]] = {}
        for words, name in self._phrases:
            self._by_words.setdefault("".join(words), set()).add(name)
            self._stems.setdefault(name, set()).update(_stems(words))
            if all(map(str.isalpha, words)) and words:
                self._in_any_order.setdefault(tuple(sorted(words)), set()).add(name)
        self._printed = [(text, row) for text, row in aliases.items() if row in self._names]

    def among(self, what: str, names: Iterable[str]) -> Names:
        return _PrintedNamesSubset(what, names, self)

    def find(self, text: str) -> str | None:
        name = super().find(text)
        if name is not None or len(text) > _LONGEST or not any(map(str.isalpha, text)):
            return name
        names = self._readings(text.strip().casefold())
        return next(iter(names)) if len(names) == 1 else None

    def doubt_about(self, text: str, name: str) -> str | None:
        if super().find(text) or self._named_word_for_word(text):
            return None
        body = _NOTE.sub("", text).strip().casefold()
        doubtful = [
            note for note in _NOTE.findall(text) if not self._is_harmless_note(note, body, name)
        ]
        if _CODE_ALONE.fullmatch(body):  # Its notes describe it.
            doubtful = [note for note in doubtful if not self._describes(note, name)]
        elif not self._named_word_for_word(body) and (coded := _CODE.fullmatch(body)):
            if self._named_word_for_word(coded[3] + " " + " ".join(doubtful)):
                return None
            if not self._named_word_for_word(coded[3]) and not self._describes(coded[3], name):
                doubtful.insert(0, coded[3])
        if not doubtful:
            return None
        reading = quoted(name)
        if _CODE_ALONE.fullmatch(name.casefold()):
            titles = (printed_text for printed_text, row in self._printed if row == name)
            if title := next(
                (
                    printed_text
                    for printed_text in titles
                    if not _CODE_ALONE.fullmatch(printed_text.casefold())
                ),
                None,
            ):
                reading += f", which is {quoted(title)}"
        return (
            f"{quoted(text)} was read as the {self.what} {reading}. The words {quoted(doubtful[0])} "
            f"may mean something else, and were ignored. If {name} is right, write it alone."
        )

    def _is_harmless_note(self, note: str, body: str, name: str) -> bool:
        """Return whether a bracketed note only repeats or abbreviates the name, or is printed with it.

        `body` is the text without its notes.
        """
        printed = (
            found
            for printed_text, row in self._printed
            if row == name
            for found in _NOTE.findall(printed_text)
        )
        return (
            name in self._named_word_for_word(note)
            or "".join(_words(note)) in ("", *("".join(_words(found)) for found in printed))
            or bool(_SERIAL.fullmatch(note.casefold()) and not note.isdigit())
            or _abbreviates(note, body)
        )

    def _describes(self, text: str, name: str) -> bool:
        """Whether half its words or more are this name's, and it fits no other name as well."""
        stems = _stems(_words(text))
        shared = stems & self._stems[name]
        rivals = (stems & theirs for other, theirs in self._stems.items() if other != name)
        return 2 * len(shared) >= max(len(stems), 1) and not any(
            rival >= shared or len(rival) > len(shared) for rival in rivals
        )

    def _named_word_for_word(self, text: str) -> set[str]:
        """Return the names that have just these words, perhaps in another order, as in `Efficient
        (very)`.
        """
        words = _words(text)
        names = self._by_words.get("".join(words)) or self._in_any_order.get(tuple(sorted(words)))
        return names if names and words else set()

    def _readings(self, text: str, may_have_code: bool = True) -> set[str]:
        """Every name that the text could stand for."""
        if names := self._named_word_for_word(text):
            return names
        notes = list(_NOTE.finditer(text))
        if len(notes) > _MOST_NOTES:
            return set()
        if may_have_code and (coded := _CODE.fullmatch(text)):
            code, separator, rest = coded.groups()
            by_code, by_name = (
                self._named_word_for_word(code),
                self._readings(rest, may_have_code=False),
            )
            if by_name and (by_code or _SERIAL.fullmatch(code)):
                return by_code | by_name
            # A bare number before an unknown name may only count the lines of a list.
            if by_code and separator.strip() and not code.isdigit() and not _AMOUNT.search(rest):
                return by_code | set(self._names_hinted_at(text, rest))
        if not notes:
            return set()
        note = notes[-1][1]
        if _AMOUNT.search(note) and not _HOURS.fullmatch(note):  # It may be a belief or an APOA.
            names = self._readings(text[: notes[-1].start()].strip())
            return names if names == self._named_word_for_word(note) else set()
        names = self._readings((text[: notes[-1].start()] + text[notes[-1].end() :]).strip())
        if not names:
            return set()
        return names | (self._named_word_for_word(note) or set(self._names_hinted_at(text, note)))

    def _names_hinted_at(self, text: str, dropped: str) -> Iterator[str]:
        """The names that a dropped part helps to spell, as in `Inadequate (a little)`."""
        whole, part = set(_words(text)), set(_words(dropped))
        for words, name in self._phrases:
            if len("".join(words)) > 1 and whole >= set(words) and part & set(words):
                yield name


class _PrintedNamesSubset(Names):
    """Some of a table's names. Text is matched against them all, so it never falls to the next best."""

    def __init__(self, what: str, names: Iterable[str], table: PrintedNames) -> None:
        super().__init__(what, names, table.spellings)
        self._table = table

    def among(self, what: str, names: Iterable[str]) -> Names:
        return self._table.among(what, names)

    def find(self, text: str) -> str | None:
        name = super().find(text) or self._table.find(text)
        return name if name in self._names else None

    def doubt_about(self, text: str, name: str) -> str | None:
        return None if super().find(text) else self._table.doubt_about(text, name)
