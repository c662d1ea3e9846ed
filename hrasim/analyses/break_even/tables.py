"""The table of a break-even."""

from collections.abc import Iterator

from hrasim.analyses.break_even.view import BreakEven
from hrasim.analyses.sweep.tables import EVIDENCE_SENTENCES
from hrasim.presentation import digits
from hrasim.presentation.digits import in_unit, with_unit
from hrasim.presentation.table import Table


def break_even_tables(result: BreakEven) -> Iterator[Table]:
    subject, unit = f"{result.scenario_name} on {result.output_name}", result.path_unit
    if result.why_none:
        answer = f"There is no break-even for {subject} in this range: {result.why_none}."
    else:
        value = digits.with_error(*result.crossing)
        answer = f"The break-even for {subject} is at {result.path} = {with_unit(value, unit)}"
        answer += ", with its 95% interval." if result.crossing.error else "."
    rows = [
        [digits.given(float(f"{tried:.4g}")), digits.with_error(*fall)]
        for tried, fall in result.falls
    ]
    difference = in_unit("Baseline minus scenario", result.output_unit)
    header = [in_unit("Value", unit), f"{difference}, with 95% interval"]
    yield Table("Break-even", header, rows, answer + EVIDENCE_SENTENCES[result.is_updated_afresh])
