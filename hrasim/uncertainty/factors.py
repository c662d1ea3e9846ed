"""Uncertain inputs, as sensitivity analysis and correlations name them."""

from typing import NamedTuple


class Factor(NamedTuple):
    """An uncertain input, which owns one or more columns of the unit cube."""

    name: str
    kind: str
    title: str
    is_condition: bool = False
    """A condition has a column in each place where it is assessed, and comes first in a result."""
    levels: tuple[str, ...] = ()
    """The names of its cases, if it has some, from the low end of its column."""
    is_reversed: bool = False
    """Whether what a correlation calls high, such as a poor score, is at its column's low end."""
    point_is_likeliest: bool = False
    """Whether its point value takes a belief's likeliest level, and the worse one on a tie."""
    has_order: bool = True
    """Whether it runs from low to high, as a factor must to be linked."""
    members: tuple[str, ...] = ()
    """The factors that it stands for, if they are linked."""
    is_table_value: bool = False
    """Whether it is an entry of a method's table, which any step in any scenario may come to read."""
