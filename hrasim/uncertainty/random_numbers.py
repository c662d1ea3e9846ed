"""The rule for which random number an input reads. docs/together.md gives it to users.

A random number is uniform from 0 to 1, and has a name. Unless correlations link it, it is the column
of the unit cube of that name.

1. An input reads the number that is named after it, in every scenario alike (`Column.of`).
2. A condition has a number at each place where it is assessed (`assessment_column`).
3. A scenario's assessment reads the number of the one that it replaces (`RandomNumbers.replacing`).
4. Any other law that a scenario writes gets a number of its own, if evidence would otherwise carry
   what was learnt under one law over to another (`separate_from_evidence`).
5. A linked number is drawn given the others that hold beside it (`copula.py`).
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hrasim.uncertainty.copula import INDEPENDENT, STUDY, Copula, Link
from hrasim.uncertainty.factors import Factor


class Column(NamedTuple):
    """The name of an input, and the random number that it reads, which other inputs may too."""

    name: str
    reads: str

    @classmethod
    def of(cls, column: Column | str | None, factor: Factor) -> Column:
        """Return a column as given, or the one of that name, or by default the factor's."""
        if isinstance(column, Column):
            return column
        return cls(column or factor.name, column or factor.name)


def assessment_column(
    condition: str, task: str | None = None, situation: str | None = None, expert: str | None = None
) -> Column:
    """Return the column of a condition that is assessed for the study, or for one task.

    A situation's assessment reads the study's number. An expert's score has one of its own.
    """
    number = STUDY + condition
    if task is not None:
        number = f"tasks/{task}/{number}"
    if expert is not None:
        number = f"experts/{expert}/{number}"
    return Column(number if situation is None else f"situations/{situation}/{number}", number)


@dataclass(frozen=True, eq=False)
class RandomNumbers:
    """How one scenario departs from reading each number by its name: rules 3 to 5 above."""

    in_baseline: Collection[str] = frozenset()
    """The numbers that the baseline draws. It is filled only where a scenario may replace one."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """For a number that this scenario does not share, the one that it reads in its place."""
    copula: Copula = INDEPENDENT
    in_combined: Collection[str] = frozenset()
    """The numbers that are drawn by the scenarios that this one combines."""

    def replacing(self, new: Column, old: Column, old_is_narrower: bool) -> Column:
        """Return the column of a scenario's assessment, where it replaces one of the study's.

        An assessment that was certain has no number to hand on, unless a combined scenario made it
        uncertain. One new assessment may replace several that are about fewer steps, and then takes
        each one's name, so that names stay unique.
        """
        made_uncertain = old.reads in self.in_combined and new.reads not in self.in_combined
        if old.reads == new.reads or not (old.reads in self.in_baseline or made_uncertain):
            return new
        return Column(old.name if old_is_narrower else new.name, old.reads)

    def column(self, column: Column | str | None, factor: Factor) -> Column:
        """Return an input's name, and the random number that it reads in this scenario."""
        written = Column.of(column, factor)
        if written.reads in self.renamed:
            return Column(written.name, self.renamed[written.reads])
        return written

    def thing_to_learn(self, number: str, factor: Factor) -> Factor:
        """Return the factor whose value of information a number counts towards.

        A renamed number is about another thing than the baseline's, which needs another study.
        """
        for written, renamed in self.renamed.items():
            if renamed == number:
                prefix = renamed.removesuffix(written)
                scenario = prefix.removeprefix("scenarios/").removesuffix("/")
                title = f"{factor.title}, in {scenario}"
                return factor._replace(name=prefix + factor.name, title=title)
        return factor

    def link(self, number: str, factor: Factor) -> Link | None:
        """Return how a linked number is drawn, or None if it is independent.

        A renamed number has no link, since that would bring the evidence back to it.
        """
        if number in self.renamed.values():
            return None
        return self.copula.link(number, factor)


AS_NAMED = RandomNumbers()


class Law(NamedTuple):
    """How one scenario turns one random number into the values of its inputs."""

    parameters: frozenset[Hashable]
    """The distributions, chances or weights of all the inputs that read the number."""
    is_ordered_belief: bool
    """Whether it places the ship on a scale, as a CPC's level or score does."""
    is_table_value: bool
    """Whether scenarios that have the same law have it from one table, rather than by chance."""


def separate_from_evidence(
    laws: Mapping[str, Mapping[str, Law]],
    combined: Mapping[str, Sequence[str]],
    observed: Iterable[tuple[str, str]],
) -> dict[str, dict[str, str]]:
    """Return, by scenario, the new name of each number that evidence must not reach it through.

    `laws` is by scenario, with the baseline first, and then by number. `combined` has the scenarios
    whose changes each one makes. `observed` has each scenario and number that some evidence moves.
    """
    baseline, observers = next(iter(laws)), dict[str, list[str]]()
    for scenario, number in observed:
        observers.setdefault(number, []).append(scenario)

    def author(scenario: str, number: str) -> str:
        """Return the scenario that wrote a number's law. For a shared belief, that is the baseline."""
        law = laws[scenario][number]
        if law.is_ordered_belief and number in laws[baseline]:
            return baseline
        candidates = [baseline, *combined[scenario], scenario]
        if law.is_table_value:
            candidates = [baseline, *sorted(laws)]
        return next(name for name in candidates if laws[name].get(number) == law)

    renamed: dict[str, dict[str, str]] = {scenario: {} for scenario in laws}
    for number, scenarios in sorted(observers.items()):
        authors = {name: author(name, number) for name in laws if number in laws[name]}
        keeper = baseline if baseline in authors else min(authors[name] for name in scenarios)
        for scenario, writer in authors.items():
            if writer != keeper:
                renamed[scenario][number] = f"scenarios/{writer}/{number}"
    return renamed
