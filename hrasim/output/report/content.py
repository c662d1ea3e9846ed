"""What a report says, and in what order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from hrasim.analyses.presenter import Passage, in_prose, presenters, tables_of
from hrasim.analyses.views import Views
from hrasim.errors import printable
from hrasim.output.report.appendices import appendices
from hrasim.output.report.first_page import first_page
from hrasim.output.report.fsa import fsa_sections, hazards_of, scope_of
from hrasim.output.report.inputs import inputs_of
from hrasim.presentation.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Report,
    Section,
    fitted,
    paragraphs,
    readable,
)
from hrasim.presentation.figures import Plot
from hrasim.results.method_words import methods_in_words

_IN_FULL = {
    "HEP": "human error probability",
    "CPC": "common performance condition",
    "PSF": "performance shaping factor",
}
_FACTS = {
    "author": "Author",
    "organisation": "Organisation",
    "date": "Date",
    "revision": "Revision",
    "checked_by": "Checked by",
}


def report_of(views: Views, plots: Sequence[Plot]) -> Report:
    figures = {plot.name: Figure(plot, plot.caption) for plot in plots if not plot.is_empty}
    workings = [passage for presenter in presenters(views) for passage in presenter.workings()]
    inputs = inputs_of(views)
    if views.about.is_whole_run:
        body = [first_page(views, inputs), *_numbered(_body_of_a_run(views, figures))]
    else:
        body = [_results(views, figures, workings)]
    body = [section._replace(blocks=list(map(readable, section.blocks))) for section in body]
    sections = [*body, *appendices(views, inputs, _blocks(views, workings, figures))]
    return Report(printable(views.about.title), _facts(views), sections)


def _facts(views: Views) -> dict[str, str]:
    """Return the lines under the report's title, such as its author and the method."""
    study = views.study
    facts = {label: study.about[key] for key, label in _FACTS.items() if key in study.about}
    facts["Method"] = methods_in_words(study)
    if study.tasks:
        terms = ["HEP", study.condition_noun] if study.has_conditions else ["HEP"]
        facts["Terms"] = " ".join(f"{term}: {_IN_FULL[term]}." for term in terms)
    return facts


def _body_of_a_run(run: Views, figures: Mapping[str, Figure]) -> Iterator[Section]:
    """Yield a section for each question on which some analysis has anything to say."""
    passages = [passage for presenter in presenters(run) for passage in presenter.passages()]
    chapters = {
        chapter: blocks
        for chapter in sorted({passage.chapter for passage in passages})
        if (blocks := _blocks(run, [p for p in passages if p.chapter == chapter], figures))
    }
    if run.study.document.get("accidents"):
        yield from fsa_sections(run, chapters)
        return
    if scope := [*scope_of(run), *hazards_of(run)]:
        yield Section("The study", "Scope", scope)
    for chapter, blocks in chapters.items():
        yield Section(chapter.title_in(run), chapter.short_title, blocks)


def _numbered(sections: Iterable[Section]) -> Iterator[Section]:
    for number, section in enumerate(sections, 1):
        yield section._replace(title=f"{number}. {section.title}")


def _results(views: Views, figures: Mapping[str, Figure], workings: list[Passage]) -> Section:
    """Return the one section of the report on a single analysis."""
    in_the_workings = {name for passage in workings for name in passage.figures}
    blocks: list[Block] = [Paragraph(text, "warning") for text in views.about.warnings]
    blocks += [figure for name, figure in figures.items() if name not in in_the_workings]
    blocks += fitted(tables_of(views))
    return Section("Results", "Results", blocks)


def _blocks(
    views: Views, passages: Iterable[Passage], figures: Mapping[str, Figure]
) -> list[Block]:
    """Lay passages out in the order of their ranks. One with nothing to show loses its heading."""
    blocks: list[Block] = []
    for passage in sorted(passages, key=lambda passage: passage.rank):
        with in_prose(views):
            sentences = list(passage.sentences)
        groups = (
            [[sentence] for sentence in sentences] if passage.has_many_paragraphs else [sentences]
        )
        content = [paragraph for group in groups for paragraph in paragraphs(group)]
        content += [figures[name] for name in passage.figures if name in figures]
        content += fitted(passage.tables, passage.most_rows)
        if content and passage.heading:
            blocks.append(Heading(passage.heading))
        blocks += content
    return blocks
