"""Check a study's formulas against its outputs: their names, their loops and their point values."""

import graphlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from hrasim.errors import StudyError, quoted, unknown
from hrasim.format.entries import Entry, Invalid
from hrasim.format.formulas import parse_terms, pointing, written_formulas
from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.notes import Severity
from hrasim.uncertainty.formula import NAME, NUMBER, Formula, FormulaError, Term
from hrasim.uncertainty.inputs import Inputs

_MOST_IN_A_LOOP = 12


def check_formulas(study: Entry, scenarios: Mapping[str, Scenario], names: Collection[str]) -> None:
    written: dict[str, list[Entry]] = {}
    for text, entry in written_formulas(study):
        if not entry.path.startswith("variants/"):  # Each is checked as a study of its own.
            written.setdefault(text, []).append(entry)
    if not written:
        return

    def entry_of(formula: Formula, owner: str) -> Entry:
        entries = written.get(formula.text, [study])
        return next((entry for entry in entries if f"/{owner}/" in entry.path), entries[0])

    if study.problems:  # The parts cannot be asked what they read, so go by what is written.
        _check_written_names(written, names)
        return
    owners: dict[Formula, str] = {}
    for scenario in scenarios.values():
        owners.update(_formulas(scenario))
    for formula, owner in owners.items():
        _check_names(formula, entry_of(formula, owner), names)
    if not study.problems:  # Check even a formula that nothing reads.
        _check_written_names(written, names)
    for scenario in scenarios.values():
        if study.problems:
            return
        where = "" if scenario.name == BASELINE else f" in scenario {quoted(scenario.name)}"
        if loop := _find_loop(scenario):
            formula, owner = next(
                (candidate, name)
                for name in loop
                for candidate in scenario.quantities[name].formulas
                if set(candidate.names) & set(loop)
            )
            entry_of(formula, owner).fail(
                f"these form a loop{where}: {_describe_loop(loop)}. Break it."
            )
            return
        values = Evaluation(scenario, Inputs())
        for _, owner in _formulas(scenario):
            try:
                values.uncapped(owner)
            except FormulaError as error:
                entry_of(error.formula, owner).fail(f"at the point values{where}, {error.fault}")
                return
            except StudyError as error:
                study.fail(f"{owner}{where}: {error}")
                return


def _formulas(scenario: Scenario) -> Iterator[tuple[Formula, str]]:
    """Each formula, with the quantity that reads it."""
    for name, quantity in scenario.quantities.items():
        yield from ((formula, name) for formula in quantity.formulas)


def _check_written_names(written: Mapping[str, list[Entry]], names: Collection[str]) -> None:
    """Check the names in each formula's text, at the first place where it is written."""
    for text, entries in written.items():
        with suppress(Invalid):  # Whatever reads the formula reports that it cannot be parsed.
            _check_names(Formula(*parse_terms(text)), entries[0], names)


def _check_names(formula: Formula, entry: Entry, names: Collection[str]) -> None:
    """Refuse each name in a formula that is no output, and warn of a number that is also an id."""
    for term in formula.term.walk():
        if term.operation == NAME and term.name not in names:
            advice = (
                _advice_on_name(formula.text, term, names)
                if len(entry.problems) < 50
                else "unknown name."
            )
            entry.fail(pointing(formula.text, term.start, advice))
        elif term.operation == NUMBER and term.text in names:
            plainly = f"{term.text}e0"
            entry.warn(
                "number-or-id",
                f"{term.text} was read as a number, though it is also an id. Write `{term.text}` in "
                f"backticks for the output, or {plainly} for the number.",
                Severity.GRAVE,
            )


def _advice_on_name(text: str, term: Term, names: Collection[str]) -> str:
    """Say that a name is unknown, and offer backticks if it is part of a longer id in the formula."""
    meant = [
        name
        for name in names
        if term.name in name and name != term.name and name in text and "`" not in term.text
    ]
    if meant:
        return f"unknown name {quoted(term.name)}. Put `{max(meant, key=len)}` in backticks."
    return unknown("name", term.name, names)


def _find_loop(scenario: Scenario) -> list[str]:
    """Quantities that are each made from the next, with the first again at the end."""
    try:
        graphlib.TopologicalSorter(
            {n: q.made_from for n, q in scenario.quantities.items()}
        ).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def _describe_loop(loop: list[str]) -> str:
    shown = list(map(quoted, loop))
    if len(shown) > _MOST_IN_A_LOOP:
        shown[_MOST_IN_A_LOOP - 2 : -1] = ["others"]
    return f"{shown[0]} is made from {', which is made from '.join(shown[1:])}"
