"""Tables of point values and intermediate values."""

from collections.abc import Collection, Iterator

from hrasim.analyses.evaluate.view import JointLevels, Points
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.parts.accidents.consequences import NOT_MODELLED
from hrasim.presentation import digits
from hrasim.presentation.amounts import titled
from hrasim.presentation.detail_tables import columns_table, grid_table, heading
from hrasim.presentation.table import Table
from hrasim.results.values import Output

_MOST_JOINT_TABLES = 6
_NOT_BOUNDS = "An output that rises with one HEP and falls with another can lie outside these."


def point_tables(points: Points) -> Iterator[Table]:
    def text(scenario: str, output: Output) -> str:
        if output.name in points.unmodelled:
            return NOT_MODELLED
        return digits.amount(points.point(scenario, output))

    rows = [
        [titled(output), *(text(name, output) for name in points.scenarios)]
        for output in points.outputs.values()
    ]
    yield Table("Point values", ["Output", *points.scenarios.values()], rows)
    if ignorance := points.ignorance():
        yield Table(
            "Bounds from ignorance: baseline",
            ["Output", "Point best", "Point", "Point worst"],
            [
                [titled(output), *map(digits.amount, bounds)]
                for output, bounds in ignorance.items()
                if output.name not in points.unmodelled
            ],
            _NOT_BOUNDS if points.study.may_fall_with_a_hep else "",
        )
    noun = points.study.condition_noun
    for columns in points.columns():
        table = columns_table(f"Intermediate values by {columns.axis}: baseline", columns)
        if "control_mode" in columns.variables:
            table = table._replace(note=points.note_on_modes)
        yield _calling_conditions(table, noun)
    for grid in points.grids():
        table = grid_table(f"{heading(grid.name)}: baseline", grid)
        if grid.name == "pooled_belief":
            table = with_unused_marked(table, points.unused_beliefs)
        yield _calling_conditions(table, noun)
    yield from joint_level_tables(points)


def _calling_conditions(table: Table, noun: str) -> Table:
    """A result's axis of conditions is `cpc` under every method. Give it the method's own word."""
    header = [text.replace("CPC", noun) for text in table.header]
    return table._replace(title=table.title.replace("by cpc", f"by {noun}"), header=header)


def with_unused_marked(table: Table, unused: Collection[str]) -> Table:
    """Mark the rows of pooled beliefs that start with one of these labels."""
    if not any(row[0] in unused for row in table.rows):
        return table
    rows = [
        [f"{label} ({NOT_USED})" if label in unused else label, *cells]
        for label, *cells in table.rows
    ]
    note = "Not used: every step has another assessment of that condition, or a given HEP."
    return table._replace(rows=rows, note=note)


def joint_level_tables(points: Points) -> Iterator[Table]:
    pairs = sorted(points.joint_levels(), key=lambda pair: -abs(pair.correlation))
    if not pairs:
        return
    rows = [
        [*pair.names, f"{pair.correlation:g}", *map(_chance, _both_worst(pair))] for pair in pairs
    ]
    header = ["Condition", "With", "Correlation", "Both at their worst", "If independent"]
    note = "A condition's worst is the worst level that its belief allows."
    if len(pairs) > _MOST_JOINT_TABLES:
        note += f" The first {_MOST_JOINT_TABLES} follow in full. The result holds all the tables."
    yield Table("Linked conditions: baseline", header, rows, note, text_columns=2)
    for (first, second), correlation, (down, across), table in pairs[:_MOST_JOINT_TABLES]:
        rows = [[level, *map(_chance, row)] for level, row in zip(down, table, strict=True)]
        title = f"Joint levels at {correlation:g}: {first} down, {second} across"
        yield Table(title, ["", *(level.replace("_", " ") for level in across)], rows)


def _both_worst(pair: JointLevels) -> tuple[float, float]:
    table = pair.probabilities
    return table[-1, -1], table[-1].sum() * table[:, -1].sum()


def _chance(probability: float) -> str:
    return f"{probability:.1%}" if probability >= 0.001 else f"{100 * probability:.1g}%"
