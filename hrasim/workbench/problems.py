"""The library's problems with a draft, each with its place in the forms and in their words."""

from collections.abc import Iterable
from typing import NamedTuple

from hrasim.errors import Problem, printable
from hrasim.format.paths import Route, value_at
from hrasim.sheets.layouts.references import is_reference
from hrasim.study.labels import capitalised
from hrasim.workbench.data_edits import has
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.vocabulary import Vocabulary, route_of

NO_USE = "The study has no use for this here. Remove it."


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
    route, message = route_of(outline.data, problem.path), _sentence(problem.message)
    if not route:
        return FormProblem(None, problem.place, message)
    for depth in range(1, len(route) + 1):
        if is_reference(value_at(outline.data, route[:depth])):
            return FormProblem(
                route[:depth], f"{vocabulary.place(route[:depth])}: {problem.place}", message
            )
    is_there = has(outline.data, route)
    is_stray = bool(outline.slot(route[:-1]).keys) and route[-1] in outline.stray_keys(route[:-1])
    if is_stray:
        return FormProblem(route, vocabulary.place(route), NO_USE, True)
    is_empty = is_there and value_at(outline.data, route) is None
    return FormProblem(
        route, vocabulary.place(route), message, is_empty and not outline.slot(route).is_required
    )


def _sentence(message: str) -> str:
    return capitalised(printable(message))
