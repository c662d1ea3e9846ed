"""The order of a Formal Safety Assessment, for a study with accidents."""

from collections.abc import Iterator, Mapping

from hrasim.analyses import presenter
from hrasim.analyses.presenter import Chapter
from hrasim.analyses.views import Views
from hrasim.output.report.first_page import question_of, recommendation_of
from hrasim.presentation.blocks import Block, Heading, Paragraph, Section, paragraphs
from hrasim.results.method_words import methods_in_words

_STEPS = {
    presenter.HAZARDS: ("Hazards", "Hazards"),
    presenter.SCENARIOS: ("Risk control options", "Options"),
    presenter.OPTIONS: ("Risk control options", "Options"),
    presenter.COSTS: ("Cost and benefit", "Cost and benefit"),
    presenter.VARIANTS: (presenter.VARIANTS.title, presenter.VARIANTS.short_title),
}
_RISK_ANALYSIS = ("Risk analysis", "Risk analysis")
_HEADINGS = {presenter.UNCERTAINTY: "The risk, and how uncertain it is"}


def fsa_sections(run: Views, chapters: Mapping[Chapter, list[Block]]) -> Iterator[Section]:
    yield Section("The problem", "Problem", [Paragraph(question_of(run)), *scope_of(run)])
    method = (
        f"{methods_in_words(run.study)}. Every uncertain input is sampled, so each risk has a band. "
        "Appendix A lists the inputs, and Appendix C has the equations."
    )
    yield Section("The method", "Approach", [Paragraph(method)])
    steps = {_STEPS[presenter.HAZARDS]: list(hazards_of(run))}
    for chapter, blocks in chapters.items():
        step = _STEPS.get(chapter, _RISK_ANALYSIS)
        is_alone = chapter in (
            presenter.HAZARDS,
            presenter.COSTS,
            presenter.VARIANTS,
        ) or isinstance(blocks[0], Heading)
        heading = [] if is_alone else [Heading(_HEADINGS.get(chapter) or chapter.title_in(run))]
        steps.setdefault(step, []).extend([*heading, *blocks])
    yield from (Section(*titles, blocks) for titles, blocks in steps.items())
    yield Section("Recommendations", "Recommendations", paragraphs(recommendation_of(run)))


def scope_of(run: Views) -> Iterator[Block]:
    for key, heading in (("scope", "The scope"), ("system", "The system")):
        if text := run.study.about.get(key):
            yield from (Heading(heading), Paragraph(text))


def hazards_of(run: Views) -> Iterator[Block]:
    if text := run.study.about.get("hazards"):
        yield Paragraph(f"The hazards considered: {text.rstrip('.')}.")
