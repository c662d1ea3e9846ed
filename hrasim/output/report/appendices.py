"""The appendices of a report: its inputs, workings, method, warnings and settings."""

import itertools
from collections.abc import Iterator

from hrasim.analyses.presenter import WORKINGS, presenters
from hrasim.analyses.views import Views
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.methods.references import KIRWAN, cited_in
from hrasim.output.report.input_tables import input_tables
from hrasim.output.report.inputs import Input
from hrasim.output.report.titled_notes import titled_notes
from hrasim.parts.registry import READERS
from hrasim.presentation.blocks import (
    Block,
    Heading,
    Paragraph,
    Section,
    fitted,
)
from hrasim.presentation.table import Table
from hrasim.results.about import RESULT_FORMAT

_ALL_ROWS = 10**6
_SAMPLING = (
    "Each sample draws every uncertain input once, and works the whole study out, in every scenario with "
    "the same draws. A band is a range of those samples. A ± gives the 95% interval of the sampling error, "
    "and no digit is shown that this error does not support. Each analysis has its own number of "
    "samples, so one mean may differ a little between tables. A total Sobol index is the share of the "
    "variance that would be left if all else were known. A Shapley effect also shares out what correlated "
    "factors cause together."
)


def appendices(views: Views, inputs: list[Input], workings: list[Block]) -> Iterator[Section]:
    tables = fitted(input_tables(inputs), _ALL_ROWS, folds=False)
    yield Section("Appendix A. The inputs", "Inputs", [_legend(inputs), *tables])
    yield Section(
        WORKINGS.title,
        WORKINGS.short_title,
        workings or [Paragraph("This result has no intermediate values.")],
    )
    yield Section("Appendix C. The method", "Method", list(_method(views)))
    warnings: list[Block] = [Paragraph(str(note), "warning") for note in titled_notes(views)]
    yield Section(
        "Appendix D. All warnings", "Warnings", warnings or [Paragraph("There are none.")]
    )
    yield Section("Appendix E. How to run it again", "Rerun", list(_rerun(views)))


def _legend(inputs: list[Input]) -> Paragraph:
    """Return the note that explains each status that the inputs have."""
    text = (
        "An input is published if it comes from a table that ships with the method. Any other is "
        "assumed, unless the study gives its source. A belief that sums to less than 1 leaves the "
        "rest unknown."
    )
    if any(row.status == NOT_USED for row in inputs):
        text += " An input is not used if no step takes it in any scenario, as when another overrides it."
    return Paragraph(text, "note")


def _method(views: Views) -> Iterator[Block]:
    document = views.study.document
    explanations = [found for reader in READERS for found in reader.explain(document)]
    for explanation in explanations:
        yield Paragraph(explanation.text)
        if explanation.equation:
            yield Paragraph(explanation.equation, "equation")
    yield Paragraph(_SAMPLING)
    cited = [explanation.references for explanation in explanations]
    cited += [tuple(cited_in(source)) for _, _, source in views.about.published]
    if views.about.is_whole_run and views.study.has_conditions:
        cited.append((KIRWAN,))
    if references := set(itertools.chain.from_iterable(cited)):
        yield Heading("References")
        yield from map(Paragraph, sorted(references))
        yield Paragraph(
            "Check the details of any work that is taken second-hand before you cite it.", "note"
        )


def _rerun(views: Views) -> Iterator[Block]:
    about = views.about
    made = (
        f"Made by hrasim {about.version}, in result format {RESULT_FORMAT}. The saved result "
        "holds the whole study, with its sheets."
    )
    if about.is_whole_run:
        yield Paragraph(
            f"{made} With that version on the same kind of CPU, this gives the same "
            "numbers to the last bit:"
        )
        yield Paragraph("hrasim run result.nc", "code")
    else:
        yield Paragraph(f"{made} Give it to any verb in place of a study, with the settings below.")
    shown = ("seed", "samples", "sampler", "trajectories", "scale", "rtol", "path")
    rows = []
    for presenter in presenters(views):
        of_part = presenter.view.about
        settings = [
            _setting(name, of_part.settings[name]) for name in shown if name in of_part.settings
        ]
        rows.append([of_part.analysis.replace("_", "-"), ", ".join(settings) or "no sampling"])
    yield Table("Settings", ["Analysis", "Settings"], rows, text_columns=2)


def _setting(name: str, value: object) -> str:
    return f"{value:,} {name}" if name in ("samples", "trajectories") else f"{name} {value}"
