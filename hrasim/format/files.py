"""Read a user's file as bytes."""

import difflib
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

from hrasim import limits
from hrasim.format.entries import Invalid

gatekeeper: ContextVar[Callable[[Path], bytes | None]] = ContextVar(
    "gatekeeper", default=lambda path: None
)
"""Sees each file before it is read. It may refuse it, or return the content to use in its place."""


def read_bytes(path: Path) -> bytes:
    try:
        if (given := gatekeeper.get()(path)) is not None:
            return given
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
    """Say that a file does not exist, and suggest one in its folder that has a similar name."""
    neighbours = [neighbour.name for neighbour in path.parent.glob("*")]
    similar = difflib.get_close_matches(path.name[:200].lower(), neighbours[:2000], n=1, cutoff=0.7)
    advice = f"Did you mean '{similar[0]}'?" if similar else "Check its path."
    return f"the file '{path}' does not exist. {advice}"
