"""From a file or a mapping to a checked study."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrasim.errors import Problem, StudyError, listed
from hrasim.format.encodings import decode
from hrasim.format.entries import Entry, Invalid
from hrasim.format.files import read_bytes
from hrasim.format.plain import from_python
from hrasim.format.terms import using_terms
from hrasim.format.yaml_text import parse_yaml
from hrasim.garbage import collecting_seldom
from hrasim.model.model import Model
from hrasim.notes import Severity
from hrasim.parts.tasks import method_families
from hrasim.sheets.layouts.expand import leads_into_a_sheet, read_sheets
from hrasim.study.compile import compile_model
from hrasim.study.keys import StudyFields
from hrasim.study.overrides import PLACE, overridden
from hrasim.study.own_files import leads_into_an_own_file, prepare_parts, study_of_own_file
from hrasim.study.study import Study
from hrasim.study.terms import check_terms
from hrasim.study.variants import check_variants

Overrides = Mapping[str, Any] | None
_SKIPPED_COLUMNS = ("unknown-column", "unused-column")


@collecting_seldom()
def study_from_file(path: str | os.PathLike[str], overrides: Overrides = None) -> Study:
    problems: list[Problem] = []
    if data := study_of_own_file(Path(path)):
        return _checked_study(Entry(from_python(data), "", "", [], []), overrides, Path(path))
    try:
        decoded = decode(read_bytes(Path(path)))
        document = parse_yaml(decoded.text, problems)
    except Invalid as fault:
        raise StudyError([Problem("", "", str(fault))], str(path)) from None
    except StudyError as error:
        raise StudyError([*problems, *error.problems], str(path)) from None
    entry = Entry(document, "", "", problems, [])
    if decoded.doubt and not str(document).isascii():  # Garbled comments do no harm.
        entry.warn("encoding", f"{Path(path).name}: {decoded.doubt}")
    return _checked_study(entry, overrides, Path(path))


@collecting_seldom()
def study_from_text(text: str, file: Path) -> Study:
    """Read a study as if `file` held this text."""
    problems: list[Problem] = []
    try:
        document = parse_yaml(text, problems)
    except StudyError as error:
        raise StudyError([*problems, *error.problems], file.name) from None
    return _checked_study(Entry(document, "", "", problems, []), None, file)


def study_from_mapping(mapping: Mapping[str, Any], overrides: Overrides = None) -> Study:
    return _checked_study(Entry(from_python(mapping), "", "", [], []), overrides, None)


def study_from_entry(entry: Entry, overrides: Overrides, file: Path) -> Study:
    """Check data that was read from another format, and knows its places there."""
    return _checked_study(entry, overrides, file)


def _reload(document: str, overrides: Overrides, file: Path | None = None) -> Model:
    """Compile a saved study again with overrides, and skip the check of its variants, which passed before."""
    return _compiled_model(
        Entry(from_python(json.loads(document)), "", "", [], []), overrides, file
    )


def _checked_study(entry: Entry, overrides: Overrides, file: Path | None) -> Study:
    model = _compiled_model(entry, overrides, file)
    if model.variants:
        written = entry.value
        check_variants(entry, model, lambda changes: _reload(model.document, changes, file))
        if entry.problems:
            raise StudyError(entry.problems, str(file or "The study"))
        if json.loads(model.document)["variants"] != written["variants"]:
            model = _compiled_model(entry, None, file)
    return Study(model)


@collecting_seldom()
def _compiled_model(entry: Entry, overrides: Overrides, file: Path | None) -> Model:
    model, skipped = None, []
    if isinstance(entry.value, dict):
        folder = file.parent if file else Path()
        _apply_overrides(entry, overrides or {}, folder)
        check_terms(entry["terms"])
        with using_terms(entry["terms"].value):
            sheets_are_read = read_sheets(entry, folder) and prepare_parts(entry, folder)
            skipped = [str(note) for note in entry.notes if note.code in _SKIPPED_COLUMNS]
            if sheets_are_read:
                model = compile_model(entry, file.stem if file else "Study", _reload)
            else:
                entry.read(StudyFields)
    else:
        entry.fail("this is not a study. Write keys and values, starting with method: and tasks:.")
    if model is None or entry.problems:
        raise StudyError(
            sorted(entry.problems, key=_in_file_order), str(file or "The study"), skipped
        )
    return model


def _apply_overrides(entry: Entry, overrides: Mapping[str, Any], folder: Path) -> None:
    """Change `entry.value`. A sheet that an override leads into is read first.

    A change to another family of methods drops the assessments, which it could not read.
    """

    def sheets_are_read() -> bool:
        with using_terms(entry["terms"].value):
            return read_sheets(entry, folder)

    method, before = method_families.method_set_by(overrides), None
    if method and method_families.are_of_two_families(
        method_families.method_named(entry["method"].value), method
    ):
        if not sheets_are_read():
            return
        before = entry.value
        entry.value, lost = method_families.for_another_family(entry.value, method)
        lost = [path for path in lost if not _overlaps_an_override(path, overrides)]
        if lost:
            entry.warn(
                "dropped-assessments",
                f"the method changed family, so {listed(lost)} lost its contexts and options. Set them too.",
                Severity.GRAVE,
            )
    for path, value in overrides.items():
        if leads_into_a_sheet(str(path), value) and not sheets_are_read():
            return
        if leads_into_an_own_file(str(path)) and not prepare_parts(entry, folder):
            return
        _override(entry, str(path), from_python(value, PLACE))
    if before and not entry.problems and sheets_are_read():
        method_families.warn_of_lost_assessments(entry["method"], before, entry.value)


def _overlaps_an_override(path: str, overrides: Mapping[str, Any]) -> bool:
    """Return whether an override sets something above or below a path."""
    set_paths = [str(other).strip("/") + "/" for other in overrides]
    return any(other.startswith(path) or path.startswith(other) for other in set_paths)


def _override(entry: Entry, path: str, value: Any) -> None:
    try:
        entry.value = overridden(entry.value, path, value)
    except Invalid as fault:
        entry.problems.append(Problem(PLACE, path, str(fault)))


def _in_file_order(problem: Problem) -> float:
    number = problem.place.removeprefix("line ")
    return int(number) if number.isdecimal() else float("inf")
