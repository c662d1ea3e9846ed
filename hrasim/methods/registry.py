"""Every method, by the name that a study gives it."""

import pkgutil

from hrasim.errors import StudyError, unknown
from hrasim.methods import therp
from hrasim.methods.base import Method, ReferenceTable

_HOMES = {
    "cream-extended": "cream_extended.method:ExtendedCream",
    "cream-basic": "cream_basic.method:BasicCream",
    "cream-fuzzy-bn": "cream_fuzzy_bn.method:FuzzyNetwork",
    "sohra": "heart.method:Heart",
    "heart": "heart.method:Heart",
    "spar-h": "spar_h.method:SparH",
    "slim": "slim.method:Slim",
}
METHODS: dict[str, type[Method]] = {
    name: pkgutil.resolve_name(f"hrasim.methods.{home}") for name, home in _HOMES.items()
}


def reference_tables(wanted: str = "") -> list[ReferenceTable]:
    """The shipped tables whose name holds `wanted`."""
    known = {
        table.name: table for method in METHODS.values() for table in method.reference_tables()
    }
    rows = [{"level": level, "dependence": f"{value:.6g}"} for level, value in therp.LEVELS.items()]
    known["therp"] = ReferenceTable("therp", therp.SOURCE, rows)
    chosen = [table for name, table in known.items() if wanted.lower() in name]
    if not chosen:
        raise StudyError(f"tables: {unknown('table', wanted, known)}")
    return chosen
