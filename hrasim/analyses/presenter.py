"""How an analysis declares what the terminal and the report say of its result.

A sentence is a claim. Each is given only under a condition that makes it true, and what sampling
error leaves open is said to be open.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Generic, NamedTuple

from hrasim.analyses.views import V, Views
from hrasim.presentation import digits
from hrasim.presentation.table import Table


class Chapter(NamedTuple):
    """A question that a run answers: a heading in the terminal, and a section of the report."""

    rank: int
    """The lowest comes first."""
    title: str
    short_title: str
    """For a sheet's tab."""
    title_with_conditions: str = ""
    """In place of `title`, for a study whose steps have conditions."""

    def title_in(self, run: Views) -> str:
        if self.title_with_conditions and run.study.has_conditions:
            return self.title_with_conditions
        return self.title


HAZARDS = Chapter(5, "Hazards", "Hazards")
TREE = Chapter(10, "The task tree", "Tree")
EVENT_TREES = Chapter(12, "The event trees", "Event trees")
NETWORK = Chapter(15, "The network", "Network")
UNCERTAINTY = Chapter(20, "How uncertain is it?", "Bands")
TOLERABILITY = Chapter(25, "Is the risk tolerable?", "Tolerability")
DRIVERS = Chapter(30, "What drives it?", "Drivers", "Which conditions drive it?")
SCENARIOS = Chapter(40, "What do the scenarios change?", "Scenarios")
OPTIONS = Chapter(50, "What should we do?", "Options")
COSTS = Chapter(55, "Cost and benefit", "Costs")
VARIANTS = Chapter(60, "Would another model say the same?", "Variants")
WORKINGS = Chapter(100, "Appendix B. The workings", "Workings")

FIRST, LAST = 0, 100
"""Ranks within a chapter. Equal ones keep the registry's order."""


class Finding(NamedTuple):
    """Sentences that the terminal gives for a run."""

    chapter: Chapter
    sentences: Iterable[str | Table]
    """A brief finding may have a table among them."""
    rank: int = LAST


class Passage(NamedTuple):
    """A piece of a report: a heading, a paragraph, figures and tables. If empty, it is left out."""

    chapter: Chapter
    heading: str = ""
    sentences: Iterable[str] = ()
    figures: Sequence[str] = ()
    """The names of plots. Any that was not drawn is passed over."""
    tables: Iterable[Table] = ()
    most_rows: int = 12
    rank: int = LAST
    has_many_paragraphs: bool = False
    """Whether each of its sentences is a paragraph."""


class Presenter(ABC, Generic[V]):
    """Puts one analysis's part of a result into words.

    Only `view_type` and `tables` must be given. In a run, `sentences` then go into `chapter` in
    the terminal, and the report has them there under `heading`, with `figures` and `tables`.
    To say things in several places, override `findings` and `passages`.
    """

    view_type: type[V]
    chapter = UNCERTAINTY
    heading = ""
    figures: Sequence[str] = ()
    most_rows = 200
    rank = LAST
    weighs_costs = False
    """If so, its `choice` is the only advice on the report's first page."""

    def __init__(self, views: Views) -> None:
        self.views = views
        """Those of the whole result. A run always has bands and point values."""

    @property
    def view(self) -> V:
        return self.views[self.view_type]

    @property
    def least_figure(self) -> float:
        """If it has the headline's figures, the least of them, which sets the notation of all prose."""
        return 0.0

    @abstractmethod
    def tables(self) -> Iterable[Table]:
        """Return what the terminal and the report show when the analysis is done alone."""

    def sentences(self) -> Iterable[str]:
        """Return what a run says that the analysis found."""
        return ()

    def findings(self) -> Iterable[Finding]:
        yield Finding(self.chapter, self.sentences(), self.rank)

    def brief_findings(self) -> Iterable[Finding]:
        """Return what the terminal gives unless it is asked for all: a table, or a few short lines."""
        return self.findings()

    def passages(self) -> Iterable[Passage]:
        """Yield its pieces of the report on a run."""
        yield Passage(
            self.chapter,
            self.heading,
            self.sentences(),
            self.figures,
            self.tables(),
            self.most_rows,
            self.rank,
        )

    def workings(self) -> Iterable[Passage]:
        """Return its pieces of the appendix of workings, which every report has, of a run or not."""
        return ()

    def choice(self) -> Iterable[str]:
        """If it weighs costs, return what to do and why, with which the report opens."""
        return ()

    def recommendation(self) -> Iterable[str]:
        """Return its advice, for the first page of the report on a run."""
        return ()

    def other_models(self) -> Iterable[str]:
        """Return what it found under other models, for the first page of the report on a run."""
        return ()


def presenters(views: Views) -> list[Presenter[Any]]:
    """Return one for each analysis whose result is in `views`."""
    return [analysis.module("presenter").PRESENTER(views) for analysis in views.analyses]


def tables_of(views: Views) -> Iterator[Table]:
    for presenter in presenters(views):
        yield from presenter.tables()


def in_prose(views: Views) -> AbstractContextManager[None]:
    """Set the notation of a result's sentences, which must be written out within this."""
    return digits.in_prose(max(presenter.least_figure for presenter in presenters(views)))


def answers(run: Views, is_brief: bool = False) -> dict[str, list[Any]]:
    """Return a run's sentences, or its brief tables and lines, under the question that each answers."""
    by_question: dict[str, list[Any]] = {}
    with in_prose(run):
        findings = [
            finding
            for presenter in presenters(run)
            for finding in (presenter.brief_findings() if is_brief else presenter.findings())
        ]
        for finding in sorted(findings, key=lambda finding: (finding.chapter, finding.rank)):
            if sentences := list(finding.sentences):
                by_question.setdefault(finding.chapter.title_in(run), []).extend(sentences)
    return by_question
