"""The first page: the question, the answer, the recommendation, and how far to trust them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hrasim.analyses.presenter import in_prose, presenters
from hrasim.analyses.simulate.sentences import leading_answer, leading_question
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.output.report.inputs import ASSUMED, PUBLISHED, SOURCED, Input
from hrasim.output.report.titled_notes import titled_notes
from hrasim.presentation.blocks import Block, Heading, Paragraph, Section, paragraphs
from hrasim.presentation.tolerability import tolerability_sentences
from hrasim.presentation.unmodelled import limits_of_advice

_ROOM_FOR_WARNINGS = 900  # characters


def first_page(run: Views, inputs: list[Input]) -> Section:
    with in_prose(run):
        blocks: list[Block] = [
            Heading("The question"),
            Paragraph(question_of(run)),
            *_answer(run),
            Heading("How far it can be trusted"),
            *paragraphs(_trust(run, inputs)),
            *paragraphs(_what_a_band_leaves_out(run)),
            Heading("Warnings"),
            *_gravest_warnings(titled_notes(run)),
        ]
    return Section("Summary", "Summary", blocks)


def question_of(run: Views) -> str:
    if purpose := run.study.about.get("purpose"):
        return purpose
    if any(presenter.weighs_costs for presenter in presenters(run)):
        first = "Is the risk tolerable, and which" if run[Bands].criteria else "Which"
        return f"{first} option, if any, should be taken?"
    return "Is the risk tolerable?" if run[Bands].criteria else leading_question(run[Bands])


def _answer(run: Views) -> Iterator[Block]:
    """It leads with the decision if there is one, or else with tolerability, or else with the band."""
    bands = run[Bands]
    choice = [sentence for presenter in presenters(run) for sentence in presenter.choice()]
    parts = [choice, list(tolerability_sentences(bands)), list(leading_answer(bands))]
    (lead, *rest), *others = filter(None, parts)
    yield from (Heading("The answer"), Paragraph(lead, "lead"))
    if choice:
        yield from paragraphs([*rest, *limits_of_advice(bands)])
        yield Heading("The risk")
    else:
        yield from paragraphs(rest)
    for sentences in others:
        yield from paragraphs(sentences)
    if not choice:
        yield from (Heading("The recommendation"), *paragraphs(recommendation_of(run)))


def recommendation_of(run: Views) -> list[str]:
    with in_prose(run):
        return _recommendation(run)


def _recommendation(run: Views) -> list[str]:
    """Return the advice that weighs costs, or else all the advice and what it leaves out."""
    advisers = presenters(run)
    for presenter in advisers:
        if presenter.weighs_costs:
            return [*presenter.choice(), *limits_of_advice(run[Bands])]
    bands = run[Bands]
    is_intolerable = bands.criteria and not bands.is_tolerable(BASELINE)
    advice = (
        ["The risk is intolerable, and must be reduced whatever the cost."]
        if is_intolerable
        else []
    )
    advice += [sentence for presenter in advisers for sentence in presenter.recommendation()]
    if not advice:
        advice.append("The study has no option or condition to recommend.")
    return [*advice, *limits_of_advice(run[Bands])]


def _trust(run: Views, inputs: list[Input]) -> Iterator[str]:
    counts = Counter(row.status for row in inputs)
    if counts[ASSUMED] == len(inputs):
        yield "Every input in Appendix A is assumed: none has a source."
    else:
        yield (
            f"Of the {len(inputs):,} inputs in Appendix A, {counts[PUBLISHED]:,} come from published tables, "
            f"{counts[SOURCED]:,} are given with a source, and {counts[ASSUMED]:,} are assumed."
        )
    if counts[NOT_USED]:
        yield f"The rest, {counts[NOT_USED]:,} in all, are marked there as not used."
    tried = [sentence for presenter in presenters(run) for sentence in presenter.other_models()]
    yield from tried or ["No other model was tried."]


def _what_a_band_leaves_out(run: Views) -> Iterator[str]:
    unseen = "a wrong formula, or a missing quantity"
    if run.study.tasks:
        unseen = "a wrong method, or a missing step"
    elif run.study.document.get("network"):
        unseen = "a missing node, or a missing link"
    yield f"The bands hold only the uncertainty that the study declares. They do not cover {unseen}."
    if run.study.has_conditions:
        yield (
            "The true uncertainty can be much greater. In a validation of three methods, only 72% of "
            "estimates were within a factor of 10 of the observed HEP (Kirwan et al., second-hand)."
        )


def _gravest_warnings(notes: Sequence[Note]) -> Iterator[Paragraph]:
    """Yield as many warnings as fit on the page, the gravest first, and say how many are left."""
    if not notes:
        yield Paragraph("There are none.")
        return
    gravest, *others = sorted(notes, key=lambda note: note.severity)
    shown = [str(gravest)]
    for note in others:
        length = sum(map(len, shown)) + len(str(note))
        if note.severity == Severity.ROUTINE or length > _ROOM_FOR_WARNINGS:
            break
        shown.append(str(note))
    for text in shown:
        yield Paragraph(text, "warning")
    if len(shown) < len(notes):
        yield Paragraph(
            f"Appendix D has {len(notes) - len(shown):,} more. Read them before using these numbers."
        )
