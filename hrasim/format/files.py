"""Read a user's file as bytes."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

from hrasim import limits
from hrasim.errors import unknown
from hrasim.format.entries import Invalid

gatekeeper: ContextVar[Callable[[Path], None]] = ContextVar("gatekeeper", default=lambda path: None)
"""Sees each file before it is read, and may refuse it."""


def read_bytes(path: Path) -> bytes:
    try:
        gatekeeper.get()(path)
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
