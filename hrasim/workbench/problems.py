"""The library's problems with a draft, each with its place in the forms and in their words."""

from collections.abc import Iterable
from typing import NamedTuple

from hrasim.errors import Problem, printable
from hrasim.format.paths import Route, value_at
from hrasim.sheets.cell_kinds import holds_text
from hrasim.sheets.layouts.references import is_reference
from hrasim.study.labels import capitalised
from hrasim.workbench.data_edits import has
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.vocabulary import Vocabulary, route_of

_NO_USE = "The study has no use for this here. Remove it."
_EMPTY = "This is empty. Give a value, or remove it."


class FormProblem(NamedTuple):
    route: Route | None
    """None if only the text can show it."""
    place: str
    message: str
    is_mended_by_removal: bool = False


def in_form_words(
    problems: Iterable[Problem], outline: StudyOutline, vocabulary: Vocabulary
) -> list[FormProblem]:
    return list(dict.fromkeys(_placed(problem, outline, vocabulary) for problem in problems))


def as_written(problems: Iterable[Problem]) -> list[FormProblem]:
    """For a text that is not YAML, and so has no forms."""
    return [FormProblem(None, problem.place, _sentence(problem.message)) for problem in problems]


def _placed(problem: Problem, outline: StudyOutline, vocabulary: Vocabulary) -> FormProblem:
    route = route_of(outline.data, problem.path)
    message = _sentence(problem.for_forms or problem.message)
    if not route:
        return FormProblem(None, problem.place, message)
    for depth in range(1, len(route) + 1):
        section = value_at(outline.data, route[:depth])
        if is_reference(section) and str(section["file"]) in problem.place:
            place = f"{vocabulary.place(route[:depth])} › {problem.place}"
            return FormProblem(route[:depth], place, _sentence(problem.message))
    place, slot = vocabulary.place(route), outline.slot(route)
    if route[-1] in outline.stray_keys(route[:-1]):
        return FormProblem(route, place, _NO_USE, is_mended_by_removal=True)
    if has(outline.data, route) and value_at(outline.data, route) is None:
        if outline.slot(route[:-1]).key.is_one_for_each:  # Removing it would move the others.
            return FormProblem(route, place, "This is empty. Give one for each expert.")
        if not slot.is_required and not problem.for_forms:
            return FormProblem(route, place, _EMPTY, is_mended_by_removal=True)
    elif slot.is_required and slot.key.refers_to and not has(outline.data, route):
        message = f"This is missing. {'Choose' if holds_text(slot.cell) else 'Add'} one."
    return FormProblem(route, place, message)


def _sentence(message: str) -> str:
    return capitalised(printable(message))
