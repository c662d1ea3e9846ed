"""A weighted mean of ratings, turned into a HEP by two anchors."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, SkipValidation

from hrasim.errors import quoted
from hrasim.methods.base import Context, Detail, Method, Options, Setting, per_setting
from hrasim.methods.conditions import Scaled, parse_condition_name
from hrasim.methods.judgement import scaled_value
from hrasim.reading.entries import Entry, Fields
from hrasim.reading.forms import parse_uncertain, uncertain
from hrasim.reading.numbers import WEIGHT, Domain
from hrasim.reading.printed import PrintedNames
from hrasim.symbolic.functions import dot, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_of
from hrasim.uncertainty.inputs import Factor
from hrasim.uncertainty.shares import average, lift

_RATING = Domain("a rating", 0, 1)


class Anchor(Fields):
    sli: Annotated[float, *Domain("an SLI", 0, 1).field] = Field(description="An SLI from 0 to 1.")
    hep: Annotated[Any, *uncertain(Domain("an anchor's HEP", 0, 1, above_low=True))] = Field(
        description="The HEP at that SLI."
    )


class SlimOptions(Options):
    factors: SkipValidation[dict[str, Annotated[Any, *uncertain(WEIGHT)]]] = Field(
        description="The weight of each performance shaping factor."
    )
    anchors: SkipValidation[list[Anchor]] = Field(description="Two anchors, each with sli and hep.")


def calibrated_hep(sli: Value, slis: Sequence[float], heps: Sequence[Value]) -> Value:
    """log HEP is the straight line through the two anchors."""
    first, second = np.log(heps[0]), np.log(heps[1])
    return np.exp(first + (second - first) * ((sli - slis[0]) / (slis[1] - slis[0])))


class Slim(Method):
    option_fields = SlimOptions
    table_options = ("factors",)

    def __init__(
        self, options: SlimOptions, weights: dict[str, Number], anchors: list[Anchor]
    ) -> None:
        self.options, self._written_weights, self._anchors = options, weights, anchors
        self.conditions = {name: Scaled(name, name, _RATING) for name in weights}
        self.condition_names = PrintedNames("factor", weights)

    @classmethod
    def read(cls, entry: Entry, options: SlimOptions) -> Self | None:
        known = len(entry.problems)
        weights: dict[str, Number] = {}
        for key, cell in entry["factors"].items("{experience: 0.9, weather: 0.5}"):
            name = cell.holding(key).parse(parse_condition_name) or key
            if name in weights:
                cell.fail(f"{quoted(name)} is given twice. Keep one.")
            weights[name] = cell.parse(lambda value: parse_uncertain(value, WEIGHT)) or 0.0
        if len(entry.problems) == known and not any(map(point_of, weights.values())):
            entry["factors"].fail("no factor has weight. Give at least one some.")
        anchors = _read_anchors(entry["anchors"])
        return cls(options, dict(sorted(weights.items())), anchors) if weights else None

    @per_setting
    def _weights(self, setting: Setting) -> list[Value]:
        weights = [
            setting.inputs.number(
                weight, Factor(f"weights/factors/{name}", "weights", f"Weight of {name}")
            )
            for name, weight in self._written_weights.items()
        ]
        scale = np.divide(1.0, total(weights))
        return [weight * scale for weight in weights]

    def _sli(self, setting: Setting, context: Context) -> Any:
        ratings = [
            scaled_value(c, setting, context.assessed[n], 0.0) for n, c in self.conditions.items()
        ]
        return lift(lambda *values: dot(self._weights(setting), values), *ratings)

    def hep(self, setting: Setting, step: None, context: Context) -> Any:
        heps = [
            setting.inputs.number(
                anchor.hep, Factor(f"anchors/{k}", "anchor", f"HEP at SLI {anchor.sli:g}")
            )
            for k, anchor in enumerate(self._anchors)
        ]
        return lift(
            calibrated_hep, self._sli(setting, context), [a.sli for a in self._anchors], heps
        )

    def step_details(self, setting: Setting, step: None, context: Context) -> Iterator[Detail]:
        yield Detail("sli", average(self._sli(setting, context)))

    def study_details(self, setting: Setting) -> Iterator[Detail]:
        yield Detail("cpc_weight", self._weights(setting), {"cpc": list(self.conditions)})


def _read_anchors(entry: Entry) -> list[Anchor]:
    known = len(entry.problems)
    example = "[{sli: 0.1, hep: 0.3}, {sli: 0.9, hep: 1e-4}]"
    anchors = [anchor for element in entry.elements(example) if (anchor := element.read(Anchor))]
    if len(entry.problems) > known:
        return []
    if len(anchors) != 2 or anchors[0].sli == anchors[1].sli:
        entry.fail(f"give two anchors with different SLIs, as in {example}.")
    elif (anchors[1].sli - anchors[0].sli) * (
        point_of(anchors[1].hep) - point_of(anchors[0].hep)
    ) > 0:
        entry.fail("the higher SLI has the higher HEP, but 1 is the best SLI. Swap the two HEPs.")
    return anchors
