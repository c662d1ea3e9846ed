"""Results as tables of text, for the terminal and the report alike."""

from collections.abc import Callable, Iterator
from typing import Any

from hrasim.analyses.break_even.tables import break_even_tables
from hrasim.analyses.break_even.view import BreakEven
from hrasim.analyses.decide.tables import decision_tables
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.disagreement.tables import disagreement_tables
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.evaluate.tables import point_tables
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.tables import lever_tables
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.morris.tables import morris_tables
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.robustness.tables import variant_tables
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.shapley.tables import shapley_tables
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.tables import simulation_tables
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.tables import sobol_tables
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.tables import step_tables
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.sweep.tables import sweep_tables
from hrasim.analyses.sweep.view import Sweep
from hrasim.presentation.table import Table
from hrasim.results.view import View

_TABLES: dict[type[View], Callable[[Any], Iterator[Table]]] = {
    Sweep: sweep_tables,
    BreakEven: break_even_tables,
    Morris: morris_tables,
    Levers: lever_tables,
    Steps: step_tables,
    Points: point_tables,
    Bands: simulation_tables,
    Sobol: sobol_tables,
    Decision: decision_tables,
    Robustness: variant_tables,
    Disagreements: disagreement_tables,
    Shapley: shapley_tables,
}


def tables_of(view: View) -> Iterator[Table]:
    return _TABLES[type(view)](view)
