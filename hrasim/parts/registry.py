"""Every part, in the order of its outputs."""

from hrasim.parts.accidents.criteria import CriteriaReader
from hrasim.parts.accidents.economics import EconomicsReader
from hrasim.parts.accidents.reader import AccidentsReader
from hrasim.parts.base import Reader
from hrasim.parts.collision import CollisionReader
from hrasim.parts.event_trees.reader import EventTreesReader
from hrasim.parts.network.reader import NetworkReader
from hrasim.parts.quantities import QuantitiesReader
from hrasim.parts.tasks.reader import TasksReader

READERS: tuple[type[Reader], ...] = (
    TasksReader,
    NetworkReader,
    CollisionReader,
    QuantitiesReader,
    EventTreesReader,
    AccidentsReader,
    CriteriaReader,
    EconomicsReader,
)
