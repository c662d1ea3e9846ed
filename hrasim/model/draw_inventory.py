"""For each factor: its random numbers, the inputs that read them, and what else touches them."""

from typing import NamedTuple

from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import Scenario
from hrasim.uncertainty.conditional_scores import numbers_held_together
from hrasim.uncertainty.copula import Link
from hrasim.uncertainty.factor_inventory import FactorInventory


class Draw(NamedTuple):
    """One random number."""

    factor: str
    number: str
    read_by: dict[str, list[str]]
    """The name of each input that reads it, with the scenarios in which it does."""
    correlations: dict[str, float]
    """The other numbers that hold beside it and are linked to it."""
    evidence: list[str]
    """The ids of the evidence whose output reads it."""
    linked_evidence: list[str]
    """The ids of the evidence that reaches it only through correlations."""


def draw_inventory(model: Model) -> list[Draw]:
    """Return every random number that a sample of the study draws, by factor."""
    draws: dict[str, Draw] = {}
    links: dict[str, Link] = {}
    for name, scenario in model.scenarios.items():
        inventory = Evaluation.factor_inventory(scenario)
        for column in inventory.inputs:
            factor = inventory.columns[column.reads].name
            draw = draws.setdefault(column.reads, Draw(factor, column.reads, {}, {}, [], []))
            draw.read_by.setdefault(column.name, []).append(name)
        in_scenario = scenario_links(scenario, inventory)
        links |= in_scenario
        owners = {number: inventory.columns[number] for number in in_scenario}
        for number, others in numbers_held_together(scenario.assessed_together(), owners).items():
            for other in sorted(others - {number}):
                if size := _as_written(in_scenario[number], in_scenario[other]):
                    draws[number].correlations[other] = size

    for observation in model.evidence:
        if not observation.weight:
            continue
        read = _numbers_behind(observation.scenario, observation.output)
        linked = [links[number] for number in read if number in links]
        for number, draw in draws.items():
            if number in read:
                draw.evidence.append(observation.id)
            elif number in links and any(_as_written(links[number], other) for other in linked):
                draw.linked_evidence.append(observation.id)
    return sorted(draws.values(), key=lambda draw: (draw.factor, draw.number))


def _numbers_behind(scenario: Scenario, output: str) -> set[str]:
    return set(Evaluation.factor_inventory(scenario, [output]).columns)


def scenario_links(scenario: Scenario, inventory: FactorInventory) -> dict[str, Link]:
    """Return the link of each number in `inventory` that correlations join to another."""
    found = (
        (number, scenario.random_numbers.link(number, factor))
        for number, factor in inventory.columns.items()
    )
    return {number: link for number, link in found if link}


def _as_written(one: Link, other: Link) -> float:
    """Return the correlation that two numbers really have, signed as a study would write it."""
    is_flipped = one.set.members[one.row].is_reversed != other.set.members[other.row].is_reversed
    return round(one.correlation_with(other), 6) * (-1 if is_flipped else 1)
