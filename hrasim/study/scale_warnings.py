"""Warn of legal inputs that are probably on the wrong scale, with what the other reading gives."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hrasim.errors import StudyError, listed, quoted
from hrasim.methods.cream_extended.method import ExtendedCream
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.parts.accidents.consequences import warnings_of_unmodelled
from hrasim.parts.tasks.trees import Trees
from hrasim.study.possibilities import find_possibilities, reach_of_the_scale
from hrasim.uncertainty.inputs import Inputs

_MOST_NAMED = 7


def with_scale_warnings(model: Model) -> Model:
    document = json.loads(model.document)
    found = [
        *_mixed_cream_tables(model),
        *_possibilities_as_probabilities(model, document),
        *_reach_of_possibilities(document),
        *warnings_of_unmodelled(model, document),
    ]
    return replace(model, notes=(*model.notes, *found))


def _mixed_cream_tables(model: Model) -> Iterator[Note]:
    mismatched = {
        name: codes
        for name, scenario in model.scenarios.items()
        for part in scenario.parts
        if isinstance(part, Trees)
        and isinstance(part.method, ExtendedCream)
        and (codes := part.method.codes_with_mismatched_nominals(part.method_steps))
    }
    if not mismatched:
        return
    first = next(iter(mismatched))
    paths = ["method"]
    if not _weighs_by_function(model):
        paths = [f"scenarios/{name}/method" for name in mismatched]
    figure = _other_reading(model, {f"{path}/failure_types": "hollnagel" for path in paths}, first)
    text = (
        f"Hollnagel's weighting factors multiply the nominal values of He et al., "
        f"which are a tenth of his for {listed(mismatched[first])}. "
        + (f"Hollnagel's own method gives {figure}. " if figure else "")
        + "For his values, add failure_types: hollnagel. To keep these, add failure_types: he."
    )
    yield Note("mixed-cream-tables", Severity.GRAVE, text, paths[0])


def _weighs_by_function(model: Model) -> bool:
    """Return whether the baseline has `influence: weights`, and not only a scenario."""
    methods = (part.method for part in model.baseline.parts if isinstance(part, Trees))
    return any(
        isinstance(method, ExtendedCream) and method.options.influence == "weights"
        for method in methods
    )


def _possibilities_as_probabilities(model: Model, document: dict[str, Any]) -> Iterator[Note]:
    found = find_possibilities(document)
    if found is None:
        return
    pairs = [f"{name} {value:.3g}" for name, value in found.probabilities.items()]
    figure = _other_reading(model, found.converted_sections, BASELINE)
    text = (
        "these fuzzy numbers look like a scale of failure possibilities, but are "
        "read as probabilities, which are far higher. If they are possibilities, write "
        "possibility in place of fuzzy. Onisawa's formula then turns "
        f"their centres into {listed(pairs[:_MOST_NAMED])}."
        + (f" That gives {figure}." if figure else "")
    )
    yield Note("possibilities-as-probabilities", Severity.GRAVE, text, found.section)


def _reach_of_possibilities(document: dict[str, Any]) -> Iterator[Note]:
    if reach := reach_of_the_scale(document):
        text = (
            f"this scale of possibilities reaches only from {reach[0]:.2g} to {reach[1]:.2g} as point "
            "values, whatever the experts say. Give a rarer or a commoner event its own probability."
        )
        yield Note("reach-of-scale", Severity.ROUTINE, text, "terms")


@np.errstate(all="ignore")
def _other_reading(model: Model, overrides: Mapping[str, Any], scenario: str) -> str:
    """Describe the first output whose point value the overrides move. Empty if there is none."""
    try:
        as_written, revised = (
            Evaluation(each.scenarios[scenario], Inputs())
            for each in (model, model.revised(overrides))
        )
        for name in (*model.headline.outputs, *model.quantities):
            before, after = (f"{values.value(name):.3g}" for values in (as_written, revised))
            if before != after:
                return f"{after} for {quoted(name)}, in place of the point value {before}"
    except StudyError:
        pass  # A formula that fails at the point is for an analysis to report.
    return ""
