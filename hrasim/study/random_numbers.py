"""Apply the rule for random numbers to a study's scenarios, and warn where it had to choose."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.model.draw_inventory import scenario_links
from hrasim.model.evaluation import Evaluation
from hrasim.model.evidence import Evidence
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.uncertainty.copula import ROUND_OFF
from hrasim.uncertainty.factor_inventory import FactorInventory
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.random_numbers import RandomNumbers, separate_from_evidence


def with_paired_assessments(scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
    """Have each scenario's assessments read the numbers of those that they replace."""

    @functools.cache
    def paired(name: str) -> Scenario:
        scenario = scenarios[name]
        if not any(part.replaces_assessments for part in scenario.parts):
            return scenario
        in_combined = frozenset[str]().union(*map(drawn_by, scenario.combines))
        return scenario.following(RandomNumbers(drawn_by(BASELINE), in_combined=in_combined))

    @functools.cache
    def drawn_by(name: str) -> frozenset[str]:
        return frozenset(Evaluation.factor_inventory(paired(name)).columns)

    return {name: paired(name) for name in scenarios}


def with_separate_laws(
    study: Entry,
    scenarios: dict[str, Scenario],
    evidence: Sequence[Evidence],
    inventory_of: Callable[[str], FactorInventory],
) -> dict[str, Scenario]:
    """Keep evidence about one distribution from moving another that stands in its place."""
    if len(scenarios) == 1 or not any(observation.weight for observation in evidence):
        return scenarios
    inventories = {name: inventory_of(name) for name in scenarios}
    observed = []
    linked_in_baseline = scenario_links(scenarios[BASELINE], inventories[BASELINE])
    for name, outputs in _observed_outputs(evidence).items():
        read = Evaluation.factor_inventory(scenarios[name], outputs)
        observed += [(name, number) for number in read.laws]
        links = scenario_links(scenarios[name], read).values()
        observed += [
            (BASELINE, number)
            for number, link in linked_in_baseline.items()
            if number in inventories[BASELINE].laws
            and any(abs(link.correlation_with(other)) > ROUND_OFF for other in links)
        ]
    renamed = separate_from_evidence(
        {name: inventory.laws for name, inventory in inventories.items()},
        {name: scenario.combines for name, scenario in scenarios.items()},
        observed,
    )
    changed = dict(scenarios)
    for name, scenario in scenarios.items():
        if renamed[name]:
            changed[name] = scenario.following(
                replace(scenario.random_numbers, renamed=renamed[name])
            )
            # A scenario that only combines the one that wrote the law has nothing to be told.
            factors = {
                inventories[name].columns[old]
                for old, new in renamed[name].items()
                if new == f"scenarios/{name}/{old}"
            }
            _warn_of_separation(study["scenarios"][name], scenario, sorted(factors))
    return changed


def _observed_outputs(evidence: Sequence[Evidence]) -> Mapping[str, list[str]]:
    """Return, by scenario, the outputs that evidence with some weight is about."""
    outputs: dict[str, list[str]] = {}
    for observation in evidence:
        if observation.weight:
            outputs.setdefault(observation.scenario.name, []).append(observation.output)
    return outputs


def _warn_of_separation(entry: Entry, scenario: Scenario, factors: Sequence[Factor]) -> None:
    if not factors:
        return
    names = [factor.name for factor in factors]
    if all(factor.is_condition for factor in factors):
        remedy = "an improve or worsen effect"
    else:
        remedy = "a multiply effect, or as a formula over a quantity"
    message = (
        f"this gives {listed(map(quoted, names))} a distribution of its own, so evidence from "
        "other scenarios does not move it, nor does evidence from this one move theirs. To keep "
        f"what was learnt, write the change as {remedy}."
    )
    if linked := [name for name in names if name in scenario.random_numbers.copula.sets]:
        message += f" The correlations of {listed(map(quoted, linked))} do not hold here either."
    entry.warn("separate-distribution", message)
