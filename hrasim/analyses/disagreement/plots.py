"""The plot of where the panel disagrees."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

_MOST_QUESTIONS = 20


def disagreement(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the mean under each answer to each question, with the question that matters most first.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `disagreement` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> heps = {"master": 0.01, "pilot": 0.04}
    >>> experts = [{"id": name, "tasks": {"moor": {"hep": hep}}} for name, hep in heps.items()]
    >>> study = hrasim.load_study({"experts": experts, "tasks": [{"id": "moor"}]})
    >>> plots.disagreement(hrasim.disagreement(study)).get_yticklabels()[0].get_text()
    'HEP of moor'
    """
    view = Views(result)[Disagreements]
    output, every = view.main_output, view.questions
    if not every:
        reason = f"The experts differ on nothing that bears on {output.label}."
        return style.explain(style.axes(ax, height=1.5), reason)
    questions = every[:_MOST_QUESTIONS]
    ax = style.axes(ax, round(1.3 * len(questions)))
    for row, question in enumerate(questions):
        means = [answer.mean.value for answer in question.answers]
        ax.plot([means[0], means[-1]], [row, row], color=style.SKY, linewidth=3, zorder=2)
        sizes = [12 + 130 * answer.weight for answer in question.answers]
        dots = ax.scatter(
            means, [row] * len(means), sizes, style.BLUE, edgecolors="white", zorder=3
        )
    pooled = ax.axvline(view.pooled_mean.value, color=style.GREY, linestyle=":")
    style.label_rows(ax, (question.label for question in questions))
    shown = [answer.mean.value for question in questions for answer in question.answers]
    style.value_axis(ax, [*shown, view.pooled_mean.value], output)
    style.label_axis(ax, "Mean, if that answer is right", output.unit)
    style.legend(ax, [(dots, "An answer, sized by its weight"), (pooled, "Pooled")])
    note = []
    if len(every) > len(questions):
        note.append(f"The first {len(questions)} of {len(every):,} questions")
    style.set_title(
        ax, f"Where the panel disagrees: {output.label}", *note, *style.direction(output)
    )
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing(
        "disagreement",
        "The mean under each answer that the experts gave. Ask the first questions again.",
        disagreement,
    )
