"""Tables of a sweep."""

from collections.abc import Iterator

from hrasim.analyses.simulate.tables import comparison_table, exceedance_table
from hrasim.analyses.sweep.view import Sweep
from hrasim.presentation import digits
from hrasim.presentation.amounts import titled
from hrasim.presentation.digits import in_unit, with_unit
from hrasim.presentation.table import Table

EVIDENCE_SENTENCES = {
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
            title,
            header,
            rows,
            table.note + EVIDENCE_SENTENCES[sweep.is_updated_afresh],
            text_columns=2,
        )
        for value, bands in sweep.simulations:
            if bands.limits(output):
                table = exceedance_table(bands, output)
                where = with_unit(digits.given(value), unit)
                yield table._replace(title=f"{table.title}, at {where}")
