"""Read `variants`, and find those that apply to a study by themselves."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hrasim import limits
from hrasim.errors import Problem, StudyError, listed, quoted
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import parse_id
from hrasim.format.paths import route_to, value_at
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.part import Variant
from hrasim.model.scenario import Scenario
from hrasim.parts.tasks.trees import Trees
from hrasim.study.keys import VariantFields
from hrasim.study.overrides import PLACE

AS_WRITTEN = "as_written"
_CORRELATION = 0.3


def read_variants(entry: Entry) -> tuple[Variant, ...]:
    items = entry.items("{other_values: {set: {method/failure_types: hollnagel}}}")
    if len(items) > limits.VARIANTS:
        entry.fail(f"these pass the limit of {limits.VARIANTS}. Keep fewer.")
        return ()
    variants: dict[str, Variant] = {}
    for key, written in items:
        name, fields = written.holding(key).parse(parse_id), written.read(VariantFields)
        if name == AS_WRITTEN or name in variants:
            written.fail(f"{quoted(name)} is taken. Choose another name.")
        elif fields and not written["set"].items("{method/slope: 0.26}") and fields.set == {}:
            written["set"].fail(
                "this is empty. Give a path and its new value, as in {method/slope: 0.26}.",
                "add a change.",
            )
        elif name and fields and isinstance(fields.set, dict):
            variants[name] = Variant(name, fields.title or name, fields.set)
    return tuple(variants.values())


def check_variants(
    study: Entry, model: Model, compile_with: Callable[[Mapping[str, Any]], Model]
) -> None:
    """Compile each variant, and change `study.value` so that it holds whatever sheets they name."""
    written = study.value["variants"] = Placed(study.value["variants"])
    for key, variant in zip(list(written), model.variants, strict=True):
        entry = study["variants"][key]
        try:
            changed = compile_with(variant.overrides)
        except StudyError as error:
            for problem in error.problems:
                place = problem.place
                if place in ("", PLACE):
                    place = _place_in(entry["set"], problem.path)
                message = f"with this variant, {problem.path}: {problem.message}"
                last_key = problem.path.rpartition("/")[2].replace("_", " ")
                for_forms = (
                    f"with this variant, for {last_key}: {problem.for_forms or problem.message}"
                )
                study.problems.append(Problem(place, entry.path, message, for_forms))
            continue
        lost = [name for name in model.headline.outputs if name not in changed.quantities]
        if lost or list(changed.scenarios) != list(model.scenarios):
            what = f"the output {listed(lost)}" if lost else "the study's scenarios"
            entry.fail(f"a variant must keep {what}. To change the world, write a scenario.")
        document = json.loads(changed.document)
        read_in = {
            path: _as_read(document, path, value)
            for path, value in variant.overrides.items()
            if _names_a_file(value)
        }
        written[key] = Placed(written[key], {"set": Placed(written[key]["set"], read_in)})


def _place_in(overrides: Entry, path: str) -> str:
    """Return where the value at a path of the changed study was written."""
    keys = [key for key in overrides.value if f"{path}/".startswith(f"{key.strip('/')}/")]
    if not keys:
        return overrides.place
    entry = overrides[keys[-1]]
    for key in path.removeprefix(keys[-1].strip("/")).split("/")[1:]:
        is_item = isinstance(entry.value, list) and key in map(str, range(len(entry.value)))
        entry = entry[int(key) if is_item else key]
    return entry.place


def _names_a_file(value: Any) -> bool:
    return isinstance(value, dict | list) and '"file": "' in json.dumps(value)


def _as_read(document: Any, path: str, written: Any) -> Any:
    """Return what a compiled study holds at a path, where a variant wrote a sheet's name."""
    route = route_to(document, path)
    return written if route is None else value_at(document, route)


def automatic_variants(baseline: Scenario, correlations: list[Any]) -> Iterator[Variant]:
    """Yield the variants that apply to any study like this one, the most telling first."""
    if _has_unlinked_conditions(baseline):
        linked = [{"between": "cpcs", "correlation": _CORRELATION}, *correlations]
        noun = next(
            part.method.condition_noun for part in baseline.parts if isinstance(part, Trees)
        )
        yield Variant(
            "correlated_cpcs", f"{noun}s correlated at {_CORRELATION}", {"correlations": linked}
        )
    for part in baseline.parts:
        yield from part.variants


def _has_unlinked_conditions(scenario: Scenario) -> bool:
    """Return whether two conditions that are drawn, and hold at one task, have no correlation."""
    owners, copula = Evaluation.factor_inventory(scenario).columns, scenario.random_numbers.copula
    groups = {
        frozenset(owners[number.name].name for number in group if number.name in owners)
        for group in scenario.assessed_together()
    }
    pairs = (pair for names in groups for pair in itertools.combinations(names, 2))
    return any(copula.between(*pair) == 0 for pair in pairs)
