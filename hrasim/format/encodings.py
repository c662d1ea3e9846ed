"""Turn a file's bytes into text, and say so where its code page is in doubt.

A code page leaves no mark in a file, and a few short ids are too little to tell one by statistics.
So text that is not Unicode is read as Windows-1252 or as the user says, and never by a guess.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import parse_text

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# The letters beyond ASCII of each language whose code page can pass for Windows-1252.
_LOOKALIKES = {
    "cp1250": (
        "ąćęłńóśźż",
        "áčďéěíňóřšťúůýž",
        "áäčďéíľňóôšťúýž",
        "áéíóöőúüű",
        "čćđšž",
        "ăâîşţ",
    ),
    "cp1254": ("âçğıİîöşûü",),
    "cp1257": ("āčēģīķļņšūž", "ąčęėįšųūž"),
}
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp949", "gbk", "cp932", "big5", "cp1255", "cp1256", "cp874")
_OLD_WESTERN = ("mac-roman", "cp850")
_SAMPLE_BYTES = 200_000
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_RARE_SIGN = "[‚ƒ†‡ˆ‰‹›˜¢£¤¥¦¨©ª¬¯³¶¸¹º¼½¾÷]"
_LETTER = "[A-Za-zÀ-ÖØ-öø-ÿ]"
_ODD_SPELLING = re.compile(
    rf"{_RARE_SIGN}{_LETTER}|{_LETTER}{{2}}{_RARE_SIGN}|{_LETTER}[„“”¿¡±×§«»°•]{_LETTER}"
    "|[a-z][À-ÖØ-ÞŠŽŸŒ]|Ã[^A-Z]"
)
_GARBLED = re.compile("[À-ÖØ-öø-ÿ]{4}")


class Decoded(NamedTuple):
    text: str
    """Every line ends in a newline."""
    doubt: str = ""
    """Why the text may be garbled, and what to do."""

    def garbles(self, part: str) -> bool:
        """Whether a part of the text is surely not what its author wrote."""
        return bool(self.doubt and _GARBLED.search(part))


def parse_encoding(value: Any) -> str:
    name = parse_text(value)
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise Invalid(
            f"unknown encoding {quoted(name)}. Give one such as utf-8, cp1250, cp1251 or shift-jis."
        ) from None
    return name


def decode(data: bytes, encoding: str | None = None, *, can_be_told: bool = False) -> Decoded:
    """`can_be_told` says whether the user has an `encoding` key for this file."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and encoding is None and b"\0" in data[:1000]:
        marked = "utf-16-be" if data[:1000:2].count(0) > data[1:1000:2].count(0) else "utf-16-le"
    as_unicode = _text(data, marked or "utf-8")
    if marked is None and encoding is not None:
        text = _text(data, encoding)
        if text is None:
            raise Invalid(f"the file is not text in {encoding}. Correct or remove encoding.")
        if as_unicode not in (None, text):
            doubt = (
                f"read as {encoding}, though it is valid UTF-8. If it is UTF-8, remove encoding."
            )
            return Decoded(text, doubt)
        return Decoded(text)
    if as_unicode is not None:
        return Decoded(as_unicode)
    if marked is not None or b"\0" in data:
        raise Invalid("the file is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return _from_code_page(data, can_be_told)


def _text(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except ValueError:
        return None
    if "\0" in text:
        return None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _from_code_page(data: bytes, can_be_told: bool) -> Decoded:
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    words = [w for w in dict.fromkeys(_WORD.findall(lines[:_SAMPLE_BYTES])) if not w.isascii()]
    text = _text(data, "cp1252")
    pages = list(_lookalikes(b" ".join(words)))
    odd = [word for word in words if _is_odd(word, words)]
    if text is not None and not pages and not odd:
        return Decoded(text)
    if odd or text is None:
        pages = list(dict.fromkeys([*pages, *_OTHER_SCRIPTS, *_LOOKALIKES, *_OLD_WESTERN]))
    differing = [w for w in words if pages and _text(w, pages[0]) != _text(w, "cp1252")]
    word = max(odd or differing or words or [b""], key=len)[:24]
    readings: dict[str, str] = {}
    for page in ["cp1252", *pages]:
        with suppress(UnicodeDecodeError):
            lines.decode(page)
            readings.setdefault(word.decode(page, "ignore"), page)
    shown = listed((f"{quoted(reading)} in {page}" for reading, page in readings.items()), "or")
    advice = "Save it as UTF-8"
    if can_be_told:
        advice += ", or name the one that reads rightly beside file, as in encoding: NAME"
    if text is None:
        raise Invalid(f"its encoding is not UTF-8 or Windows-1252: a word reads {shown}. {advice}.")
    return Decoded(
        text,
        f"its encoding was taken to be cp1252, which may be wrong: a word reads {shown}. {advice}.",
    )


def _lookalikes(words: bytes) -> Iterator[str]:
    """The code pages in which the words read differently, and are all of one language."""
    for page, alphabets in _LOOKALIKES.items():
        text = _text(words, page)
        if text is not None and text != _text(words, "cp1252"):
            found = {c for c in text if c.isalpha() and not c.isascii()}
            if found and any(found <= set(letters + letters.upper()) for letters in alphabets):
                yield page


def _is_odd(word: bytes, words: list[bytes]) -> bool:
    """Whether a word, read as Windows-1252, is unlike any Western European word."""
    text = word.decode("cp1252", "replace").replace("\xa0", " ")
    foreign = sum(not character.isascii() for character in text)
    if len(text) == 1:  # The French à is a word, but then other words have accents too.
        return text.isalpha() and all(len(other) == 1 for other in words)
    plain = sum(character.isascii() for character in text)
    return foreign > 2 * plain or bool(_ODD_SPELLING.search(text) or _GARBLED.search(text))
