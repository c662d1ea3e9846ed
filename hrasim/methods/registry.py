"""Every method, by the name that a study gives it."""

from hrasim.errors import StudyError, unknown
from hrasim.methods.base import Method, ReferenceTable
from hrasim.methods.cream.basic import BasicCream
from hrasim.methods.cream.extended import ExtendedCream
from hrasim.methods.fuzzy_bn.method import FuzzyNetwork
from hrasim.methods.heart.method import Heart
from hrasim.methods.slim.method import Slim

METHODS: dict[str, type[Method]] = {
    "cream-extended": ExtendedCream,
    "cream-basic": BasicCream,
    "cream-fuzzy-bn": FuzzyNetwork,
    "sohra": Heart,
    "heart": Heart,
    "slim": Slim,
}


def reference_tables(wanted: str = "") -> list[ReferenceTable]:
    """The shipped tables whose name holds `wanted`."""
    known = {table.name: table for m in METHODS.values() for table in m.reference_tables()}
    chosen = [table for name, table in known.items() if wanted.lower() in name]
    if not chosen:
        raise StudyError(f"tables: {unknown('table', wanted, known)}")
    return chosen
