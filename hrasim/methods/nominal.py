"""Nominal HEPs: a table's values, the study's replacements, and their error factor."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import Field, PlainValidator, WithJsonSchema

from hrasim.format.entries import Entry, Invalid
from hrasim.format.forms import uncertain
from hrasim.format.keys import Key, MergeRule
from hrasim.format.name_matching import PrintedNames
from hrasim.format.names import Names, squashed
from hrasim.format.numbers import ERROR_FACTOR, NUMBER_SCHEMA, PROBABILITY
from hrasim.methods.base import OptionPath, Options, ScenarioInputs, per_scenario
from hrasim.methods.step_types import StepType
from hrasim.model.part import Published
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import LogNormal, Number, is_plain
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter


def _parse_error_factor(value: Any) -> float | str:
    if squashed(str(value)) == "published":
        return "published"
    try:
        return ERROR_FACTOR.parse(value)
    except Invalid as fault:
        raise Invalid(f"{fault} The word published works too.") from None


class NominalOptions(Options):
    nominal: Annotated[
        dict[str, Annotated[Any, *uncertain(PROBABILITY)]],
        Key(label="nominal values", merge=MergeRule.BY_ENTRY, is_rare=True),
    ] = Field({}, description="Replaces single values of the table.")
    error_factor: Annotated[
        Any,
        PlainValidator(_parse_error_factor),
        WithJsonSchema({"anyOf": [NUMBER_SCHEMA, {"const": "published"}]}),
        Key(
            help="Such as 3. It makes each nominal value uncertain: the 95th percentile over the median. "
            "The word published takes the table's own bounds.",
            is_never_empty=True,
        ),
    ] = Field(None, description="Makes each plain nominal value the median of a lognormal.")


class NominalRow(NamedTuple):
    title: str
    nominal: float
    percentiles: tuple[float, float] | None = None
    function: str = ""
    """The cognitive function of a failure type."""


@dataclass(frozen=True, eq=False)
class Nominals:
    names: Names
    table: Mapping[str, NominalRow]
    replaced: Mapping[str, Number]
    error_factor: float | str | None
    source: str | None

    @classmethod
    def read(
        cls,
        entry: Entry,
        options: NominalOptions,
        what: str,
        table: Mapping[str, NominalRow],
        source: str | None,
        printed: Mapping[str, str],
    ) -> "Nominals":
        """`printed` gives the code for each of the other ways to name a row."""
        titles = {row.title: code for code, row in table.items()}
        names = PrintedNames(what, table, {**titles, **printed})
        replaced = names.rekey(entry["nominal"], options.nominal)
        return cls(names, table, replaced, options.error_factor, source)

    @property
    def titles(self) -> dict[str, str]:
        return {code: row.title for code, row in self.table.items()}

    def number(self, code: str) -> Number:
        """Return a code's nominal value as written or published, with any error factor applied."""
        row = self.table[code]
        number = self.replaced.get(code, row.nominal)
        if not is_plain(number) or self.error_factor is None:
            return number
        if not isinstance(self.error_factor, str):
            return LogNormal.from_error_factor(number, self.error_factor)
        if self._lacks_percentiles(code) or row.percentiles is None:
            return number
        return LogNormal.from_percentiles(row.percentiles[0], number, row.percentiles[1])

    @per_scenario
    def value(self, inputs: ScenarioInputs, code: str) -> PerEncounter[Value]:
        """Return a code's nominal value in a scenario. Steps with the same code share one draw."""
        title = f"Nominal value {code}: {self.table[code].title}".removesuffix(": ")
        factor = Factor(f"nominal/{code}", "nominal", title, is_table_value=True)
        return inputs.number(self.number(code), factor)

    def of_kind(self, inputs: ScenarioInputs, kind: StepType) -> PerEncounter[Value]:
        return kind.value(inputs, lambda code: self.value(inputs, code))

    def check(self, entry: Entry, codes: Iterable[str]) -> None:
        """Warn where a spread was asked for and there is none to give."""
        fixed = sorted({code for code in codes if self._lacks_percentiles(code)})
        if self.error_factor == "published" and fixed:
            entry["error_factor"].warn(
                "no-published-percentiles",
                f"no percentiles are published for the nominal values of {', '.join(fixed)}, so "
                "they stay fixed. Give a number as error_factor, or distributions under nominal.",
            )

    def unread_options(
        self, options: NominalOptions, codes: Iterable[str]
    ) -> dict[OptionPath, str]:
        """Return the options on nominal values that no step with these codes reads, each with the reason."""
        used = set(codes)
        idle: dict[OptionPath, str] = {
            ("nominal", key): f"no step has that {self.names.what}"
            for key in options.nominal
            if self.names.find(key) not in used
        }
        if not any(is_plain(self.replaced.get(code, 0.0)) for code in used):
            idle["error_factor",] = "every nominal value in use has its own distribution or formula"
        return idle

    def published(self, codes: Iterable[str]) -> Iterable[Published]:
        if not self.source:
            return
        for code in sorted(set(codes) - set(self.replaced)):
            row = self.table[code]
            value = f"{row.nominal:g}"
            if self.error_factor == "published" and row.percentiles:
                value += " (5th percentile {:g}, 95th {:g})".format(*row.percentiles)
            yield Published(f"Nominal value {code}: {row.title}", value, self.source)

    def _lacks_percentiles(self, code: str) -> bool:
        """Return whether a code has a plain value with no published spread: replaced, or never given one."""
        if code in self.replaced:
            return is_plain(self.replaced[code])
        return self.table[code].percentiles is None
