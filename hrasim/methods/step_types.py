"""What kind of step a step is, such as its failure type: known, believed, or judged by the panel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from hrasim.errors import quoted
from hrasim.format.entries import Entry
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

NameOrBelief = Annotated[Any, Holds(OneOf(TEXT, MapOf(NUMBER_SCHEMA)))]
Chances = Mapping[str, float]

_ROUNDED_SUM = 0.0201


@dataclass(frozen=True, eq=False)
class Kind:
    factor: Factor
    """Its levels are all the codes of the table."""
    chances: Chances | Question[Chances]

    @property
    def codes(self) -> list[str]:
        """Those that it may be, in the table's order."""
        asked = self.chances
        beliefs = (
            [a.value for a in asked.answers.values()] if isinstance(asked, Question) else [asked]
        )
        return [code for code in self.factor.levels if any(code in belief for belief in beliefs)]

    def value(
        self, inputs: ScenarioInputs, of_code: Callable[[str], PerEncounter[Value]]
    ) -> PerEncounter[Value]:
        """That of the code that holds. At the point, the expected value."""
        chances, codes = self.chances, self.codes
        if isinstance(chances, Question):
            shares = list(inputs.panel.shares_on(chances).values())
            beliefs = [answer.value for answer in chances.answers.values()]
            chances = {code: dot(shares, [own.get(code, 0.0) for own in beliefs]) for code in codes}
        if len(codes) == 1:
            return of_code(*codes)
        belief = Belief(tuple(chances.get(code, 0.0) for code in self.factor.levels))
        flags = dict(zip(self.factor.levels, inputs.source.which(belief, self.factor), strict=True))
        return lift(dot, [flags[code] for code in codes], together(map(of_code, codes)))


def read_kind(
    entry: Entry, key: str, task: str, names: Names, experts: Sequence[Expert]
) -> Kind | None:
    """None if there is a problem, or if neither the step nor any expert gives the key."""
    title = f"{names.what.capitalize()} of {task}"
    factor = Factor(f"{key}/{task}", key, title, levels=tuple(names), has_order=False)
    judged = {e.id: (e.weight, read_chances(e.step[key], names)) for e in experts if key in e.step}
    if entry[key].given:
        chances = read_chances(entry[key], names)
        return Kind(factor, chances) if chances else None
    answers = {
        name: _answer(own, names) for name, (weight, own) in judged.items() if weight and own
    }
    return Kind(factor, Question(f"tasks/{task}/{key}", title, task, answers)) if answers else None


def is_given(entry: Entry, key: str, experts: Sequence[Expert]) -> bool:
    return entry[key].given or any(key in expert.step for expert in experts if expert.weight)


def read_chances(entry: Entry, names: Names) -> Chances | None:
    """From one name, or a belief over several."""
    if isinstance(entry.value, list):
        example = ", ".join(f"{name}: 0.5" for name in list(names)[:2])
        entry.fail(
            f"found {quoted(entry.value)}. Give one {names.what}, or a belief such as {{{example}}}."
        )
        return None
    if not isinstance(entry.value, dict):
        name = entry.parse(names.parse)
        return {name: 1.0} if name else None
    known = len(entry.problems)
    written = {n: own.parse(PROBABILITY.parse) or 0.0 for n, own in names.keyed(entry, "").items()}
    if len(entry.problems) > known:
        return None
    masses = entry.parse(lambda _: normalised(list(written.values()), "beliefs", _ROUNDED_SUM))
    return {name: m for name, m in zip(written, masses, strict=True) if m} if masses else None


def _answer(chances: Chances, names: Names) -> Answer[Chances]:
    return Answer(chances, belief_text({name: chances.get(name, 0.0) for name in names}))


def belief_text(masses: Mapping[str, float]) -> str:
    parts = [name if mass == 1 else f"{name} {mass:.3g}" for name, mass in masses.items() if mass]
    return ", ".join(parts) or "unknown"
