"""Results as tables of text, for the terminal and the report alike."""

from hrasim.output.tabulate.bands import break_even_tables, simulation_tables, sweep_tables
from hrasim.output.tabulate.points import point_tables
from hrasim.output.tabulate.rankings import lever_tables, morris_tables, sobol_tables, step_tables

TABLES = {
    "sweep": sweep_tables,
    "break_even": break_even_tables,
    "morris": morris_tables,
    "levers": lever_tables,
    "steps": step_tables,
    "point": point_tables,
    "bands": simulation_tables,
    "sobol": sobol_tables,
}
"""The tables for each part of a result."""
