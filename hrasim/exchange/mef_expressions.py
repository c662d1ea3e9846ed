"""MEF's expressions as hrasim's numbers, distributions and formulas."""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from statistics import NormalDist
from typing import Any

from hrasim.errors import listed, quoted, unknown
from hrasim.exchange.mef_refusals import Refused, unsupported
from hrasim.format.entries import Invalid
from hrasim.format.numbers import parse_number
from hrasim.format.xml_text import Element
from hrasim.notes import Note, Severity
from hrasim.uncertainty.distributions import Z95

OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "**"}
FUNCTIONS: dict[str, Callable[[float], float]] = {
    "abs": abs, "exp": math.exp, "log": math.log, "log10": math.log10, "sqrt": math.sqrt,
}  # fmt: skip

_MISSION_TIME, _HOURS = "system-mission-time", 8760
_JOINS: dict[str, Callable[[float, float], float]] = {
    "add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv,
    "pow": math.pow, "min": min, "max": max,
}  # fmt: skip
_ARGUMENTS = {
    **dict.fromkeys(("float", "int", "pi", "parameter", _MISSION_TIME), (0, 0)),
    **dict.fromkeys((*FUNCTIONS, "neg"), (1, 1)),
    **dict.fromkeys((*_JOINS, "mean"), (2, math.inf)),
    **dict.fromkeys(("pow", "uniform-deviate", "normal-deviate", "beta-deviate"), (2, 2)),
    **dict.fromkeys(("gamma-deviate", "exponential"), (2, 2)),
    "lognormal-deviate": (2, 3),
}


def medians_note(names: Iterable[str]) -> str:
    """Return the warning for lognormals, the one deviate whose point value in MEF is not hrasim's."""
    return (
        f"hrasim's point values take the median of each lognormal, here in {listed(map(quoted, names))}. "
        "SCRAM and other Open-PSA tools take its mean, which is higher. For their figure, see the "
        "mean from simulate: the two agree unless events share an uncertain parameter or are capped at 1."
    )


class Expressions:
    """Translates MEF's expressions. `owner` is always the event or parameter that holds one.

    A deviate inside a larger expression becomes a separate quantity, which `add_quantity` names.
    """

    def __init__(
        self, parameters: Mapping[str, tuple[str, Element]], add_quantity: Callable[[str, Any], str]
    ) -> None:
        """`parameters` maps each parameter's MEF name to its name in the study and its expression."""
        self._parameters, self._add_quantity = parameters, add_quantity
        self.notes: list[Note] = []
        self.with_lognormals: dict[str, None] = {}
        """The events and parameters that hold a lognormal deviate, in order."""
        self._constants: dict[Element, float | None] = {}

    def number(self, element: Element, owner: str) -> Any:
        """Return an expression as a study writes it: a number, a distribution or a formula."""
        self._check(element)
        if element.tag.endswith("-deviate"):
            return self._distribution(element, owner)
        if element.tag in ("float", "int"):
            return self.constant(element)
        return {"formula": self.formula(element, owner)}

    def probability(self, element: Element, owner: str) -> Any:
        """Return an event's probability as `number` does, but with a normal deviate held at 0 or more."""
        if element.tag == "normal-deviate":
            self._check(element)
            mean, sd = self._distribution(element, owner)["normal"].values()
            if mean < 4 * sd:
                text = (
                    f"the normal deviate of {quoted(owner)} can fall below "
                    "0. It is held at 0 there, which raises its mean."
                )
                self.notes.append(Note("clipped-normal", Severity.CAUTION, text, element.place))
            return {"formula": f"max(0, {self.formula(element, owner)})"}
        return self.number(element, owner)

    def formula(self, element: Element, owner: str) -> str:
        self._check(element)
        tag = element.tag
        if tag == "parameter":
            return f"`{self._parameters[element.attributes['name']][0]}`"
        if tag.endswith("-deviate"):
            return f"`{self._add_quantity(owner, self._distribution(element, owner))}`"
        if tag == _MISSION_TIME:
            return f"`{self._mission_time}`"
        if not element.children:
            value = self.constant(element) or 0.0
            return f"({value!r})" if value < 0 else repr(value)
        terms = [self.formula(child, owner) for child in element.children]
        if tag in OPERATORS:
            return "(" + f" {OPERATORS[tag]} ".join(terms) + ")"
        if tag == "mean":
            return f"(({' + '.join(terms)}) / {len(terms)})"
        if tag == "exponential":
            return f"(-expm1(-{terms[0]} * {terms[1]}))"
        if tag == "neg":
            return f"(-{terms[0]})"
        return f"{tag}({', '.join(terms)})"

    @functools.cached_property
    def _mission_time(self) -> str:
        """The id of its quantity, which is added when it is first read."""
        quantity = {"value": _HOURS, "title": "Mission time", "unit": "hours"}
        return self._add_quantity("mission_time", quantity)

    def _check(self, element: Element) -> None:
        """Refuse an unknown operator or parameter, a wrong number of arguments, or a unit."""
        if element.tag not in _ARGUMENTS:
            raise unsupported(
                element,
                "Use numbers, parameters, arithmetic, exponential, or a uniform, normal, lognormal, "
                "beta or gamma deviate.",
            )
        least, most = _ARGUMENTS[element.tag]
        if not least <= len(element.children) <= most:
            raise Refused(
                element,
                f"<{element.tag}> cannot take {len(element.children)} arguments. Check them.",
            )
        name = element.attributes.get("name")
        if element.tag == "parameter" and name not in self._parameters:
            raise Refused(element, unknown("parameter", name, self._parameters))
        if element.tag == _MISSION_TIME and element.attributes.get("unit", "hours") != "hours":
            raise Refused(element, "hrasim converts no units. Use the mission time in hours.")
        if element.tag == "parameter" and "unit" in element.attributes:
            raise Refused(
                element, f"hrasim converts no units. Take the unit off this use of {quoted(name)}."
            )

    def constant(self, element: Element) -> float | None:
        """Return an expression's value, or None if it is uncertain. Each is worked out once."""
        if element not in self._constants:
            self._check(element)
            # A parameter that refers to itself will find this, and so be no constant.
            self._constants[element] = None
            try:
                self._constants[element] = self._evaluate(element)
            except Invalid as fault:
                raise Refused(element, str(fault)) from None
            except (ArithmeticError, ValueError, RecursionError):
                raise Refused(
                    element, f"<{element.tag}> has no value. Check its arguments."
                ) from None
        return self._constants[element]

    def _evaluate(self, element: Element) -> float | None:
        tag = element.tag
        if tag == "parameter":
            return self.constant(self._parameters[element.attributes["name"]][1])
        if tag == _MISSION_TIME:
            return _HOURS
        if not element.children:
            return math.pi if tag == "pi" else parse_number(element.attributes.get("value"))
        values = self._constant_arguments(element)
        if tag.endswith("-deviate") or values is None:
            return None
        if tag in _JOINS:
            return functools.reduce(_JOINS[tag], values)
        if tag == "mean":
            return sum(values) / len(values)
        if tag == "exponential":
            return -math.expm1(-values[0] * values[1])
        if tag == "neg":
            return -values[0]
        return FUNCTIONS[tag](values[0])

    def _constant_arguments(self, element: Element) -> list[float] | None:
        """Return the values of an operator's arguments, or None if any of them is uncertain."""
        values = [self.constant(child) for child in element.children]
        constants = [value for value in values if value is not None]
        return constants if len(constants) == len(values) else None

    def _distribution(self, element: Element, owner: str) -> dict[str, Any]:
        values = self._constant_arguments(element)
        if values is None:
            raise Refused(
                element, f"an argument of <{element.tag}> is itself uncertain. Give fixed ones."
            )
        first, second = values[:2]
        match element.tag.removesuffix("-deviate"):
            case "uniform":
                return {"uniform": [first, second]}
            case "normal":
                return {"normal": {"mean": first, "sd": second}}
            case "gamma":
                return {"gamma": {"shape": first, "scale": second}}
            case "beta":
                return {"beta": {"alpha": first, "beta": second}}
        self.with_lognormals[owner] = None
        try:
            return {"lognormal": _lognormal(values)}
        except (ArithmeticError, ValueError):
            raise Refused(
                element,
                "this is no lognormal. Give a mean, an error factor and a level such as 0.95.",
            ) from None


def _lognormal(arguments: list[float]) -> dict[str, float]:
    """Convert the arguments of MEF's lognormal deviate to hrasim's, whose error factor is at 95%.

    MEF gives the mean and sd of the logarithm, or else a mean, an error factor and its level.
    """
    if len(arguments) == 2:
        log_mean, log_sd = arguments
        return {"median": math.exp(log_mean), "error_factor": math.exp(log_sd * Z95)}
    mean, error_factor, level = arguments
    if not 0.5 < level < 1:
        raise ValueError(level)
    power = 1 if level == 0.95 else Z95 / NormalDist().inv_cdf(level)
    return {"mean": mean, "error_factor": math.pow(error_factor, power)}
