"""How an analysis declares its verb. `--help` imports every verb, so they import only options."""

from collections.abc import Mapping
from typing import NamedTuple


class Verb(NamedTuple):
    """The command line adds the study, `--set`, `--out`, `--json` and `--quiet` to every verb."""

    summary: str
    options: Mapping[str, object] = {}
    """For a parameter of the analysis's function, its type as typer takes it."""
    arguments: Mapping[str, object] = {}
    """The same, for those that must be given after the study."""
    draws_samples: bool = True
    """Whether the function takes `seed`, `threads` and `client`, which then get their options."""
