"""The table that ranks the levers."""

from collections.abc import Iterator

from hrasim.analyses.levers.view import LeverEffects, LeverRanking
from hrasim.errors import listed
from hrasim.presentation import digits
from hrasim.presentation.amounts import bare, titled
from hrasim.presentation.table import Table


def lever_tables(levers: LeverEffects) -> Iterator[Table]:
    for output in levers.outputs.values():
        yield lever_table(levers.ranking(output))


def lever_table(ranking: LeverRanking) -> Table:
    output, steps = ranking.output, [lever.moves.better for lever in ranking.levers]
    if ranking.has_ratios:
        verb, helps = "divides", [digits.quantile(*move.ratio) for move in steps]
    else:
        verb = "raises" if output.higher_is_better else "lowers"
        helps = [bare(move.gain, output) for move in steps]
    rows = [
        [lever.label, *(bare(move.mean, output) for move in lever.moves), text]
        for lever, text in zip(ranking.levers, helps, strict=True)
    ]
    header = ["Lever", "Best", "Better", "As is", "Worse", "Worst", f"Better {verb} by"]

    note = "Means. Better and Worse are one step: one level, or half of the way to Best and Worst."
    by_caveat: dict[str, list[str]] = {}
    for lever in ranking.levers:
        if lever.caveat:
            by_caveat.setdefault(lever.caveat, []).append(lever.label)
    note += "".join(f" {listed(names)}: {caveat}." for caveat, names in by_caveat.items())
    return Table(f"Levers: {titled(output)}", header, rows, note if rows else "There are none.")
