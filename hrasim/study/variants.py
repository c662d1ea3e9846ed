"""Read `variants`, and find those that apply to a study by themselves."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hrasim import limits
from hrasim.errors import Problem, StudyError, listed, quoted
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import parse_id
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.part import Variant
from hrasim.model.scenario import Scenario
from hrasim.study.keys import VariantFields

AS_WRITTEN = "as_written"
_CORRELATION = 0.3


def read_variants(entry: Entry) -> tuple[Variant, ...]:
    items = entry.items("{other_values: {set: {method/failure_types: hollnagel}}}")
    if len(items) > limits.VARIANTS:
        entry.fail(f"these pass the limit of {limits.VARIANTS}. Keep fewer.")
        return ()
    variants: dict[str, Variant] = {}
    for key, own in items:
        name, fields = own.holding(key).parse(parse_id), own.read(VariantFields)
        if name == AS_WRITTEN or name in variants:
            own.fail(f"{quoted(name)} is taken. Choose another name.")
        elif fields and not own["set"].items("{method/slope: 0.26}") and fields.set == {}:
            own["set"].fail(
                "this is empty. Give a path and its new value, as in {method/slope: 0.26}."
            )
        elif name and fields and isinstance(fields.set, dict):
            variants[name] = Variant(name, fields.title or name, fields.set)
    return tuple(variants.values())


def check_variants(
    study: Entry, model: Model, compile_with: Callable[[Mapping[str, Any]], Model]
) -> None:
    """Compiles each. Changes `study.value`, so that it holds whatever sheets they name."""
    written = study.value["variants"] = Placed(study.value["variants"])
    for key, variant in zip(list(written), model.variants, strict=True):
        entry = study["variants"][key]
        try:
            changed = compile_with(variant.overrides)
        except StudyError as error:
            for own in error.problems:
                place = (
                    _place_in(entry["set"], own.path)
                    if own.place in ("", "override")
                    else own.place
                )
                study.problems.append(
                    Problem(place, entry.path, f"with this variant, {own.path}: {own.message}")
                )
            continue
        lost = [name for name in model.headline.outputs if name not in changed.quantities]
        if lost or list(changed.scenarios) != list(model.scenarios):
            what = f"the output {listed(lost)}" if lost else "the study's scenarios"
            entry.fail(f"a variant must keep {what}. To change the world, write a scenario.")
        document = json.loads(changed.document)
        read_in = {
            path: _at(document, path, value)
            for path, value in variant.overrides.items()
            if _names_a_file(value)
        }
        written[key] = Placed(written[key], {"set": Placed(written[key]["set"], read_in)})


def _place_in(overrides: Entry, path: str) -> str:
    """Where the value at a path of the changed study was written."""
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


def _at(node: Any, path: str, default: Any) -> Any:
    for key in path.strip("/").split("/"):
        if isinstance(node, list):
            node = {str(own.get("id")): own for own in _with_steps(node)}
        if not isinstance(node, dict) or key not in node:
            return default
        node = node[key]
    return node


def _with_steps(items: list[Any]) -> Iterator[dict[str, Any]]:
    for item in (item for item in items if isinstance(item, dict)):
        yield item
        yield from _with_steps(item.get("steps") or [])


def automatic_variants(baseline: Scenario, correlations: list[Any]) -> Iterator[Variant]:
    """The most telling first."""
    if _has_unlinked_conditions(baseline):
        linked = [{"between": "cpcs", "correlation": _CORRELATION}, *correlations]
        yield Variant(
            "correlated_cpcs", f"CPCs correlated at {_CORRELATION}", {"correlations": linked}
        )
    for part in baseline.parts:
        yield from part.variants


def _has_unlinked_conditions(scenario: Scenario) -> bool:
    """Whether two that are drawn, and hold at one task, have no correlation."""
    owners, copula = Evaluation.factor_inventory(scenario).columns, scenario.random_numbers.copula
    groups = {
        frozenset(owners[number.name].name for number in group if number.name in owners)
        for group in scenario.assessed_together()
    }
    pairs = (pair for names in groups for pair in itertools.combinations(names, 2))
    return any(copula.between(*pair) == 0 for pair in pairs)
