"""From a study's plain data to its model."""

import functools
import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry
from hrasim.format.names import parse_id
from hrasim.format.numbers import PROBABILITY
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Defaults, Headline, Model
from hrasim.model.scenario import BASELINE, Scenario, with_baseline
from hrasim.study.aliases import warn_of_aliases
from hrasim.study.beliefs import is_belief
from hrasim.study.correlations import with_correlations
from hrasim.study.evidence import read_evidence
from hrasim.study.formulas import check_formulas
from hrasim.study.keys import RunFields, StudyFields
from hrasim.study.point_checks import check_point_values
from hrasim.study.provenance import check_provenance
from hrasim.study.random_numbers import with_paired_assessments, with_separate_laws
from hrasim.study.scale_warnings import with_scale_warnings
from hrasim.study.scenarios import read_scenarios
from hrasim.study.variants import automatic_variants, read_variants
from hrasim.symbolic.functions import as_constant
from hrasim.uncertainty.inputs import Inputs

Reload = Callable[[str, Mapping[str, Any]], Model]
"""Compiles a study again, from its JSON and some overrides."""


def compile_model(study: Entry, default_title: str, reload: Reload) -> Model | None:
    """Return None if there are problems, which are then on the entry."""
    fields = study.read(StudyFields)
    if any(problem.path == "format" for problem in study.problems):
        study.problems[:] = [problem for problem in study.problems if problem.path == "format"]
        return None  # Another format has other rules.

    run = study["run"].read(RunFields) if study["run"].given else RunFields()
    scenarios, names = read_scenarios(study)
    check_formulas(study, scenarios, names)
    if not study.problems:
        check_point_values(study, scenarios)
    if not study.problems:
        scenarios = with_paired_assessments(scenarios)
    paired = scenarios
    # Links change no name and no law, so one inventory serves before them and after.
    inventory_of = functools.cache(lambda name: Evaluation.factor_inventory(paired[name]))
    if not study.problems:
        scenarios = with_correlations(study["correlations"], scenarios, inventory_of)
    evidence = () if study.problems else read_evidence(study["evidence"], scenarios)
    if not study.problems:
        scenarios = with_separate_laws(study, scenarios, evidence, inventory_of)
    scenarios = with_baseline(scenarios)
    evidence = tuple(replace(seen, scenario=scenarios[seen.scenario.name]) for seen in evidence)
    check_provenance(study)
    chosen = _read_headline(study["headline"], names)
    baseline, variants = scenarios[BASELINE], read_variants(study["variants"])
    if run and not study.problems and all(q.is_probability for q in baseline.quantities.values()):
        for limit in study["run"]["limits"].elements("") if run.limits else ():
            limit.parse(PROBABILITY.parse)
    if fields is None or run is None or study.problems:
        return None

    warn_of_aliases(study)
    title = fields.title or default_title
    headline = Headline(chosen, chosen[0]) if chosen else _default_headline(study, baseline)
    document = json.dumps({**study.value, "format": fields.format, "title": title})
    model = Model(
        title,
        tuple(dict.fromkeys(study.notes)),
        scenarios,
        headline,
        Defaults(run.samples, run.seed, tuple(run.limits), run.sampler),
        document,
        functools.partial(reload, document),
        functools.partial(is_belief, document),
        evidence,
        variants,
        functools.partial(automatic_variants, baseline, study["correlations"].value or []),
    )
    return with_scale_warnings(model)


def _read_headline(entry: Entry, names: Collection[str]) -> tuple[str, ...]:
    if entry.value == []:
        entry.fail("the list is empty. Name at least one output, or remove the key.")
    chosen: list[str] = []
    for element in entry.elements("") if isinstance(entry.value, list | None) else [entry]:
        name = element.parse(parse_id)
        if name in chosen:
            element.fail(f"{quoted(name)} is listed twice. Keep one.")
        elif name is not None and name not in names:
            element.fail(unknown("output", name, names))
        elif name is not None:
            chosen.append(name)
    return tuple(chosen)


def _default_headline(study: Entry, baseline: Scenario) -> Headline:
    """Return the last headline that a part offers, or else the quantities that no other is made from."""
    for part in reversed(baseline.parts):
        if outputs := part.account.headline:
            if advice := part.account.asks_for_a_headline:
                outputs = (_rarest(baseline, outputs),)
                title = quoted(baseline.quantities[outputs[0]].title)
                study.warn(
                    "guessed-headline",
                    f"The answer leads with the rarest outcome, {title}, which is a guess. {advice}",
                )
            main = outputs[0] if len(outputs) == 1 else None
            return Headline(outputs, main, part.account.beside_headline)
    used = {name for quantity in baseline.quantities.values() for name in quantity.made_from}
    last = [name for name in baseline.quantities if name not in used]
    worked_out = [name for name in last if baseline.quantities[name].made_from]
    return Headline(tuple(worked_out or last), (worked_out or last)[0])


def _rarest(scenario: Scenario, outputs: Iterable[str]) -> str:
    """Return the output with the least point value above 0, if any has one."""
    values = Evaluation(scenario, Inputs())
    return min(outputs, key=lambda name: as_constant(values.value(name)) or math.inf)
