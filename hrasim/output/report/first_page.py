"""The first page: the question, the answer, the recommendation, and how far to trust them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hrasim.analyses.presenter import presenters
from hrasim.analyses.simulate.sentences import leading_answer, leading_question
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.notes import Note, Severity
from hrasim.output.report.inputs import ASSUMED, PUBLISHED, SOURCED, Input
from hrasim.presentation.blocks import Block, Heading, Paragraph, Section, paragraphs
from hrasim.presentation.unmodelled import limits_of_advice

_ROOM_FOR_WARNINGS = 900  # characters


def first_page(run: Views, inputs: list[Input]) -> Section:
    bands = run[Bands]
    lead, *rest = leading_answer(bands)
    blocks: list[Block] = [
        Heading("The question"),
        Paragraph(run.study.about.get("purpose") or leading_question(bands)),
        Heading("The answer"),
        Paragraph(lead, "lead"),
        *paragraphs(rest),
        Heading("The recommendation"),
        *paragraphs(_recommendation(run)),
        Heading("How far it can be trusted"),
        *paragraphs(_trust(run, inputs)),
        Heading("Warnings"),
        *_gravest_warnings(run.about.notes),
    ]
    return Section("Summary", "Summary", blocks)


def _recommendation(run: Views) -> list[str]:
    """Return the advice that weighs costs, or else all the advice and what it leaves out."""
    advisers = presenters(run)
    for presenter in advisers:
        if presenter.weighs_costs:
            return list(presenter.recommendation())
    advice = [sentence for presenter in advisers for sentence in presenter.recommendation()]
    if not advice:
        advice.append("The study has no option or condition to recommend.")
    return [*advice, *limits_of_advice(run[Bands])]


def _trust(run: Views, inputs: list[Input]) -> Iterator[str]:
    counts = Counter(row.status for row in inputs)
    yield (
        f"Of the {len(inputs):,} inputs in Appendix A, {counts[PUBLISHED]:,} come from "
        f"published tables, {counts[SOURCED]:,} are given "
        f"with a source, and {counts[ASSUMED]:,} are assumed."
    )
    if counts[NOT_USED]:
        yield f"The rest, {counts[NOT_USED]:,} in all, are marked there as not used."
    tried = [sentence for presenter in presenters(run) for sentence in presenter.other_models()]
    yield from tried or ["No other model was tried."]
    unseen = (
        "a wrong method, or a missing step"
        if run.study.tasks
        else "a wrong formula, or a missing quantity"
    )
    yield f"The bands hold only the uncertainty that the study declares. They do not cover {unseen}."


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
