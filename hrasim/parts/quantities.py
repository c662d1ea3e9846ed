"""The analyst's own quantities: numbers, distributions, and formulas over any output."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.format import forms
from hrasim.format.entries import Entry, Fields, Placed
from hrasim.format.keys import OUTPUT, Key
from hrasim.format.names import Source, Text, Title, one_of, parse_id
from hrasim.format.numbers import ANY_NUMBER, PROBABILITY
from hrasim.format.shapes import TEXT, Holds, KeysOf, MapOf, OneOf
from hrasim.format.terms import is_term
from hrasim.model.evaluation import Evaluation
from hrasim.model.part import Part
from hrasim.model.quantity import Better, Kind, Quantity
from hrasim.parts.base import Reader
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.shares import PerEncounter

_EXAMPLE = "{crossings: {pert: [1300, 1400, 1460]}, near_misses: {formula: 0.1 * crossings}}"
_DEFINITIONS = ("value", "formula")


class QuantityFields(Fields):
    value: Annotated[Any, Holds(forms.SCHEMA), Key(is_implied=True)] = Field(
        None, description="A number or a distribution."
    )
    formula: Annotated[Any, Holds(TEXT), Key(refers_to=OUTPUT)] = Field(
        None, description="A formula over any outputs."
    )
    title: Title = None
    unit: Annotated[Text | None, Key(help="Such as m, or a year.")] = None
    kind: Annotated[Kind, *one_of("kind", "number", "probability"), Key(is_rare=True)] = Field(
        "number", description="A probability is capped at 1, and its caps are counted."
    )
    better: Annotated[
        Better,
        *one_of("direction", "lower", "higher"),
        Key(help="Whether lower or higher is better.", is_rare=True),
    ] = "lower"
    source: Source = None


_SHAPE = MapOf(
    OneOf(forms.SCHEMA, KeysOf(QuantityFields, {n: form.schema for n, form in forms.FORMS.items()}))
)


class _QuantitiesStudyKeys(Fields):
    quantities: Annotated[
        Any,
        Holds(_SHAPE),
        Key(
            help="Your own numbers and formulas.",
            defines="quantity",
            id_help="A name that formulas can use.",
            are_outputs=True,
        ),
    ] = None


class _QuantitiesScenarioKeys(Fields):
    quantities: Annotated[Any, Holds(_SHAPE), Key(refers_to="quantity", is_rare=True)] = None


def in_full(written: Any) -> Placed:
    """A quantity with its `value` spelt out, where it was just a number or a distribution."""
    if not isinstance(written, dict):
        return Placed({"value": written})
    full = Placed(written)
    distributions = [
        key
        for key, parameters in written.items()
        if key not in QuantityFields.model_fields
        and (key in forms.FORMS or isinstance(parameters, dict | list))
    ]
    if len(distributions) == 1 and "value" not in written:
        [form] = distributions
        full.put("value", {form: full.pop(form)}, full.places.get(form, ""))
    return full


def redefined(old: Any, new: Any) -> Placed:
    """A quantity keeps its title, unit, kind and direction when its value or formula is replaced."""
    kept, changes = in_full(old), in_full(new)
    if any(key in changes for key in _DEFINITIONS):
        for key in _DEFINITIONS:
            kept.pop(key, None)
            kept.places.pop(key, None)
    return Placed(kept, changes)


@dataclass(frozen=True, eq=False)
class OwnQuantities(Part):
    defined: Mapping[str, tuple[Quantity, Number]]

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {name: quantity for name, (quantity, _) in self.defined.items()}

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        quantity, number = self.defined[name]
        return values.number(number, Factor(f"quantities/{name}", "quantity", quantity.title))


class QuantitiesReader(Reader):
    study_keys, scenario_keys = _QuantitiesStudyKeys, _QuantitiesScenarioKeys
    baseline: OwnQuantities | None

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        items = study["quantities"].items(_EXAMPLE)
        if len(items) > limits.QUANTITIES:
            study["quantities"].fail(
                f"these pass the limit of {limits.QUANTITIES:,}. Split the study."
            )
            items = []

        self._entries: dict[str, Entry] = {}
        for key, entry in items:
            name = entry.holding(key).parse(parse_id)
            if name in earlier or name in self._entries:
                entry.fail(f"{quoted(name)} is already the name of an output. Choose another.")
            elif name is not None:
                self._entries[name] = entry
        self.names = self._entries
        read = {
            name: _read_quantity(name, entry.holding(in_full(entry.value)))
            for name, entry in self._entries.items()
        }
        defined = {name: found for name, found in read.items() if found}
        self.baseline = OwnQuantities(defined) if defined else None

    def changed(self, name: str, scenario: Entry) -> Part | None:
        defined = dict(self.baseline.defined) if self.baseline else {}
        changes = scenario["quantities"].items("{crossings: 2000}")
        for key, entry in changes:
            target = entry.holding(key).parse(parse_id)
            if target is not None and target not in self._entries:
                entry.fail(
                    f"{unknown('quantity', target, self._entries)} A scenario cannot add one."
                )
            elif target in defined:
                merged = redefined(self._entries[target].value, entry.value)
                redefinition = _read_quantity(target, entry.holding(merged))
                if redefinition is None:
                    continue
                (old, _), (new, _) = defined[target], redefinition
                if dataclasses.replace(new, formulas=old.formulas) != old:
                    entry.fail("a scenario can replace only a value or a formula. Remove the rest.")
                defined[target] = redefinition
        return OwnQuantities(defined) if changes and defined else self.baseline


def _read_quantity(name: str, entry: Entry) -> tuple[Quantity, Number] | None:
    """Return a quantity and the number that defines it, or None if it has a problem."""
    if entry["formula"].given and any(
        value is None and key not in QuantityFields.model_fields
        for key, value in entry.value.items()
    ):
        entry["formula"].fail(f"this is cut short at a comma. {forms.QUOTE_A_FORMULA}")
        return None
    problems_before = len(entry.problems)
    fields = entry.read(QuantityFields)
    if fields is None or len(entry.problems) > problems_before:
        return None
    given = [key for key in _DEFINITIONS if entry[key].given]
    if len(given) != 1:
        entry.fail("give this quantity a value or a formula, and not both.")
        return None

    written = entry[given[0]]
    domain = PROBABILITY if fields.kind == "probability" else ANY_NUMBER
    if given == ["formula"]:
        written = written.holding({"formula": written.value})
    elif (
        isinstance(written.value, str)
        and written.value[:1].isalpha()
        and not is_term(written.value)
    ):
        written.fail(
            f"{quoted(written.value)} is not a number. Write a formula as {{formula: ...}}."
        )
        return None
    number = written.parse(lambda value: forms.parse_uncertain(value, domain))
    if number is None:
        return None
    title, unit = fields.title or name, fields.unit or ""
    formulas = formulas_among([number])
    quantity = Quantity(
        name,
        title,
        unit,
        fields.kind,
        fields.better,
        formulas=formulas,
        yearly="rate",
        could_be_probability=True,
    )
    return quantity, number
