"""Turn a file's bytes into text: UTF-8, UTF-16, Windows-1252, or the encoding that the user names."""

import math
import re
from typing import Any, NamedTuple

import charset_normalizer

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import parse_text

# Given more to choose from, charset_normalizer misreads short files.
_WITHOUT_ZERO_BYTES = ["utf_8", "cp1252"]
_WITH_ZERO_BYTES = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NON_ASCII_WORD = re.compile(r"[A-Za-z]{0,12}[^\x00-\x7f][^\x00-\x40]{0,12}")


class Decoded(NamedTuple):
    text: str
    """With \\n for every kind of line ending."""
    doubt: str = ""
    """Why the text may be garbled, and what to do."""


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
    """Decode a file. A byte order mark overrules `encoding`.

    `can_be_told` says whether the user has an `encoding` key for this file, which advice may name.
    """
    match = _detect(data)
    if encoding is not None and not (match is not None and match.bom):
        is_utf8 = match is not None and match.encoding == "utf_8"
        return _decode_as_told(data, encoding, is_utf8)
    advice = "Save it as UTF-8"
    if can_be_told:
        advice += (
            ", or give its encoding beside file, as in encoding: cp1252, or cp1251 for Cyrillic"
        )
    if match is None or "\0" in str(match):
        raise Invalid(f"the file is not text in UTF-8, UTF-16 or Windows-1252. {advice}.")
    text = _normalised(str(match))
    if match.encoding == "cp1252" and (word := _NON_ASCII_WORD.search(text)):
        doubt = f"its encoding was taken to be cp1252, in which a word reads {quoted(word[0])}."
        return Decoded(text, f"{doubt} {advice}.")
    return Decoded(text)


def _detect(data: bytes) -> charset_normalizer.CharsetMatch | None:
    """Find the encoding. Valid UTF-8 is UTF-8, however unlike a language its text may look."""
    matches = charset_normalizer.from_bytes(
        data,
        cp_isolation=_WITH_ZERO_BYTES if b"\0" in data else _WITHOUT_ZERO_BYTES,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    return next((match for match in matches if match.encoding == "utf_8"), matches.best())


def _decode_as_told(data: bytes, encoding: str, is_utf8: bool) -> Decoded:
    """Decode in the user's encoding, with a doubt if the file is UTF-8 that would read otherwise."""
    wrong = Invalid(f"the file is not text in {encoding}. Correct or remove encoding.")
    try:
        text = data.decode(encoding)
    except ValueError:
        raise wrong from None
    if "\0" in text:
        raise wrong
    if is_utf8 and text != data.decode():
        doubt = f"read as {encoding}, though it is valid UTF-8. If it is UTF-8, remove encoding."
        return Decoded(_normalised(text), doubt)
    return Decoded(_normalised(text))


def _normalised(text: str) -> str:
    """Unify line endings, and drop a byte order mark and DOS's end-of-file mark."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")
