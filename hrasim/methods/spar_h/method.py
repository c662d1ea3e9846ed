"""SPAR-H's binding to a study."""

import functools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Key
from hrasim.format.names import one_of
from hrasim.methods import references as works
from hrasim.methods.assessment_values import graded_index
from hrasim.methods.base import (
    Context,
    GivesHep,
    Method,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    per_scenario,
)
from hrasim.methods.nominal import NominalOptions, NominalRow, Nominals
from hrasim.methods.panel import Expert
from hrasim.methods.spar_h import formulas, psfs
from hrasim.methods.spar_h.cautions import certain_failures, jumps
from hrasim.methods.spar_h.psfs import OPTION
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail, Published
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift

Parts = tuple[str, ...]
"""Diagnosis, action, or both."""


class SparOptions(NominalOptions):
    psfs: Annotated[Any, *OPTION, Key(label="PSFs", is_rare=True)] = Field(
        None, description="Your own table of multipliers."
    )


class SparStep(Fields):
    task_type: Annotated[
        str | None,
        *one_of("task type", *formulas.NOMINAL, "both"),
        GivesHep(),
        Key(help="diagnosis, action or both."),
    ] = None


class _Shaping(NamedTuple):
    """What the factors make of one part of a step, in the order in which `formulas.hep` takes it."""

    composite: PerEncounter[Value]
    """The product of the multipliers."""
    negative: PerEncounter[Value]
    """How many of the multipliers are above 1."""
    fails: PerEncounter[Value]
    """1 if some level makes failure certain, and else 0."""


class SparH(Method):
    full_name = "SPAR-H"
    explanation = Explanation(
        "SPAR-H multiplies a nominal probability N, for diagnosis or for action, by the product C of the "
        "multipliers of its performance shaping factors. With three or more negative factors, the second "
        "form keeps the result below 1:",
        (works.SPAR_H,),
        "HEP = N × C, or N × C / (N × (C − 1) + 1)",
    )
    condition_noun = "PSF"
    option_fields = SparOptions
    step_fields = SparStep
    reference_tables = psfs.reference_tables
    options: SparOptions

    def __init__(
        self, options: SparOptions, factors: dict[str, psfs.Psf], nominals: Nominals
    ) -> None:
        self.options, self._psfs, self._nominals = options, factors, nominals
        self.conditions, self.condition_names = factors, psfs.names_of(factors)

    @classmethod
    def read(cls, entry: Entry, options: SparOptions) -> Self | None:
        table = {part: NominalRow("", value) for part, value in formulas.NOMINAL.items()}
        nominals = Nominals.read(entry, options, "task type", table, psfs.SOURCE, {})
        factors = psfs.read_psfs(entry["psfs"])
        return cls(options, factors, nominals) if factors else None

    def read_step(self, entry: Entry, fields: SparStep, experts: Sequence[Expert]) -> Parts | None:
        if not entry["task_type"].given:
            entry["task_type"].fail(
                "give this step a task_type of diagnosis, action or both, or a hep.",
                "choose a task type, or else give a HEP.",
            )
        if fields.task_type is None:
            return None
        return tuple(formulas.NOMINAL) if fields.task_type == "both" else (fields.task_type,)

    def check(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[Parts]) -> None:
        self._nominals.check(entry, (part for step in steps for part in step))

    def assess(self, inputs: ScenarioInputs, step: Parts, context: Context) -> Outcome:
        shapings = [self._shaping(inputs, context, part) for part in step]
        heps = [
            lift(formulas.hep, self._nominals.value(inputs, part), *shaping)
            for part, shaping in zip(step, shapings, strict=True)
        ]

        def details() -> Iterator[Detail]:
            axis = {"task_type": step}
            yield Detail("part_hep", list(map(average, heps)), axis)
            yield Detail(
                "composite_multiplier", [average(shaping.composite) for shaping in shapings], axis
            )
            yield Detail("negative_psfs", [average(shaping.negative) for shaping in shapings], axis)

        return Outcome(lift(formulas.both, *heps) if len(heps) > 1 else heps[0], details)

    @per_scenario
    def _shaping(self, inputs: ScenarioInputs, context: Context, part: str) -> _Shaping:
        """Return what a context's factors make of diagnosis or of action."""

        def joined(
            join: Callable[..., Value], entry: Callable[[float], float]
        ) -> PerEncounter[Value]:
            """Join, over all the factors, `entry` of the multiplier at each one's level."""
            values = [
                graded_index(
                    psf, inputs, context.assessed[name], tuple(map(entry, psf.multipliers[part]))
                )
                for name, psf in self._psfs.items()
            ]
            # What holds all year goes first, and so is joined only once.
            values.sort(key=lambda value: isinstance(value, Varying))
            return functools.reduce(functools.partial(lift, join), values)

        holds = joined(operator.mul, lambda multiplier: float(multiplier != psfs.FAILS))
        return _Shaping(
            joined(
                operator.mul, lambda multiplier: 1.0 if multiplier == psfs.FAILS else multiplier
            ),
            joined(operator.add, lambda multiplier: float(multiplier > 1)),
            lift(operator.sub, 1.0, holds),
        )

    def _published_multipliers(self, parts: Sequence[str]) -> Iterator[Published]:
        for psf in self._psfs.values():
            for part in parts:
                values = ", ".join(
                    f"{level} fails" if multiplier == psfs.FAILS else f"{level} {multiplier:g}"
                    for level, multiplier in zip(psf.levels, psf.multipliers[part], strict=True)
                )
                yield Published(f"{psf.title}: {part}", values, psfs.SOURCE)

    def review(self, usage: Usage) -> Review:
        parts = sorted({part for step in usage.steps for part in step})
        published = list(self._nominals.published(parts))
        if self.options.psfs is None:
            published += self._published_multipliers(parts)
        idle = usage.idle_panel() | self._nominals.unread_options(self.options, parts)
        cautions = [
            *certain_failures(self._psfs, parts, usage, self.options.pooling),
            *jumps(self._psfs, parts, usage),
        ]
        return Review(self.options.name, published, idle, cautions=cautions)
