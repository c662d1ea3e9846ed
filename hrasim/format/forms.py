"""The forms in which an uncertain number is written."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import PlainValidator, WithJsonSchema

from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Invalid
from hrasim.format.formulas import parse_terms
from hrasim.format.keys import Key
from hrasim.format.numbers import (
    ANY_NUMBER,
    ERROR_FACTOR,
    NUMBER_SCHEMA,
    POSITIVE,
    PROBABILITY,
    Domain,
    normalised,
    parse_number,
)
from hrasim.format.terms import is_term, parse_term
from hrasim.uncertainty import distributions
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.formula import Formula
from hrasim.uncertainty.fuzzy import Corners

_ROLES = {
    2: ("the lower end", "the upper end"),
    3: ("the lower end", "the mode", "the upper end"),
    4: ("the lower end", "the second corner", "the third corner", "the upper end"),
}
QUOTE_A_FORMULA = (
    'Inside braces, put quotes around one that holds a comma, as in {formula: "min(a, b)"}.'
)
_NORMAL = ("mean", "sd", "min", "max")
_LOGNORMAL = ("median", "error_factor", "mean", "p05", "p95")
_BETA = ("alpha", "beta")
_GAMMA = ("shape", "scale")
_LOGNORMAL_KEYS = [
    {"median", "error_factor"},
    {"mean", "error_factor"},
    {"p05", "p95"},
    {"p05", "median", "p95"},
]
_POSSIBILITY = Domain("a possibility", 0, 1)


def parse_uncertain(value: Any, domain: Domain) -> Number:
    """A plain number, a distribution or a formula. Every value that is written must lie in the domain."""
    if is_term(value):
        return parse_term(value, lambda form: parse_uncertain(form, domain))
    if not isinstance(value, dict | list):
        return domain.parse(value)
    if isinstance(value, dict) and "formula" in value and len(value) > 1:
        raise Invalid(f"a formula stands alone here. {QUOTE_A_FORMULA}")
    if not isinstance(value, dict) or len(value) != 1:
        raise Invalid("give a number or one distribution, such as {uniform: [low, high]}.")
    [(form, parameters)] = value.items()
    if form not in FORMS:
        raise Invalid(unknown("distribution", form, FORMS))
    return FORMS[form].parse(parameters, domain)


def uncertain(domain: Domain) -> tuple[PlainValidator, WithJsonSchema, Key]:
    """Annotations for a field that takes a number or a distribution."""
    validator = PlainValidator(lambda value: parse_uncertain(value, domain))
    return validator, WithJsonSchema(SCHEMA), Key(is_a_probability=domain is PROBABILITY)


def _check_all(checks: list[tuple[Domain, float, str]]) -> None:
    """Check each number against its domain, and raise all the faults at once. A role names a number."""
    faults = []
    for domain, number, role in checks:
        try:
            domain.check(number, role)
        except Invalid as fault:
            faults.append(str(fault))
    if faults:
        raise Invalid(*faults)


def _check_rising(numbers: list[float], roles: tuple[str, ...], domain: Domain) -> None:
    _check_all([(domain, number, role) for number, role in zip(numbers, roles, strict=True)])
    if numbers != sorted(numbers):
        raise Invalid(f"the values are out of order. Give {listed(roles)}, from least to greatest.")


class NumberForm(NamedTuple):
    """One way to write an uncertain number, such as `uniform`: its parser and its JSON Schema."""

    parse: Callable[[Any, Domain], Number]
    schema: dict[str, Any]


def _form_with_corners(
    make: Callable[..., Number], *sizes: int, positive: bool = False
) -> NumberForm:
    """Return a form that is written as a rising list, of one of these `sizes`.

    `make` builds the distribution from the list. If its two ends are equal, it is a plain number.
    """

    def parse(parameters: Any, domain: Domain) -> Number:
        if not isinstance(parameters, list) or len(parameters) not in sizes:
            message = f"give a list of {listed(sizes, 'or')} numbers: {listed(_ROLES[sizes[0]])}."
            if isinstance(parameters, list) and len(parameters) > max(sizes):
                message += " A decimal comma splits a number in two: write 0.5, not 0,5."
            raise Invalid(message)
        corners = [_parse_on_scale(corner, domain) for corner in parameters]
        _check_rising(corners, _ROLES[len(corners)], domain)
        if positive:
            POSITIVE.check(corners[0], "the lower end")
        return make(*corners) if corners[0] < corners[-1] else corners[0]

    items = {"items": NUMBER_SCHEMA, "minItems": min(sizes), "maxItems": max(sizes)}
    return NumberForm(parse, {"type": "array", **items})


def _parse_on_scale(value: Any, domain: Domain) -> float:
    """Parse a corner. What a percentage means depends on the domain: on a scale to 100, 80% is 80."""
    return domain.parse(value) if str(value).endswith("%") else parse_number(value)


def _trapezoid(*corners: float, is_fuzzy: bool = False) -> Number:
    """Return a trapezoid from four corners, or a triangle from three."""
    return distributions.Trapezoid(corners[0], corners[1], corners[-2], corners[-1], is_fuzzy)


def _parse_named_parameters(parameters: Any, *keys: str, required: int = 2) -> dict[str, float]:
    """Parse a mapping of some of `keys` to numbers. The first `required` keys must be there."""
    if not isinstance(parameters, dict):
        raise Invalid(f"found {quoted(parameters)}. Give a mapping with {listed(keys)}.")
    for key in parameters:
        if key not in keys:
            raise Invalid(unknown("key", key, keys))
    if missing := [key for key in keys[:required] if key not in parameters]:
        raise Invalid(f"the distribution needs {listed(missing)} too. Add each.")
    return {key: parse_number(value) for key, value in parameters.items()}


def _parse_normal(parameters: Any, domain: Domain) -> Number:
    given = _parse_named_parameters(parameters, *_NORMAL)
    low, high = given.get("min", -math.inf), given.get("max", math.inf)
    ends = {"min": domain.low, "max": domain.high}
    needed = [
        f"{key}: {end:g}" for key, end in ends.items() if key not in given and math.isfinite(end)
    ]
    if needed:
        raise Invalid(f"a normal distribution could leave the legal range. Add {listed(needed)}.")
    _check_all(
        [(domain, given[key], f"the {key}") for key in ("mean", "min", "max") if key in given]
        + [(Domain("a standard deviation"), given["sd"], "the sd")]
    )
    if low >= high:
        raise Invalid(f"the min, {low:g}, is not below the max. Give a range.")
    if given["sd"] == 0 and low <= given["mean"] <= high:
        return given["mean"]
    normal = distributions.TruncatedNormal(given["mean"], given["sd"], low, high)
    if given["sd"] == 0 or not normal.mass > (1e-200 if high - low > given["sd"] else 1e-5):
        raise Invalid("almost none of this normal lies between min and max. Check the mean and sd.")
    return normal


def _parse_lognormal(parameters: Any, domain: Domain) -> Number:
    given = _parse_named_parameters(parameters, *_LOGNORMAL, required=0)
    if set(given) not in _LOGNORMAL_KEYS:
        raise Invalid(
            "give median and error_factor, mean and error_factor, or p05 and p95, with a median or without."
        )
    if set(given) == {"p05", "p95"}:
        _check_rising([given["p05"], given["p95"]], ("p05", "p95"), domain)
        low, high = math.sqrt(POSITIVE.check(given["p05"], "p05")), math.sqrt(given["p95"])
        return distributions.LogNormal.from_error_factor(low * high, high / low)
    if "p05" in given:
        percentiles = [given["p05"], given["median"], given["p95"]]
        _check_rising(percentiles, ("p05", "the median", "p95"), domain)
        POSITIVE.check(given["p05"], "p05")
        return distributions.LogNormal.from_percentiles(*percentiles)
    key = "median" if "median" in given else "mean"
    centre, error_factor = given[key], given["error_factor"]
    _check_all([(domain, centre, f"the {key}"), (ERROR_FACTOR, error_factor, "error_factor")])
    if key == "mean":
        centre *= math.exp(-((math.log(error_factor) / distributions.Z95) ** 2) / 2)
    return distributions.LogNormal.from_error_factor(
        POSITIVE.check(centre, "the median"), error_factor
    )


def _parse_beta(parameters: Any, domain: Domain) -> Number:
    given = _parse_named_parameters(parameters, *_BETA)
    _check_all([(POSITIVE, number, key) for key, number in given.items()])
    if domain.low > 0 or domain.high == 100:
        raise Invalid(f"a beta distribution runs from 0 to 1, unlike {domain.noun}. Use pert.")
    return distributions.Beta(given["alpha"], given["beta"])


def _parse_gamma(parameters: Any, domain: Domain) -> Number:
    given = _parse_named_parameters(parameters, *_GAMMA)
    _check_all([(POSITIVE, number, key) for key, number in given.items()])
    domain.check(given["shape"] * given["scale"], "the mean, shape × scale")
    return distributions.Gamma(given["shape"], given["scale"])


def _parse_possibility(parameters: Any, domain: Domain) -> Number:
    if not (domain.is_capped or domain is ANY_NUMBER):
        raise Invalid(
            f"a possibility stands for a probability, and this is {domain.noun}. Use fuzzy."
        )
    written = parameters if isinstance(parameters, list) else [parameters] * 3
    if len(written) not in (3, 4):
        raise Invalid("give one number, or a list of 3 or 4 corners, each from 0 to 1.")
    corners = list(map(parse_number, written))
    _check_rising(corners, _ROLES[len(corners)], _POSSIBILITY)
    return distributions.possibility_from(Corners(corners[0], corners[1], corners[-2], corners[-1]))


def _parse_discrete(parameters: Any, domain: Domain) -> Number:
    chances = parse_weighted_values(parameters, domain, "probabilities")
    return (
        distributions.Discrete(tuple(chances), tuple(chances.values()))
        if len(chances) > 1
        else min(chances)
    )


def parse_weighted_values(value: Any, domain: Domain, what: str) -> dict[float, float]:
    """Rising values with their parts of a whole. Those with no part are left out."""
    if not isinstance(value, dict):
        raise Invalid(f"found {quoted(value)}. Map values to {what}, as in {{0.1: 0.7, 0.5: 0.3}}.")
    parts = {domain.parse(key): PROBABILITY.parse(part) for key, part in value.items()}
    if len(parts) < len(value):
        raise Invalid("a value is given twice. Keep one.")
    values = sorted(key for key, part in parts.items() if part > 0)
    return dict(zip(values, normalised([parts[key] for key in values], what), strict=True))


def _parse_formula(text: Any, domain: Domain) -> Formula:
    high = math.inf if domain.is_capped else domain.high
    return Formula(*parse_terms(text), domain.noun, domain.low, high)


def _form_with_keys(parse: Callable[[Any, Domain], Number], keys: tuple[str, ...]) -> NumberForm:
    """Return a form that is written as a mapping of these keys to numbers."""
    properties = dict.fromkeys(keys, NUMBER_SCHEMA)
    return NumberForm(
        parse, {"type": "object", "properties": properties, "additionalProperties": False}
    )


FORMS = {
    "uniform": _form_with_corners(distributions.Uniform, 2),
    "loguniform": _form_with_corners(distributions.LogUniform, 2, positive=True),
    "triangular": _form_with_corners(_trapezoid, 3),
    "pert": _form_with_corners(distributions.Beta.pert, 3),
    "fuzzy": _form_with_corners(functools.partial(_trapezoid, is_fuzzy=True), 3, 4),
    "possibility": NumberForm(
        _parse_possibility, {"anyOf": [NUMBER_SCHEMA, {"type": "array", "items": NUMBER_SCHEMA}]}
    ),
    "normal": _form_with_keys(_parse_normal, _NORMAL),
    "lognormal": _form_with_keys(_parse_lognormal, _LOGNORMAL),
    "beta": _form_with_keys(_parse_beta, _BETA),
    "gamma": _form_with_keys(_parse_gamma, _GAMMA),
    "discrete": NumberForm(
        _parse_discrete, {"type": "object", "additionalProperties": NUMBER_SCHEMA}
    ),
    "formula": NumberForm(_parse_formula, {"type": ["string", "number"]}),
}
SCHEMA: dict[str, Any] = {
    "type": ["number", "string", "object"],  # Any text may be a term.
    "minProperties": 1,
    "maxProperties": 1,
    "additionalProperties": False,
    "properties": {name: form.schema for name, form in FORMS.items()},
}
