"""APOAs that each expert gives, and their weighted mean."""

from collections.abc import Mapping, Sequence

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import Domain
from hrasim.format.plain import inline
from hrasim.methods.base import ScenarioInputs
from hrasim.methods.conditions import warn_of_tail
from hrasim.methods.heart.names import epc_names
from hrasim.methods.panel import Answer, Expert, Question
from hrasim.notes import Severity
from hrasim.symbolic.functions import clip, dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_or_zero
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.random_numbers import Column
from hrasim.uncertainty.shares import PerEncounter, lift, together

_APOA = Domain("an APOA", 0, 1)


def read_apoas(entry: Entry) -> dict[str, tuple[Number, Entry]]:
    """Return each EPC's APOA with its entry, in rising order of EPC."""
    cells = epc_names().keyed(entry, "{2: 0.2, 17: 0.6}")
    found = {}
    for number in sorted(cells, key=int):
        apoa = cells[number].parse(lambda value: parse_uncertain(value, _APOA))
        warn_of_tail(cells[number], apoa, _APOA)
        found[number] = apoa or 0.0, cells[number]
    return found


def experts_apoas(task: str, experts: Sequence[Expert]) -> dict[str, Question[Number]]:
    """Return a question for each EPC to which an expert with weight gives an APOA."""
    answers: dict[str, dict[str, Answer[Number]]] = {}
    for expert in experts:
        if "epcs" in expert.step:
            for number, (apoa, cell) in read_apoas(expert.step["epcs"]).items():
                if expert.weight:
                    answer = Answer(apoa, inline(cell.value), point_or_zero(apoa))
                    answers.setdefault(number, {})[expert.id] = answer
    return {
        number: Question(
            f"tasks/{task}/epcs/{number}", f"APOA of EPC {number} in {task}", task, answers[number]
        )
        for number in sorted(answers, key=int)
    }


def among_listed(
    entry: Entry, epcs: Sequence[str], judged: Mapping[str, Question[Number]]
) -> list[Question[Number]] | None:
    """Return the questions on the EPCs that a step lists, or None if one has no answer."""
    if unanswered := [number for number in epcs if number not in judged]:
        entry.fail(
            f"no expert gives an APOA for EPC {listed(unanswered)}. Add one, or take it out."
        )
        return None
    if unlisted := [number for number in judged if number not in epcs]:
        experts = dict.fromkeys(name for number in unlisted for name in judged[number].answers)
        entry.warn(
            "unused-answer",
            f"the APOAs of {listed(map(quoted, experts))} for EPC {listed(unlisted)} were ignored, "
            "since the step does not list it.",
            Severity.GRAVE,
        )
    return [judged[number] for number in epcs]


def apoa_value(
    inputs: ScenarioInputs, apoa: Number | Question[Number], factor: Factor
) -> PerEncounter[Value]:
    """Experts' distributions are read at one random number, so that many who agree narrow no band."""
    if not isinstance(apoa, Question):
        return lift(clip, inputs.number(apoa, factor), 0.0, 1.0)
    each = []
    for expert, answer in apoa.answers.items():
        column = Column(f"experts/{expert}/{apoa.name}", factor.name)
        each.append(lift(clip, inputs.number(answer.value, factor, column), 0.0, 1.0))
    return lift(dot, list(inputs.panel.shares_on(apoa).values()), together(each))
