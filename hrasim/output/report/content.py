"""What a report says, and in what order."""

from collections.abc import Iterable, Mapping, Sequence

from hrasim.analyses.presenter import Passage, presenters, tables_of
from hrasim.analyses.views import Views
from hrasim.errors import printable
from hrasim.output.report.appendices import appendices
from hrasim.output.report.first_page import first_page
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

_IN_FULL = {
    "HEP": "human error probability",
    "CPC": "common performance condition",
    "PSF": "performance shaping factor",
}


def report_of(views: Views, plots: Sequence[Plot]) -> Report:
    figures = {plot.name: Figure(plot, plot.caption) for plot in plots if not plot.is_empty}
    workings = [passage for presenter in presenters(views) for passage in presenter.workings()]
    inputs = inputs_of(views)
    if views.about.is_whole_run:
        body = [first_page(views, inputs), *_chapters(views, figures)]
    else:
        body = [_results(views, figures, workings)]
    body = [section._replace(blocks=list(map(readable, section.blocks))) for section in body]
    sections = [*body, *appendices(views, inputs, _blocks(workings, figures))]
    return Report(printable(views.about.title), _facts(views), sections)


def _facts(views: Views) -> dict[str, str]:
    """Return the lines under the report's title, such as its author and the method."""
    study = views.study
    facts = {key.capitalize(): text for key, text in study.about.items() if key != "purpose"}
    if study.has_conditions:
        facts["Method"] = printable(views.about.method)
    if study.tasks:
        terms = ["HEP", study.condition_noun] if study.has_conditions else ["HEP"]
        facts["Terms"] = " ".join(f"{term}: {_IN_FULL[term]}." for term in terms)
    return facts


def _chapters(run: Views, figures: Mapping[str, Figure]) -> list[Section]:
    """Return a numbered section for each question on which some analysis has anything to say."""
    passages = [passage for presenter in presenters(run) for passage in presenter.passages()]
    sections: list[Section] = []
    for chapter in sorted({passage.chapter for passage in passages}):
        blocks = _blocks([passage for passage in passages if passage.chapter == chapter], figures)
        if blocks:
            title = f"{len(sections) + 1}. {chapter.title_in(run)}"
            sections.append(Section(title, chapter.short_title, blocks, starts_a_page=not sections))
    return sections


def _results(views: Views, figures: Mapping[str, Figure], workings: list[Passage]) -> Section:
    """Return the one section of the report on a single analysis."""
    in_the_workings = {name for passage in workings for name in passage.figures}
    blocks: list[Block] = [Paragraph(text, "warning") for text in views.about.warnings]
    blocks += [figure for name, figure in figures.items() if name not in in_the_workings]
    blocks += fitted(tables_of(views))
    return Section("Results", "Results", blocks)


def _blocks(passages: Iterable[Passage], figures: Mapping[str, Figure]) -> list[Block]:
    """Lay passages out in the order of their ranks. One with nothing to show loses its heading."""
    blocks: list[Block] = []
    for passage in sorted(passages, key=lambda passage: passage.rank):
        content = paragraphs(passage.sentences)
        content += [figures[name] for name in passage.figures if name in figures]
        content += fitted(passage.tables, passage.most_rows)
        if content and passage.heading:
            blocks.append(Heading(passage.heading))
        blocks += content
    return blocks
