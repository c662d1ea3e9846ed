"""What a part of a study, such as its tasks or its collision step, gives to the model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hrasim.model.evaluation import Evaluation, Merge
from hrasim.model.quantity import Quantity
from hrasim.notes import Note
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.conditional_scores import PlacedNumber
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.random_numbers import RandomNumbers
from hrasim.uncertainty.shares import PerEncounter


class Detail(NamedTuple):
    """An intermediate value for a result: its name, its values and the labels of their axes."""

    name: str
    values: Any
    labels: Mapping[str, Sequence[Any]] = {}
    has_error: bool = False
    """Whether `simulate` gives the standard errors of its means too."""
    band: str = ""
    """The name under which it gives their quantiles, if it should."""


class Intermediates(NamedTuple):
    """How to get the values behind a quantity. They are worked out only if a result wants them."""

    at_the_point: Callable[[], Iterable[Detail]] = tuple
    to_average: Callable[[], Iterable[Detail]] = tuple
    """Rows of values whose means `simulate` reports."""


class Published(NamedTuple):
    """A table value that a study uses."""

    name: str
    value: str
    source: str


class Account(NamedTuple):
    """What a part says of itself, for the head of a result."""

    description: str = ""
    published: Sequence[Published] = ()
    headline: tuple[str, ...] = ()
    """The outputs to lead with, if the study names none and no later part has any."""
    beside_headline: tuple[str, ...] = ()
    attributes: Mapping[str, str] = {}
    has_ignorance: bool = False
    """Whether point values depend on where ignorance is put."""
    goal: str | None = None
    """The output by which to choose between scenarios, which is 0 in the baseline."""
    titles: Mapping[str, Mapping[str, str]] = {}
    """For an axis of its intermediate values, the title of each label."""
    asks_for_a_headline: str = ""
    """If `headline` holds mere candidates, of which the rarest leads: how the user could choose."""


class Variant(NamedTuple):
    """Another model of the same world."""

    name: str
    title: str
    overrides: Mapping[str, Any]


class Part(ABC):
    """It adds quantities to one scenario. Only `quantities` and `formula` must be given.

    What only one analysis asks for is a protocol of its own, which a part may also follow:
    `HasLevers`, `HasForcedSteps`, `HasExperts` and `HasAppraisal`.
    """

    @property
    @abstractmethod
    def quantities(self) -> Mapping[str, Quantity]: ...

    @abstractmethod
    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        """A quantity in each encounter, before any cap."""

    def mean(self, name: str, values: Evaluation) -> Value:
        """A quantity over all encounters. It reads no input that `formula` does not."""
        return values.average_over_encounters(name)

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        """The greatest value that meets a cap in the quantity's own formula."""
        return merge(values.uncapped(name)) if self.quantities[name].is_probability else 0.0

    def capped_beneath(self, name: str) -> Iterable[str]:
        """The quantities whose caps could bear on this one without showing in its `peak`."""
        return self.quantities[name].made_from

    def intermediates(self, name: str | None, values: Evaluation) -> Intermediates:
        """Those of one quantity, or, with no name, those that belong to no one."""
        return Intermediates()

    def check_point_values(self, values: Evaluation) -> Iterable[Note]:
        """Warn of what only the whole study's point values show, or raise `IllegalValue`."""
        return ()

    @property
    def account(self) -> Account:
        return Account()

    @property
    def conditions(self) -> Sequence[Factor]:
        """All that it could assess, uncertain or not."""
        return ()

    def condition_named(self, text: str) -> str | None:
        """The name of a condition, from any way to write it."""
        return None

    @property
    def replaces_assessments(self) -> bool:
        """Whether its scenario assesses a condition in place of the study."""
        return False

    def following(self, random_numbers: RandomNumbers) -> Part:
        """Return this part with its scenario's assessments paired to those that they replace."""
        return self

    def assessed_together(self) -> Iterable[Sequence[PlacedNumber]]:
        """Yield the random numbers of the conditions that hold at each task."""
        return ()

    @property
    def variants(self) -> Iterable[Variant]:
        """Those that apply without being asked for, the most telling first."""
        return ()

    @property
    def steps(self) -> Mapping[str, str]:
        """The quantities that could be made never to fail, each with the top of its tree."""
        return {}
