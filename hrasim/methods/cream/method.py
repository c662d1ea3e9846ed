"""Extended CREAM."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Self

from pydantic import Field

from hrasim.methods.base import Context, Detail, Expert, Method, Published, Setting, per_setting
from hrasim.methods.cream import catalogue as tables
from hrasim.methods.cream.formulas import context_multiplier
from hrasim.methods.judgement import graded_index
from hrasim.methods.nominal import NominalOptions, Nominals
from hrasim.reading.entries import Entry, Fields
from hrasim.reading.forms import uncertain
from hrasim.reading.names import Text, one_of
from hrasim.reading.numbers import Quantity
from hrasim.symbolic.functions import is_constant, total
from hrasim.uncertainty.inputs import Factor
from hrasim.uncertainty.shares import Varying, average, lift

_SLOPE = Factor("slope", "slope", "Slope")


class CreamOptions(NominalOptions):
    cpcs: Annotated[str, *one_of("catalogue", "he", "lee")] = "he"
    failure_types: Annotated[str, *one_of("set", "he", "hollnagel")] = "he"
    slope: Annotated[Any, *uncertain(Quantity("a slope"))] = 0.25
    hep_min: Any = None


class CreamStep(Fields):
    failure: Text | None = Field(None, description="The failure type, such as O2.")


class ExtendedCream(Method):
    option_fields = CreamOptions
    step_fields = CreamStep
    table_options = ("nominal",)
    has_ignorance_bounds = True
    options: CreamOptions

    def __init__(
        self, options: CreamOptions, catalogue: tables.Catalogue, nominals: Nominals
    ) -> None:
        self.options, self.catalogue, self.nominals = options, catalogue, nominals
        self.conditions, self.condition_names = catalogue.cpcs, catalogue.names

    @classmethod
    def read(cls, entry: Entry, options: CreamOptions) -> Self | None:
        types = tables.published_failure_types(options.failure_types)
        source = tables.FAILURE_TYPE_SOURCES[options.failure_types]
        nominals = Nominals.read(entry, options, "failure type", types, source)
        return cls(options, tables.published_catalogue(options.cpcs), nominals)

    @property
    def description(self) -> str:
        return f"{self.options.name}, CPCs {self.options.cpcs}, failure types {self.options.failure_types}"

    def read_step(self, entry: Entry, fields: CreamStep, experts: Sequence[Expert]) -> str | None:
        if not entry["failure"].given:
            entry.fail("give this step a failure type, as in failure: O2, or a hep.")
            return None
        return entry["failure"].parse(self.nominals.names.parse)

    def hep(self, setting: Setting, step: str, context: Context) -> Any:
        nominal = self.nominals.value(setting, step)
        return lift(lambda multiplier: nominal * multiplier, self._multiplier(setting, context))

    def _indices(self, setting: Setting, context: Context) -> list[Any]:
        return [
            graded_index(cpc, setting, context.assessed[name], self.catalogue.columns["pii"][name])
            for name, cpc in self.catalogue.cpcs.items()
        ]

    @per_setting
    def _multiplier(self, setting: Setting, context: Context) -> Any:
        slope = setting.inputs.number(self.options.slope, _SLOPE)
        indices = self._indices(setting, context)
        steady = context_multiplier(slope, total(i for i in indices if not isinstance(i, Varying)))
        changing = 0.0
        for index in indices:
            if isinstance(index, Varying):
                changing = lift(
                    lambda a, b: round(a + b, 12) if is_constant(a + b) else a + b, changing, index
                )
        return lift(lambda beta: steady * context_multiplier(slope, beta), changing)

    def step_details(self, setting: Setting, step: str, context: Context) -> Iterable[Detail]:
        yield Detail("beta", sum(map(average, self._indices(setting, context))))

    def published(self, steps: Sequence[str]) -> Iterable[Published]:
        return self.nominals.published(steps)
