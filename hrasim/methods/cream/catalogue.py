"""CPC catalogues, and the published sets of failure types."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hrasim.format.name_matching import PrintedNames
from hrasim.format.names import Names
from hrasim.methods.base import ReferenceTable
from hrasim.methods.conditions import Graded
from hrasim.methods.cream import cognitive_functions
from hrasim.methods.nominal import NominalRow
from hrasim.methods.tables import packaged_rows

CATALOGUE_SOURCES = {
    "hollnagel": "Hollnagel (1998), as printed by Xi et al., Tables 1 and 9",
    "he": "He et al. (2008), as printed by Montewka et al., Table 2",
    "lee": "Lee et al. (2024), Table 6",
}
FAILURE_TYPE_SOURCES = {
    "hollnagel": "Hollnagel (1998), as printed by Xi et al., Table 4",
    "he": "He et al. (2008), as printed by Montewka et al., Table 1",
}
EFFECT_COUNTS = {"improved": -1.0, "not_significant": 0.0, "reduced": 1.0}
COLUMNS = ("effect", "pii", "dematel_fraction")


@dataclass(frozen=True, eq=False)
class Catalogue:
    name: str
    sources: Mapping[str, str]
    """The source of each CPC whose values are published."""
    cpcs: Mapping[str, Graded]
    names: Names
    columns: Mapping[str, Mapping[str, tuple[float, ...]]]
    """For each complete column and each CPC, a value for each level. Effects count as -1, 0, 1."""

    def extended_by(self, other: "Catalogue") -> "Catalogue":
        """Return this catalogue, with the other's CPCs that it lacks."""
        added = [name for name in other.cpcs if self.names.find(name) is None]
        cpcs = {**self.cpcs, **{name: other.cpcs[name] for name in added}}
        columns = {}
        for column, by_cpc in self.columns.items():
            if column in other.columns or not added:  # Else the column would be incomplete.
                columns[column] = {
                    **by_cpc,
                    **{name: other.columns[column][name] for name in added},
                }
        added_sources = {name: other.sources[name] for name in added if name in other.sources}
        sources = {**self.sources, **added_sources}
        names = PrintedNames("CPC", cpcs, other.names.spellings | self.names.spellings)
        return Catalogue(f"{self.name} + {other.name}", sources, cpcs, names, columns)


@dataclass(frozen=True)
class Level:
    """One row of a catalogue."""

    cpc: str
    level: str
    neutral: bool
    values: Mapping[str, float | None]


def build_catalogue(name: str, source: str | None, levels: list[Level]) -> Catalogue:
    """Return a catalogue from its rows. `source` is None for the user's own."""
    printed = [
        row
        for row in packaged_rows(__package__, "printed-names.csv")
        if row["catalogue"] in ("", name if source else "")
    ]
    cpc_aliases = {row["printed"]: row["cpc"] for row in printed if not row["level"]}
    titles = {cpc: title for title, cpc in reversed(cpc_aliases.items())}
    grouped = {cpc: list(rows) for cpc, rows in itertools.groupby(levels, lambda row: row.cpc)}
    cpcs = {}
    for cpc, rows in grouped.items():
        names = tuple(row.level for row in rows)
        aliases = {row["printed"]: row["level"] for row in printed if row["cpc"] == cpc}
        neutral = next((row.level for row in rows if row.neutral), None)
        cpcs[cpc] = Graded(
            cpc, titles.get(cpc, cpc), names, neutral, PrintedNames("level", names, aliases)
        )
    columns = {
        column: {
            cpc: tuple(row.values[column] or 0.0 for row in rows) for cpc, rows in grouped.items()
        }
        for column in COLUMNS
        if all(row.values[column] is not None for row in levels)
    }
    return Catalogue(
        name,
        dict.fromkeys(cpcs, source) if source else {},
        cpcs,
        PrintedNames("CPC", cpcs, cpc_aliases),
        columns,
    )


@functools.cache
def published_catalogue(name: str) -> Catalogue:
    def level(row: dict[str, str]) -> Level:
        numbers = {column: float(row[column]) if row[column] else None for column in COLUMNS[1:]}
        effect = {"effect": EFFECT_COUNTS[row["effect"]]}
        return Level(row["cpc"], row["level"], bool(row["neutral"]), numbers | effect)

    rows = [row for row in packaged_rows(__package__, "cpcs.csv") if row["catalogue"] == name]
    return build_catalogue(name, CATALOGUE_SOURCES[name], [level(row) for row in rows])


@functools.cache
def published_failure_types(name: str) -> dict[str, NominalRow]:
    rows = packaged_rows(__package__, "failure-types.csv")
    return {
        row["code"]: NominalRow(row["name"], float(row[name]), None, row["function"])
        for row in rows
    }


@functools.cache
def printed_failure_types() -> dict[str, str]:
    """The code for each way in which a book or paper names a published failure type."""
    rows = packaged_rows(__package__, "printed-failure-types.csv")
    return {row["printed"]: row["code"] for row in rows}


def reference_tables() -> Iterator[ReferenceTable]:
    yield from cognitive_functions.reference_tables()
    levels = packaged_rows(__package__, "cpcs.csv")
    for name, source in CATALOGUE_SOURCES.items():
        columns = ["cpc", "level", "neutral", *published_catalogue(name).columns]
        rows = [
            {column: row[column] for column in columns}
            for row in levels
            if row["catalogue"] == name
        ]
        yield ReferenceTable(f"cpcs/{name}", source, rows)
    types = packaged_rows(__package__, "failure-types.csv")
    for name, source in FAILURE_TYPE_SOURCES.items():
        rows = [
            {column: row[column] for column in ("code", "function", "name")}
            | {"nominal": row[name]}
            for row in types
        ]
        yield ReferenceTable(f"failure-types/{name}", source, rows)
