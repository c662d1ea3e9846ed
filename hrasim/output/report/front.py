"""The first page: the question, the answer, the recommendation, and how far to trust them."""

import re
from collections import Counter
from collections.abc import Iterator

from hrasim.analyses.decide.sentences import what_to_do
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.levers.sentences import lever_sentences
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.robustness.sentences import what_holds
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.simulate.sentences import evidence_sentences
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.steps.sentences import first_step
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.views import Views
from hrasim.errors import listed
from hrasim.methods.workings import NOT_USED
from hrasim.model.scenario import BASELINE
from hrasim.output.report.inputs import ASSUMED, PUBLISHED, SOURCED, Input
from hrasim.presentation import amounts, digits
from hrasim.presentation.blocks import Block, Heading, Paragraph, Section, paragraphs
from hrasim.presentation.unmodelled import limits_of_advice, not_modelled_sentence
from hrasim.results.values import Z

_MOST_OPTIONS = 5
_ROOM_FOR_WARNINGS = 900  # characters
_GRAVE = re.compile(
    "trusted|too few|disagree|capped|lacks|ignored|dropped|swamp|converged|standard error"
)
_ROUTINE = re.compile("describe the prior|are undefined|on the linear scale|study is large")


def first_page(run: Views, inputs: list[Input]) -> Section:
    bands = run[Bands]
    blocks: list[Block] = [
        Heading("The question"),
        Paragraph(run.study.about.get("purpose") or _question(bands)),
    ]
    lead, *rest = _answer(bands)
    blocks += [Heading("The answer"), Paragraph(lead, "lead"), *paragraphs(rest)]
    advice = list(_recommendation(run)) or ["The study has no option or condition to recommend."]
    if Decision not in run:
        advice += limits_of_advice(bands)
    blocks += [Heading("The recommendation"), *paragraphs(advice)]
    blocks += [Heading("How far it can be trusted"), *paragraphs(_trust(run, inputs))]
    return Section(
        "Summary", "Summary", [*blocks, Heading("Warnings"), *_warnings(run.about.warnings)]
    )


def _question(bands: Bands) -> str:
    output, count = bands.main_output, len(bands.alternatives)
    asked = f"How {'likely' if output.is_probability else 'large'} is “{output.label}”, and how sure is that?"
    return asked + (
        f" What would {'the option' if count == 1 else f'each of {count} options'} change?"
        if count
        else ""
    )


def _answer(bands: Bands) -> Iterator[str]:
    output = bands.main_output
    band = bands.band(BASELINE, output)
    mean = amounts.in_words(band.mean, output)
    if output.name in bands.unmodelled:
        yield not_modelled_sentence(output)
        return
    if band.is_uncertain:
        least, most = amounts.quantiles(band, output, bands.ends)
        span = " to ".join(map(digits.percent, bands.ends))
        yield (
            f"{output.label}: a mean of {mean}, with a {span} band of {least} to "
            f"{digits.with_unit(most, output.unit)}."
        )
        point = digits.with_unit(digits.amount(band.point), output.unit)
        yield f"With every input at its point value, it is {point}."
    else:
        yield f"{output.label}: {mean}, with no band, since nothing uncertain acts on it."
    if (count := len(bands.headline)) > 1:
        yield f"It is the {'highest' if bands.is_led_by_highest else 'first'} of {count:,} headline outputs."
    if bands.alternatives:
        means = [
            f"{amounts.bare(bands.mean(name, output), output)} with {bands.scenarios[name]}"
            for name in list(bands.alternatives)[:_MOST_OPTIONS]
        ]
        more = ", among others" * (len(bands.alternatives) > _MOST_OPTIONS)
        yield f"Those figures are for the baseline. The mean is {listed(means)}{more}."
    yield from evidence_sentences(bands)


def _recommendation(run: Views) -> Iterator[str]:
    bands = run[Bands]
    output = bands.main_output
    if Decision in run:
        yield from what_to_do(run[Decision])
        return
    gains = {name: output.gain(bands.change(name, output).fall) for name in bands.alternatives}
    if helpful := sorted(
        (name for name, gain in gains.items() if gain.value > Z * gain.error),
        key=lambda name: -gains[name].value,
    ):
        best, *others = helpful
        before, after = (bands.mean(name, output) for name in (BASELINE, best))
        chance = digits.percentage(bands.change(best, output).p_better, bands.about.samples)
        yield (
            f"{bands.scenarios[best]} does most good on average: it takes the mean from "
            f"{amounts.bare(before, output)} to "
            f"{amounts.in_words(after, output)}, and is better than the baseline with probability {chance}."
        )
        if tied := [
            bands.scenarios[n]
            for n in others
            if gains[best].value - gains[n].value <= Z * (gains[best].error + gains[n].error)
        ]:
            yield f"{listed(tied)} may do as much."
        yield "Costs were not weighed."
    elif gains:
        yield "No option clearly improves on the baseline."
    if Levers in run and run[Levers].labels:
        yield from lever_sentences(run[Levers].ranking(output))
    if Steps in run:
        yield from first_step(
            run[Steps].ranking(BASELINE), run[Steps].about.samples, bands.is_led_by_highest
        )


def _trust(run: Views, inputs: list[Input]) -> Iterator[str]:
    counts = Counter(own.status for own in inputs)
    yield (
        f"Of the {len(inputs):,} inputs in Appendix A, {counts[PUBLISHED]:,} come from "
        f"published tables, {counts[SOURCED]:,} are given "
        f"with a source, and {counts[ASSUMED]:,} are assumed."
    )
    if counts[NOT_USED]:
        yield f"The rest, {counts[NOT_USED]:,} in all, are marked there as not used."
    if Robustness in run and len(run[Robustness].variants) > 1:
        yield from list(what_holds(run[Robustness]))[:-1]
    else:
        yield "No other model was tried."
    unseen = (
        "a wrong method, or a missing step"
        if run.study.tasks
        else "a wrong formula, or a missing quantity"
    )
    yield f"The bands hold only the uncertainty that the study declares. They do not cover {unseen}."


def _warnings(warnings: tuple[str, ...]) -> Iterator[Paragraph]:
    ordered = sorted(
        warnings, key=lambda text: (bool(_ROUTINE.search(text)), not _GRAVE.search(text))
    )
    shown = room = 0
    for text in ordered:
        if shown and (room + len(text) > _ROOM_FOR_WARNINGS or _ROUTINE.search(text)):
            break
        shown, room = shown + 1, room + len(text)
        yield Paragraph(text, "warning")
    if not warnings:
        yield Paragraph("There are none.")
    elif shown < len(warnings):
        yield Paragraph(
            f"Appendix D has {len(warnings) - shown:,} more. Read them before using these numbers."
        )
