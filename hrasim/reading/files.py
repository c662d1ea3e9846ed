"""Read a user's file as bytes or text, whichever way it was saved."""

import codecs
from pathlib import Path

from hrasim import limits
from hrasim.errors import unknown
from hrasim.reading.entries import Invalid

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise Invalid(f"'{path}' is a folder. Give the name of a file.")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise Invalid(missing_file(path)) from None
    except (OSError, ValueError) as error:
        if isinstance(error, Invalid):
            raise
        reason = getattr(error, "strerror", None) or error
        raise Invalid(f"cannot read '{path}': {reason}. Check its name and permissions.") from None
    if len(data) > limits.FILE_BYTES:
        limit = limits.FILE_BYTES // 10**6
        raise Invalid(f"'{path}' is over the limit of {limit} MB. Keep only what the study needs.")
    return data


def missing_file(path: Path) -> str:
    hint = unknown("file", path.name, (near.name for near in path.parent.glob("*")))
    advice = hint[hint.index("Did you mean") :] if "Did you mean" in hint else "Check its path."
    return f"the file '{path}' does not exist. {advice}"


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with every line ending in a newline."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:1000]:
        encodings = [
            "utf-16-be" if data[:1000:2].count(0) > data[1:1000:2].count(0) else "utf-16-le"
        ]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            return text.lstrip("\ufeff").removesuffix("\x1a")
    raise Invalid("the file is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
