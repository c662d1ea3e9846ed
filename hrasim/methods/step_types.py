"""What kind of step a step is, such as its failure type: known, believed, or judged by the panel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from hrasim.errors import quoted
from hrasim.format.entries import Entry
from hrasim.format.keys import Key
from hrasim.format.names import Names
from hrasim.format.numbers import NUMBER_SCHEMA, PROBABILITY, normalised
from hrasim.format.shapes import TEXT, Holds, MapOf, OneOf
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.panel import Answer, Expert, Question
from hrasim.symbolic.functions import dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief
from hrasim.uncertainty.shares import PerEncounter, lift, together

NameOrBelief = Annotated[Any, Holds(OneOf(TEXT, MapOf(NUMBER_SCHEMA))), Key(may_be_a_belief=True)]
Chances = Mapping[str, float]

_ROUNDED_SUM = 0.0201


@dataclass(frozen=True, eq=False)
class StepType:
    """A step's type, such as its failure type: the chance of each code, or the experts' answers on that."""

    factor: Factor
    """Its levels are all the codes of the table."""
    chances: Chances | Question[Chances]

    @cached_property
    def codes(self) -> list[str]:
        """The codes that it may be, in the table's order."""
        if isinstance(self.chances, Question):
            beliefs = [answer.value for answer in self.chances.answers.values()]
        else:
            beliefs = [self.chances]
        return [code for code in self.factor.levels if any(code in belief for belief in beliefs)]

    def value(
        self, inputs: ScenarioInputs, of_code: Callable[[str], PerEncounter[Value]]
    ) -> PerEncounter[Value]:
        """Return `of_code` for the code that holds. At the point, return its expected value."""
        codes = self.codes
        chances: Mapping[str, Value]
        if isinstance(self.chances, Question):
            shares = list(inputs.panel.shares_on(self.chances).values())
            answers = [answer.value for answer in self.chances.answers.values()]
            chances = {
                code: dot(shares, [answer.get(code, 0.0) for answer in answers]) for code in codes
            }
        else:
            chances = self.chances
        if len(codes) == 1:
            return of_code(codes[0])
        belief = Belief(tuple(chances.get(code, 0.0) for code in self.factor.levels))
        flags = dict(zip(self.factor.levels, inputs.source.which(belief, self.factor), strict=True))
        return lift(dot, [flags[code] for code in codes], together(map(of_code, codes)))


def read_kind(
    entry: Entry, key: str, task: str, names: Names, experts: Sequence[Expert]
) -> StepType | None:
    """Read a step's type from `key`, or else from the experts. None if it is faulty, or nobody gives it."""
    title = f"{names.what.capitalize()} of {task}"
    factor = Factor(f"{key}/{task}", key, title, levels=tuple(names), has_order=False)
    answers = {}
    for expert in experts:
        if key in expert.step:
            chances = read_chances(
                expert.step[key], names
            )  # Its problems count, whatever its weight.
            if chances and expert.weight:
                answers[expert.id] = _answer(chances, names)
    if entry[key].given:
        chances = read_chances(entry[key], names)
        return StepType(factor, chances) if chances else None

    if not answers:
        return None
    return StepType(factor, Question(f"tasks/{task}/{key}", title, task, answers))


def is_given(entry: Entry, key: str, experts: Sequence[Expert]) -> bool:
    """Return whether the step, or any expert who has weight, gives this key."""
    return entry[key].given or any(key in expert.step for expert in experts if expert.weight)


def read_chances(entry: Entry, names: Names) -> Chances | None:
    """Read the chance of each name, from one name or from a belief over several."""
    if isinstance(entry.value, list):
        example = ", ".join(f"{name}: 0.5" for name in list(names)[:2])
        entry.fail(
            f"found {quoted(entry.value)}. Give one {names.what}, or a belief such as {{{example}}}."
        )
        return None
    if not isinstance(entry.value, dict):
        name = entry.parse(names.parse)
        return {name: 1.0} if name else None
    problems_before = len(entry.problems)
    written = {
        code: cell.parse(PROBABILITY.parse) or 0.0 for code, cell in names.keyed(entry, "").items()
    }
    if len(entry.problems) > problems_before:
        return None
    masses = entry.parse(lambda _: normalised(list(written.values()), "beliefs", _ROUNDED_SUM))
    return (
        {name: mass for name, mass in zip(written, masses, strict=True) if mass} if masses else None
    )


def _answer(chances: Chances, names: Names) -> Answer[Chances]:
    """Return an expert's chances as an answer, with its text in the table's order."""
    return Answer(chances, belief_text({name: chances.get(name, 0.0) for name in names}))


def belief_text(masses: Mapping[str, float]) -> str:
    parts = [name if mass == 1 else f"{name} {mass:.3g}" for name, mass in masses.items() if mass]
    return ", ".join(parts) or "unknown"
