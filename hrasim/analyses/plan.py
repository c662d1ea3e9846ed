"""What a whole run will cost, and how each analysis is fitted to a fixed count of operations.

An operation is one instruction on one sample. Nothing here looks at the clock or at free memory, so a
study is cut in the same way on every machine.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hrasim.engine.incremental_evaluation import EvaluationPlan
from hrasim.errors import listed
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.symbolic.program import columns_read

ALLOWANCE = 1e10
"""For each analysis but the bands, which take all the samples that were asked for."""
OPERATIONS_A_SECOND = 4e9
"""On one core, roughly. It serves only to tell the user."""
_AT_THE_VERY_MOST = 2  # allowances
_TO_RECORD = 1e5  # an instruction, in Python
_MOST_OUTPUTS, _MOST_CASES = 20, 60
_MOST_AUTOMATIC_VARIANTS = 6
_NOUNS = {
    "sobol": "Sobol indices",
    "shapley": "Shapley effects",
    "morris": "Morris screening",
    "levers": "the levers",
    "steps": "the ranking of steps",
    "disagreement": "the experts' disagreements",
    "decision": "the decision",
    "robustness": "the comparison with other models",
}


class Task(NamedTuple):
    operations: float
    samples: int
    """For Morris, trajectories."""
    breadth: int
    """How many scenarios it takes, or how many automatic variants."""
    cut: str = ""


class Plan(NamedTuple):
    outputs: int
    """How many of the headline outputs are ranked."""
    tasks: dict[str, Task]
    left_out: list[str]
    factors: int
    """How many act on the baseline's headline."""

    @property
    def operations(self) -> float:
        return sum(task.operations for task in self.tasks.values())

    @property
    def notes(self) -> list[str]:
        cuts: dict[str, list[str]] = {}
        for name, task in self.tasks.items():
            if task.cut:
                cuts.setdefault(task.cut, []).append(_NOUNS[name])
        said = [f"takes {cut} for {listed(names)}" for cut, names in cuts.items()]
        if self.left_out:
            said.append(f"leaves out {listed(_NOUNS[name] for name in self.left_out)}")
        cut = [name for name, task in self.tasks.items() if task.cut] + self.left_out
        verbs = listed(("decide" if name == "decision" else name for name in cut), "or")
        return (
            [
                f"The study is large, so run {'; '.join(said)}. For the whole analysis, use the verb {verbs}."
            ]
            if said
            else []
        )


def noun(part: str) -> str:
    return _NOUNS[part]


class _Wish(NamedTuple):
    cost: Callable[[int, int], float]
    """Of so many samples, at some breadth."""
    samples: int
    fewest: int
    breadth: int = 1


class _Size(NamedTuple):
    """Of the baseline's headline."""

    nodes: int
    columns: int
    factors: int
    walk: float
    """Operations for each point, to change every factor once."""
    for_a_step: int
    """Instructions that setting one step adds."""
    answers: int
    for_an_answer: int


def _size(model: Model, outputs: list[str]) -> _Size:
    recording = model.record([BASELINE])
    graph, [values] = recording.graph, recording.scenarios
    headline = list(map(values.value, outputs))
    nodes, columns, owners = len(graph.nodes), columns_read(graph, headline), recording.factors
    factors: dict[str, list[int]] = {}
    for place, column in enumerate(columns):
        factors.setdefault(owners[column].name, []).append(place)
    walk = EvaluationPlan.of(graph, headline, list(factors.values()), 512).cost

    def growth(changed: Iterable[Evaluation]) -> int:
        """That of the last, since the first pays for all that they share."""
        before = len(graph.nodes)
        for own in changed:
            before = len(graph.nodes)
            for name in outputs:
                own.value(name)
        return len(graph.nodes) - before

    questions = [own for part in model.baseline.parts for own in part.disagreements(values)]
    sides = [side for question in questions for side in question.sides]
    for_an_answer = growth(side.if_right() for side in sides[len(sides) // 2 :][:1])
    for_a_step = growth(own for _, own in itertools.islice(values.with_each_step(1.0), 2))
    return _Size(nodes, len(columns), len(factors), walk, for_a_step, len(sides), for_an_answer)


def plan(model: Model, samples: int) -> Plan:
    outputs = list(model.headline.outputs[:_MOST_OUTPUTS])
    size, scenarios = _size(model, outputs), len(model.scenarios)
    nodes, steps, levers = size.nodes, len(model.steps), len(model.levers)
    ranked = scenarios if scenarios * len(outputs) <= _MOST_CASES else 1
    probing = 2e6 * size.columns * len(outputs)
    fixed = 3 * nodes * _TO_RECORD + probing

    def sampling(instructions: float, count: int) -> float:
        return instructions * (_TO_RECORD + count) + 10 * size.columns * count

    def sobol(count: int, breadth: int) -> float:
        return breadth * (
            fixed + count * (size.walk + 60 * size.factors * len(outputs))
        ) + 1e7 * size.columns * min(max(count * size.columns / 2e7, 0.5), 20)

    def morris(count: int, breadth: int) -> float:
        walk = min(size.factors * (nodes + 8 * size.columns), 512 * size.walk)
        return breadth * (fixed + count * (walk + 3000 * size.columns))

    def variants(count: int, automatic: int) -> float:
        each = sampling(nodes * (2 * scenarios + levers), min(count, samples)) + sobol(
            min(count, 4096), 1
        )
        return (1 + len(model.variants) + automatic) * each

    def pulling(count: int, _: int) -> float:
        return sampling(1.5 * levers * nodes, count)

    def setting(count: int, breadth: int) -> float:
        return breadth * sampling(2 * nodes + steps * (3 * size.for_a_step + 40), count)

    def siding(count: int, _: int) -> float:
        return sampling(nodes + size.answers * size.for_an_answer, count)

    def deciding(count: int, _: int) -> float:
        return sampling(scenarios * (nodes + 20 * size.factors), count)

    offered = len(list(itertools.islice(model.automatic_variants(), _MOST_AUTOMATIC_VARIANTS)))
    wanted = {
        "sobol": _Wish(sobol, 16_384, 1024, ranked),
        "morris": _Wish(morris, 200, 25, ranked),
        "levers": _Wish(pulling, 100_000, 5000),
        "steps": _Wish(setting, 100_000, 5000, ranked),
    }
    if model.has_correlations:
        wanted["shapley"] = _Wish(lambda *own: 2 * sobol(*own), 16_384, 1024, ranked)
    if any(part.has_disagreements for part in model.baseline.parts):
        wanted["disagreement"] = _Wish(siding, 50_000, 5000)
    if model.goal and scenarios > 1:
        wanted["decision"] = _Wish(deciding, samples, 100_000)
    if offered or model.variants or variants(50_000, 0) < ALLOWANCE / 10:
        wanted["robustness"] = _Wish(variants, 50_000, 5000, offered)
    series = 10 * len(model.quantities)
    tasks, left_out = (
        {"bands": Task(sampling(scenarios * (2 * nodes + series), samples), samples, scenarios)},
        [],
    )
    for name, own in wanted.items():
        if task := _fitted(name, own, scenarios):
            tasks[name] = task
        else:
            left_out.append(name)
    return Plan(len(outputs), tasks, left_out, size.factors)


def _fitted(name: str, wish: _Wish, scenarios: int) -> Task | None:
    """Breadth gives way first, and then samples, for as long as that saves much."""
    cost, samples, least, breadth = wish
    is_variants = name == "robustness"
    narrower = range(breadth, 0, -1) if is_variants else dict.fromkeys([breadth, 1])
    for width in narrower or [0]:
        if cost(samples, width) <= ALLOWANCE:
            break
    count = samples
    for fewer in _halvings(samples, least):
        if cost(count, width) <= ALLOWANCE or cost(fewer, width) > 0.9 * cost(count, width):
            break
        count = fewer
    cuts = [f"{count:,} {'trajectories' if name == 'morris' else 'samples'}"] * (count < samples)
    if is_variants:
        cuts += [f"{width} of the automatic ones"] * (width < breadth)
    elif name in ("sobol", "shapley", "morris", "steps"):
        cuts += ["the baseline alone"] * (width < scenarios)
    operations = cost(count, width)
    return (
        Task(operations, count, width, " and ".join(cuts))
        if operations <= _AT_THE_VERY_MOST * ALLOWANCE
        else None
    )


def _halvings(samples: int, least: int) -> Iterator[int]:
    while (samples := samples // 2) >= least:
        yield samples
