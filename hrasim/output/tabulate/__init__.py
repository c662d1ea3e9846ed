"""Results as tables of text, for the terminal and the report alike."""

from collections.abc import Callable, Iterator
from typing import Any

from hrasim.output.table import Table
from hrasim.output.tabulate.actions import lever_tables, step_tables
from hrasim.output.tabulate.bands import simulation_tables
from hrasim.output.tabulate.decisions import decision_tables
from hrasim.output.tabulate.panel import disagreement_tables
from hrasim.output.tabulate.points import point_tables
from hrasim.output.tabulate.rankings import morris_tables, shapley_tables, sobol_tables
from hrasim.output.tabulate.sweeps import break_even_tables, sweep_tables
from hrasim.output.tabulate.variants import variant_tables
from hrasim.results.bands import Bands
from hrasim.results.decision import Decision
from hrasim.results.disagreements import Disagreements
from hrasim.results.indices import Morris, Shapley, Sobol
from hrasim.results.levers import Levers
from hrasim.results.points import Points
from hrasim.results.robustness import Robustness
from hrasim.results.steps import Steps
from hrasim.results.sweeps import BreakEven, Sweep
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
