"""Load a study from wherever it is: a file, a mapping or a saved result."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrasim.errors import StudyError
from hrasim.study.load import Overrides, study_from_file, study_from_mapping
from hrasim.study.structure import Study


def load_study(path_or_dict: Any, overrides: Overrides = None) -> Study:
    """Read and check a study, or raise a `StudyError` that lists all its problems.

    The source is a YAML or JSON file, a mapping, or a result (open, or its `.nc` file). A result
    gives back its study with the seed and sample count that it used. `overrides` maps paths, such
    as `collision/encounters_per_year`, to new values.
    """
    source = path_or_dict
    if isinstance(source, str | os.PathLike):
        if Path(source).suffix.lower() != ".nc":
            return study_from_file(source, overrides)
        from hrasim.output.storage import open_result

        source = open_result(source)
    if hasattr(source, "attrs"):
        return study_from_mapping(_study_in(source.attrs), overrides)
    if not isinstance(source, Mapping):
        raise StudyError(
            f"A study is a file name, a mapping or a result, not {type(source).__name__}."
        )
    return study_from_mapping(source, overrides)


def _study_in(attributes: Mapping[str, Any]) -> Any:
    try:
        return json.loads(attributes["study"])
    except (KeyError, ValueError, TypeError, RecursionError):
        raise StudyError("This result holds no study. Give one that hrasim made.") from None
