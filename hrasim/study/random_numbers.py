"""Apply the rule for random numbers to a study's scenarios, and warn where it had to choose."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hrasim.errors import listed, quoted
from hrasim.model.evaluation import Evaluation
from hrasim.model.evidence import Evidence
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.reading.entries import Entry
from hrasim.uncertainty.random_numbers import RandomNumbers, separated


def with_paired_assessments(scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
    """Have each scenario's assessments read the numbers of those that they replace."""

    @functools.cache
    def paired() -> RandomNumbers:
        return RandomNumbers(frozenset(Evaluation.census(scenarios[BASELINE]).columns))

    return {
        name: scenario.following(paired())
        if any(part.replaces_assessments for part in scenario.parts)
        else scenario
        for name, scenario in scenarios.items()
    }


def with_separate_laws(
    study: Entry, scenarios: dict[str, Scenario], evidence: Sequence[Evidence]
) -> dict[str, Scenario]:
    """Keep evidence about one distribution from moving another that stands in its place."""
    if len(scenarios) == 1 or not any(observation.weight for observation in evidence):
        return scenarios
    censuses = {name: Evaluation.census(scenario) for name, scenario in scenarios.items()}
    observed = [
        (name, number)
        for name, outputs in _observed_outputs(evidence).items()
        for number in Evaluation.census(scenarios[name], outputs).laws
    ]
    renamed = separated(
        {name: census.laws for name, census in censuses.items()},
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
                censuses[name].columns[old].name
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


def _warn_of_separation(entry: Entry, scenario: Scenario, factors: Sequence[str]) -> None:
    if not factors:
        return
    message = (
        f"this gives {listed(map(quoted, factors))} a distribution of its own, so evidence from "
        "other scenarios does not move it, nor does evidence from this one move theirs. To keep "
        "what was learnt, write the change as a multiply effect, or as a formula over a quantity."
    )
    if linked := [name for name in factors if name in scenario.random_numbers.copula.sets]:
        message += f" The correlations of {listed(map(quoted, linked))} do not hold here either."
    entry.warn(message)
