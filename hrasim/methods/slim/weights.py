"""The weights of SLIM's factors: the method's own, a task's, or each expert's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.names import Names
from hrasim.format.numbers import WEIGHT
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.panel import Answer, Expert, Question
from hrasim.methods.slim import formulas
from hrasim.symbolic.functions import dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, is_plain, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, lift, together


@dataclass(frozen=True, eq=False)
class Weights:
    """One set of weights, before it is normalised."""

    numbers: Mapping[str, Number]
    """For every factor, in order of name."""
    path: str
    """A weight's factor is named by this and the name of what it weighs."""
    whose: str = ""

    def normalised(self, inputs: ScenarioInputs) -> PerEncounter[list[Value]]:
        weights = [
            inputs.number(
                number, Factor(f"{self.path}/{name}", "weights", f"Weight of {name}{self.whose}")
            )
            for name, number in self.numbers.items()
        ]
        return lift(formulas.normalised_weights, together(weights))

    @property
    def text(self) -> str:
        """The same for sets that agree."""
        plain = [number for number in self.numbers.values() if is_plain(number)]
        if len(plain) < len(self.numbers) or not any(plain):
            return f"the weights{self.whose}"
        parts = zip(self.numbers, formulas.normalised_weights(plain), strict=True)
        return ", ".join(f"{name} {weight:.3g}" for name, weight in parts)


def read_weights(entry: Entry, factors: Names, path: str, whose: str) -> Weights:
    problems_before = len(entry.problems)
    cells = factors.keyed(entry, "{experience: 0.9, weather: 0.5}")
    given = {
        name: cell.parse(lambda value: parse_uncertain(value, WEIGHT))
        for name, cell in cells.items()
    }
    numbers = {name: given.get(name) or 0.0 for name in sorted(factors)}
    if len(entry.problems) == problems_before:
        if not any(map(point_of, numbers.values())):
            entry.fail("no factor has weight. Give at least one some.")
        elif missing := [name for name in factors if name not in cells]:
            entry.warn(
                "unweighted-factor", f"this has no weight for {listed(missing)}, which counts as 0."
            )
    return Weights(numbers, path, whose)


class ExpertsWeights:
    """Reads each expert's weights once, and gives steps with the same answers one question."""

    def __init__(self, factors: Names) -> None:
        self._factors = factors
        self._answers: dict[str, Answer[Weights]] = {}
        self._general: Question[Weights] | None = None

    def question(self, task: str, experts: Sequence[Expert]) -> Question[Weights] | None:
        """Return what the experts say that holds at a task, or None if none has given weights."""
        entries = {
            expert.id: expert.step["factors"] for expert in experts if "factors" in expert.step
        }
        read = {name: self._answer(name, entry) for name, entry in entries.items()}
        answers = {
            expert.id: read[expert.id] for expert in experts if expert.weight and expert.id in read
        }
        if not answers:
            return None
        if any(entries[name].path != f"experts/{name}/factors" for name in answers):
            return Question(
                f"tasks/{task}/factors", f"Weights of the PSFs in {task}", task, answers
            )
        self._general = self._general or Question("factors", "Weights of the PSFs", None, answers)
        return self._general

    def _answer(self, expert: str, entry: Entry) -> Answer[Weights]:
        if entry.path not in self._answers:
            weights = read_weights(entry, self._factors, entry.path, f" by {expert}")
            self._answers[entry.path] = Answer(weights, weights.text)
        return self._answers[entry.path]


def pooled_weights(
    inputs: ScenarioInputs, question: Question[Weights]
) -> PerEncounter[list[Value]]:
    """Normalise each expert's weights, and then average them by the experts' own."""
    shares = list(inputs.panel.shares_on(question).values())
    sets = together(answer.value.normalised(inputs) for answer in question.answers.values())
    return lift(lambda each: [dot(shares, column) for column in zip(*each, strict=True)], sets)
