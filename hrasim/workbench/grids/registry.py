"""Which places are drawn as grids."""

from hrasim.workbench.grids.comparisons import COMPARISONS
from hrasim.workbench.grids.epcs import EPCS
from hrasim.workbench.grids.matrices import INFLUENCE, NUMBER_TABLE
from hrasim.workbench.grids.node_table import NODE_TABLE
from hrasim.workbench.grids.own_tables import OWN_TABLE, PUBLISHED_TABLE
from hrasim.workbench.grids.panel import PANEL

GRIDS = [PANEL, INFLUENCE, COMPARISONS, EPCS, NUMBER_TABLE, NODE_TABLE, PUBLISHED_TABLE, OWN_TABLE]
