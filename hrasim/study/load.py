"""From a file or a mapping to a checked study."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrasim.errors import Problem, StudyError
from hrasim.model.model import Model
from hrasim.reading.encodings import decode
from hrasim.reading.entries import Entry, Invalid
from hrasim.reading.files import read_bytes
from hrasim.reading.plain import from_python
from hrasim.reading.terms import using_terms
from hrasim.reading.yaml_text import parse_yaml
from hrasim.study.compile import compile_model
from hrasim.study.keys import StudyFields
from hrasim.study.overrides import PLACE, overridden
from hrasim.study.sheets.expand import leads_into_a_sheet, read_sheets
from hrasim.study.study import Study, model_of
from hrasim.study.terms import check_terms

Overrides = Mapping[str, Any] | None


def study_from_file(path: str | os.PathLike[str], overrides: Overrides = None) -> Study:
    problems: list[Problem] = []
    try:
        decoded = decode(read_bytes(Path(path)))
        document = parse_yaml(decoded.text, problems)
    except Invalid as fault:
        raise StudyError([Problem("", "", str(fault))], str(path)) from None
    except StudyError as error:
        raise StudyError([*problems, *error.problems], str(path)) from None
    entry = Entry(document, "", "", problems, [])
    if decoded.doubt and decoded.garbles(str(document)):  # Garbled comments do no harm.
        raise StudyError([Problem("", "", decoded.doubt)], str(path))
    if decoded.doubt and not str(document).isascii():
        entry.warn(f"{Path(path).name}: {decoded.doubt}")
    return _checked(entry, overrides, Path(path))


def study_from_mapping(mapping: Mapping[str, Any], overrides: Overrides = None) -> Study:
    return _checked(Entry(from_python(mapping), "", "", [], []), overrides, None)


def _reload(document: str, overrides: Overrides) -> Model:
    return model_of(study_from_mapping(json.loads(document), overrides))


def _checked(entry: Entry, overrides: Overrides, file: Path | None) -> Study:
    model = None
    if isinstance(entry.value, dict):
        folder = file.parent if file else Path()
        for path, value in (overrides or {}).items():
            with using_terms(entry["terms"].value):
                if leads_into_a_sheet(str(path), value) and not read_sheets(entry, folder):
                    break
            _override(entry, str(path), from_python(value, PLACE))
        check_terms(entry["terms"])
        with using_terms(entry["terms"].value):
            if read_sheets(entry, folder):
                model = compile_model(entry, file.stem if file else "Study", _reload)
            else:
                entry.read(StudyFields)
    else:
        entry.fail("this is not a study. Write keys and values, starting with method: and tasks:.")
    if model is None or entry.problems:
        raise StudyError(sorted(entry.problems, key=_in_file_order), str(file or "The study"))
    return Study(model)


def _override(entry: Entry, path: str, value: Any) -> None:
    try:
        entry.value = overridden(entry.value, path, value)
    except Invalid as fault:
        entry.problems.append(Problem(PLACE, path, str(fault)))


def _in_file_order(problem: Problem) -> float:
    number = problem.place.removeprefix("line ")
    return int(number) if number.isdecimal() else float("inf")
