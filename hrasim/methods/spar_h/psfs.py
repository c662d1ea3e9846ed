"""SPAR-H's performance shaping factors: the table that ships, or the user's own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.names import Id, Names, Text, squashed
from hrasim.format.numbers import Domain
from hrasim.methods.base import ReferenceTable
from hrasim.methods.conditions import Assessment, Blend, Graded, parse_condition_name
from hrasim.methods.spar_h.formulas import NOMINAL
from hrasim.methods.tables import packaged_rows
from hrasim.methods.user_tables import OwnTable, read_table, table_option
from hrasim.uncertainty.factors import Factor

SOURCE = "SPAR-H (NUREG/CR-6883), second-hand from three open tools that agree"
FAILS = float("inf")

_MULTIPLIER = Domain("a multiplier", 0, 1e6, above_low=True)
_TITLES = {
    "stress": "Stress and stressors",
    "experience": "Experience and training",
    "ergonomics": "Ergonomics and HMI",
    "fitness": "Fitness for duty",
}
_SPELLINGS = {
    "stress/stressors": "stress",
    "experience/training": "experience",
    "ergonomics/hmi": "ergonomics",
}


def _parse_multiplier(value: Any) -> float:
    return FAILS if squashed(str(value)) == "fails" else _MULTIPLIER.parse(value)


class PsfRow(Fields):
    psf: Id = Field(description="The factor's name.")
    level: Id = Field(description="The level's name.")
    name: Text = ""
    diagnosis: Annotated[float | None, PlainValidator(_parse_multiplier)] = None
    action: Annotated[float | None, PlainValidator(_parse_multiplier)] = None


OPTION = table_option(OwnTable(PsfRow, ("psf", "level", "name")))


@dataclass(frozen=True, eq=False)
class Psf(Graded):
    multipliers: Mapping[str, tuple[float, ...]]
    """For diagnosis and for action, one for each level."""

    @property
    def factor(self) -> Factor:
        return super().factor._replace(point_is_likeliest=True)

    def parse(self, value: Any) -> Assessment:
        if isinstance(assessment := super().parse(value), Blend):
            raise Invalid("SPAR-H has nothing between its levels. Give a belief, or a share.")
        return assessment


def read_psfs(entry: Entry) -> dict[str, Psf]:
    """Read the user's table of factors, or else the shipped one. Return none if it has a problem."""
    is_users_table, problems_before = entry.given, len(entry.problems)
    shipped = [
        {key: text for key, text in row.items() if text}
        for row in packaged_rows(__package__, "psfs.csv")
    ]
    by_name: dict[str, list[tuple[Entry, PsfRow]]] = {}
    for cell, row in read_table(
        entry if is_users_table else entry.holding({"rows": shipped}), PsfRow
    ):
        by_name.setdefault(squashed(row.psf), []).append((cell, row))
    psfs = [_read_psf(rows, is_users_table) for rows in by_name.values()]
    return {psf.name: psf for psf in psfs} if len(entry.problems) == problems_before else {}


def _read_psf(rows: list[tuple[Entry, PsfRow]], is_users_table: bool) -> Psf:
    """Return one factor from its rows, which must run from the best level to the worst."""
    first_cell, _ = rows[0]
    name = first_cell["psf"].parse(parse_condition_name) or ""
    levels = tuple(row.level for _, row in rows)
    multipliers = {part: tuple(getattr(row, part) or 1.0 for _, row in rows) for part in NOMINAL}
    for k, (cell, row) in enumerate(rows):
        if row.level in levels[:k] or squashed(row.level) in ("unknown", "share", "blend"):
            cell["level"].fail(f"the name {quoted(row.level)} is taken. Choose another.")
        for part, column in multipliers.items():
            if k > 0 and column[k] < column[k - 1]:
                cell[part].fail(
                    "this level is better than the one above. List them from best to worst."
                )
    neutral = [
        level
        for k, level in enumerate(levels)
        if all(column[k] == 1 for column in multipliers.values())
    ]
    aliases = {row.name.partition("(")[0]: row.level for _, row in rows if row.name}
    if neutral:
        aliases["insufficient information"] = neutral[0]
    title = name if is_users_table else _TITLES.get(name, name.replace("_", " ").capitalize())
    return Psf(
        name, title, levels, next(iter(neutral), None), Names("level", levels, aliases), multipliers
    )


def names_of(psfs: Mapping[str, Psf]) -> Names:
    return Names("PSF", psfs, {psf.title: name for name, psf in psfs.items()} | _SPELLINGS)


def reference_tables() -> Iterator[ReferenceTable]:
    yield ReferenceTable("spar-h", SOURCE, packaged_rows(__package__, "psfs.csv"))
