"""The table of where the panel disagrees."""

import textwrap
from collections.abc import Iterator

from hrasim.analyses.disagreement.view import Disagreements
from hrasim.presentation import amounts, digits
from hrasim.presentation.amounts import in_words, titled
from hrasim.presentation.table import Table

_MOST_QUESTIONS = 20


def disagreement_tables(result: Disagreements) -> Iterator[Table]:
    output, questions = result.main_output, result.questions
    title = f"Where the panel disagrees: {titled(output)}"
    if not questions:
        yield Table(title, [], [], "The experts differ on nothing that bears on this output.")
        return
    rows = [
        [
            "" if k else question.label,
            answer.text,
            textwrap.shorten(answer.experts, 40, placeholder=" …"),
            f"{answer.weight:.0%}",
            amounts.bare(answer.mean, output),
            "" if k else digits.with_error(*question.swing),
        ]
        for question in questions[:_MOST_QUESTIONS]
        for k, answer in enumerate(question.answers)
    ]
    note = (
        "Mean: if that answer is right, and all other questions are pooled. Swing: from a question's "
        f"lowest mean to its highest. The pooled mean is {in_words(result.pooled_mean, output)}."
    )
    if len(questions) > _MOST_QUESTIONS:
        note += f" These are the first {_MOST_QUESTIONS} of {len(questions):,} questions."
    yield Table(title, ["Question", "Answer", "Experts", "Weight", "Mean", "Swing"], rows, note, 3)
