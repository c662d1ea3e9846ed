"""Conditions, such as CPCs, and the ways in which a study assesses them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Invalid
from hrasim.format.forms import SCHEMA, parse_uncertain, parse_weighted_values
from hrasim.format.names import Names, parse_id, squashed
from hrasim.format.numbers import NUMBER_SCHEMA, PROBABILITY, Domain, normalised
from hrasim.format.shapes import TEXT, OneOf
from hrasim.format.terms import is_term, offer_of_terms
from hrasim.methods.panel import Question
from hrasim.uncertainty.distributions import Gamma, LogNormal, Number, Uniform
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief
from hrasim.uncertainty.random_numbers import Column

_BELIEF = {"type": "object", "additionalProperties": NUMBER_SCHEMA}
_MIXTURE = {"properties": {"share": _BELIEF, "blend": _BELIEF}, "additionalProperties": False}
ASSESSMENT = OneOf(TEXT, _BELIEF, {"type": "object", **_MIXTURE}, SCHEMA)
_GIVEN_BY_NATURE = ("time_of_day", "environmental_condition")
_ROUND_OFF = 1e-9
_MOST_ROUNDED_SUM = 1.02  # Four beliefs, each rounded up to two decimals.


class Blend(NamedTuple):
    """A condition that is truly between levels: a weight for each level, the same in every encounter."""

    parts: tuple[float, ...]


class Score(NamedTuple):
    """A place on a scale. `neutral` is a name for the middle, and so is not `written`."""

    number: Number
    written: bool = True


class Share(NamedTuple):
    """A condition that changes between encounters: each of `parts` holds in its fraction of them."""

    fractions: tuple[float, ...]
    parts: tuple[Belief | Score, ...]


class Pooled(NamedTuple):
    """Whatever the panel's assessments pool to."""

    question: Question["Assessed"]


class Situated(NamedTuple):
    """A condition that differs between situations: one of `parts` for each, in order of name."""

    parts: tuple["Assessed", ...]


Assessment: TypeAlias = Belief | Blend | Score | Share | Pooled | Situated


@dataclass(frozen=True, eq=False)
class Assessed:
    """An assessment, and the random number that it reads."""

    assessment: Assessment
    column: Column
    task: str | None = None
    """The task for which it was given, if it is not about the whole study."""
    replaces_share: str | None = None
    """For a scenario's share, the axis of the share that it takes the place of."""

    @property
    def axis(self) -> str:
        """The name under which a share divides the encounters."""
        return self.replaces_share or self.column.name

    @property
    def in_each_situation(self) -> tuple["Assessed", ...]:
        """What holds in each situation, or just this assessment if it is the same in all."""
        return self.assessment.parts if isinstance(self.assessment, Situated) else (self,)


@dataclass(frozen=True, eq=False)
class Condition:
    name: str
    title: str

    @cached_property
    def factor(self) -> Factor:
        return Factor(self.name, "cpc", self.title, is_condition=True)

    @property
    def can_be_chosen(self) -> bool:
        return self.name not in _GIVEN_BY_NATURE

    def parse(self, value: Any) -> Assessment:
        raise NotImplementedError

    def read(self, entry: Entry) -> Assessment | None:
        return entry.parse(self.parse)


@dataclass(frozen=True, eq=False)
class Graded(Condition):
    """A condition with named levels, from best to worst."""

    levels: tuple[str, ...]
    neutral: str | None
    spellings: Names

    @cached_property
    def factor(self) -> Factor:
        return super().factor._replace(levels=self.levels)

    def read(self, entry: Entry) -> Assessment | None:
        assessment = super().read(entry)
        is_belief = isinstance(entry.value, dict) and "share" not in entry.value
        if isinstance(assessment, Belief) and is_belief:
            whole = math.fsum(map(PROBABILITY.parse, entry.value.values()))
            if whole > 1 + _ROUND_OFF:
                entry.warn(
                    "rescaled-belief",
                    f"the beliefs sum to {whole:.10g}, which was taken for rounding. "
                    "They were rescaled to sum to 1.",
                )
        return assessment

    def parse(self, value: Any) -> Assessment:
        if isinstance(value, list | None):
            raise Invalid(f"found {quoted(value)}. Give a level: {listed(self.levels, 'or')}.")
        if not isinstance(value, dict):
            if squashed(str(value)) == "unknown":
                return Belief((0.0,) * len(self.levels), 1.0)
            return self._certain_belief(self._place_of_level(value))
        if list(value) == ["blend"]:
            return Blend(
                normalised(self._parse_fractions(value["blend"], "blend"), "parts of the blend")
            )
        if list(value) == ["share"]:
            fractions = normalised(self._parse_fractions(value["share"], "share"), "shares")
            return _share_or_single(
                {self._certain_belief(k): part for k, part in enumerate(fractions) if part}
            )
        masses = self._parse_fractions(value)
        whole = math.fsum(masses)
        if whole > _MOST_ROUNDED_SUM + _ROUND_OFF:
            raise Invalid(
                f"the beliefs sum to {whole:.10g}, more than 1. Make them sum to 1 or less."
            )
        if whole < 1 - _ROUND_OFF:
            return Belief(masses, 1 - whole)
        return Belief(tuple(mass / whole for mass in masses))

    def _place_of_level(self, level: Any) -> int:
        """Return a written level's place, from 0 for the best."""
        if squashed(str(level)) == "neutral" and not self.spellings.find("neutral"):
            if self.neutral is None:
                raise Invalid(f"{self.name} has no neutral level. Mark one in its catalogue.")
            level = self.neutral
        return self.levels.index(self.spellings.parse(level))

    def _certain_belief(self, place: int) -> Belief:
        return Belief(tuple(float(k == place) for k in range(len(self.levels))))

    def _parse_fractions(self, value: Any, *within: str) -> tuple[float, ...]:
        """Return a number for each level, from a mapping of some levels to fractions.

        `within` is the key that the mapping stands under, if any, for the place of an error.
        """
        if not isinstance(value, dict):
            example = f"{{{self.levels[0]}: 0.3, {self.levels[-1]}: 0.7}}"
            raise Invalid(f"found {quoted(value)}. Map levels to fractions, as in {example}.")
        parts: dict[int, float] = {}
        faults = {}
        for level, part in value.items():
            try:
                if self._place_of_level(level) in parts:
                    raise Invalid(f"the level {quoted(level)} is given twice. Keep one.")
                parts[self._place_of_level(level)] = PROBABILITY.parse(part)
            except Invalid as fault:
                faults[level] = str(fault)
        if faults:
            raise Invalid(*faults.values(), key=(*within, next(iter(faults))))
        return tuple(parts.get(k, 0.0) for k in range(len(self.levels)))


@dataclass(frozen=True, eq=False)
class Scaled(Condition):
    """A condition that is scored or rated on a scale, whose low end is the worst."""

    scale: Domain

    @cached_property
    def factor(self) -> Factor:
        return super().factor._replace(is_reversed=True)

    def read(self, entry: Entry) -> Assessment | None:
        assessment = super().read(entry)
        if isinstance(assessment, Score):
            warn_of_tail(entry, assessment.number, self.scale)
        return assessment

    def parse(self, value: Any) -> Assessment:
        word = squashed(value) if isinstance(value, str) else ""
        if is_term(value):
            return Score(parse_uncertain(value, self.scale))
        if word == "neutral":
            return Score((self.scale.low + self.scale.high) / 2, written=False)
        if word == "unknown":
            return Score(Uniform(float(self.scale.low), self.scale.high))
        if word.isalpha():
            raise Invalid(
                f"{quoted(value)} is not {self.scale.noun}. This method takes a number from "
                f"{self.scale.low:g} (worst) to {self.scale.high:g} (best), neutral or "
                f"unknown.{offer_of_terms()}"
            )
        if isinstance(value, dict) and list(value) == ["share"]:
            fractions = parse_weighted_values(value["share"], self.scale, "shares")
            return _share_or_single({Score(score): part for score, part in fractions.items()})
        if (
            isinstance(value, dict)
            and "beta" in value
            and (self.scale.low, self.scale.high) != (0, 1)
        ):
            raise Invalid(
                f"a beta distribution runs from 0 to 1, unlike {self.scale.noun}. Use pert."
            )
        return Score(parse_uncertain(value, self.scale))


def warn_of_tail(entry: Entry, number: Number | None, scale: Domain) -> None:
    """Warn that a lognormal on a bounded scale is cut off at the scale's top."""
    if isinstance(number, LogNormal | Gamma):
        form = "gamma" if isinstance(number, Gamma) else "lognormal"
        entry.warn(
            "unbounded-score",
            f"a {form} has no upper end, so draws above {scale.high:g} stop there.",
        )


def parse_condition_name(value: Any) -> str:
    """The name of a user's own CPC or factor, which is also a key in contexts and a factor's name."""
    name = parse_id(value)
    if squashed(name) in ("others", "slope") or "/" in name:
        raise Invalid(f"{quoted(name)} would clash with a path in the study. Rename it.")
    return name


def _share_or_single(fractions: dict[Belief | Score, float]) -> Assessment:
    """Return a share of some assessments, or the assessment itself if there is only one."""
    parts = tuple(fractions)
    return Share(tuple(fractions.values()), parts) if len(parts) > 1 else parts[0]
