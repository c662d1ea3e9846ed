"""Tables of sweeps and break-evens."""

from collections.abc import Iterator

from hrasim.output import digits
from hrasim.output.amounts import titled
from hrasim.output.digits import in_unit, with_unit
from hrasim.output.table import Table
from hrasim.output.tabulate.bands import comparison_table, exceedance_table
from hrasim.results.sweeps import BreakEven, Sweep

_EVIDENCE = {
    None: "",
    True: " This number is something that we believe, so the evidence was weighed afresh at each value.",
    False: " Each value acts after the update: it does not change what the evidence taught.",
}


def sweep_tables(sweep: Sweep) -> Iterator[Table]:
    unit = sweep.path_unit
    for output in sweep.outputs.values():
        with_ratios = all(bands.has_ratios(output) for _, bands in sweep.simulations)
        rows = []
        for value, bands in sweep.simulations:
            table = comparison_table(bands, output, with_ratios)
            rows += [[digits.given(value), *row] for row in table.rows]
        title = f"{titled(output)}, as {sweep.path} changes"
        header = [in_unit("Value", unit), *table.header]
        yield Table(
            title, header, rows, table.note + _EVIDENCE[sweep.is_updated_afresh], text_columns=2
        )
        for value, bands in sweep.simulations:
            if bands.limits(output):
                table = exceedance_table(bands, output)
                where = with_unit(digits.given(value), unit)
                yield table._replace(title=f"{table.title}, at {where}")


def break_even_tables(result: BreakEven) -> Iterator[Table]:
    subject, unit = f"{result.scenario_name} on {result.output_name}", result.path_unit
    if result.why_none:
        answer = f"There is no break-even for {subject} in this range: {result.why_none}."
    else:
        value = digits.with_error(*result.crossing)
        answer = f"The break-even for {subject} is at {result.path} = {with_unit(value, unit)}"
        answer += ", with its 95% interval." if "±" in value else "."
    rows = [
        [digits.given(float(f"{tried:.4g}")), digits.with_error(*fall)]
        for tried, fall in result.falls
    ]
    difference = in_unit("Baseline minus scenario", result.output_unit)
    header = [in_unit("Value", unit), f"{difference}, with 95% interval"]
    yield Table("Break-even", header, rows, answer + _EVIDENCE[result.is_updated_afresh])
