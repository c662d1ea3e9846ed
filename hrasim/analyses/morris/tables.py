"""Tables of Morris's statistics."""

import math
from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.tables import ranking_table
from hrasim.analyses.morris.view import Morris
from hrasim.presentation import digits
from hrasim.presentation.table import Table


def morris_tables(morris: Morris) -> Iterator[Table]:
    for ranking in morris.rankings():
        effects = [morris.effects(ranking, factor) for factor in ranking.factors]
        columns = {
            "mu*": [digits.index(*f.strength, small_counts=True) for f in ranking.factors],
            "mu": [digits.written_out(digits.number(effect.mu, most=2)) for effect in effects],
            "sigma": [
                digits.written_out(digits.number(effect.sigma, most=2)) for effect in effects
            ],
        }
        table = ranking_table(ranking, "Morris screening", columns)
        notes = [table.note]
        if effects and ranking.scale == "linear" and ranking.output.unit:
            notes.append(f"The unit of an effect is the output's: {ranking.output.unit}.")
        if any(math.isnan(effect.sigma) for effect in effects):
            notes.append("A factor with several columns has no mu or sigma.")
        yield table._replace(note=" ".join(notes))
