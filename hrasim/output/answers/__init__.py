"""The answers to the questions, in plain sentences.

A sentence is a claim. Each is given only under a condition that makes it true, and what sampling
error leaves open is said to be open.
"""

from collections.abc import Iterator

from hrasim.model.scenario import BASELINE
from hrasim.output.answers import (
    actions,
    decision,
    drivers,
    panel,
    situations,
    uncertainty,
    variants,
)
from hrasim.results.bands import Bands
from hrasim.results.decision import Decision
from hrasim.results.disagreements import Disagreements
from hrasim.results.indices import Shapley, Sobol
from hrasim.results.levers import Levers
from hrasim.results.robustness import Robustness
from hrasim.results.steps import Steps
from hrasim.results.views import Views


def answers(run: Views) -> dict[str, list[str]]:
    """The sentences under each question."""
    has_conditions = run.study.has_conditions
    question = "Which conditions drive it?" if has_conditions else "What drives it?"
    found = {
        "How uncertain is it?": [*uncertainty.bands(run[Bands]), *decision.update(run[Bands])],
        question: [*what_drives(run), *_advice(run)],
        "What do the scenarios change?": list(uncertainty.changes(run[Bands])),
    }
    if Decision in run:
        found["What should we do?"] = list(decision.what_to_do(run[Decision]))
    else:
        found["What do the scenarios change?"] += decision.limits_of_advice(run[Bands])
    if Robustness in run:
        found["Would another model say the same?"] = list(variants.what_holds(run[Robustness]))
    return found


def what_drives(run: Views) -> Iterator[str]:
    bands, has_conditions = run[Bands], run.study.has_conditions
    output, count = bands.main_output, len(bands.headline)
    if count > 1 and bands.is_led_by_highest:
        yield f"This is about {output.label}, the highest of {count:,} top-level tasks."
    elif count > 1:
        yield f"This is about {output.label}, the first of {count:,} headline outputs."

    shares = run.get(Shapley) or run.get(Sobol)
    levers = run[Levers].ranking(output) if Levers in run else None
    if shares is None:
        yield "This run has no ranking of factors, and a warning says why."
    elif (ranking := shares.ranking(BASELINE, output)).why_undefined:
        instead = " Levers rank the conditions." if levers and levers.levers else ""
        yield f"{output.label} has no Sobol ranking, because {ranking.why_undefined}.{instead}"
    else:
        yield from drivers.factors(shares, ranking, has_conditions)
        if any(own.weight for own in bands.observations):
            yield "They describe the prior. What follows takes account of the evidence."


def _advice(run: Views) -> Iterator[str]:
    bands = run[Bands]
    if Disagreements in run:
        yield from panel.ask_again(run[Disagreements])
    yield from situations.riskiest(bands)
    if run.study.has_conditions and Levers in run:
        yield from actions.levers(run[Levers].ranking(bands.main_output))
    if Steps in run:
        steps = run[Steps].ranking(BASELINE)
        yield from actions.first_step(steps, run[Steps].about.samples, bands.is_led_by_highest)
        yield from actions.joint_worst(steps)
