"""Tables of point values and intermediate values."""

from collections.abc import Iterator

from hrasim.output import digits
from hrasim.output.amounts import titled
from hrasim.output.table import Table
from hrasim.output.tabulate.details import columns_table, grid_table, heading
from hrasim.results.inputs import WrittenStudy
from hrasim.results.points import Points

_NOT_BOUNDS = "A formula that rises with one HEP and falls with another can lie outside these."


def point_tables(points: Points) -> Iterator[Table]:
    rows = [
        [titled(output), *(digits.amount(points.point(name, output)) for name in points.scenarios)]
        for output in points.outputs.values()
    ]
    yield Table("Point values", ["Output", *points.scenarios.values()], rows)
    if ignorance := points.ignorance():
        yield Table(
            "Bounds from ignorance: baseline",
            ["Output", "Point best", "Point", "Point worst"],
            [[titled(output), *map(digits.amount, own)] for output, own in ignorance.items()],
            _NOT_BOUNDS if WrittenStudy(points.about).quantities else "",
        )
    for columns in points.columns():
        yield columns_table(f"Intermediate values by {columns.axis}: baseline", columns)
    for grid in points.grids():
        yield grid_table(f"{heading(grid.name)}: baseline", grid)
