"""The answers to the questions, in plain sentences.

A sentence is a claim. Each is given only under a condition that makes it true, and what sampling
error leaves open is said to be open.
"""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.sentences import factor_sentences
from hrasim.analyses.decide.sentences import what_to_do
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.disagreement.sentences import ask_again
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.levers.sentences import lever_sentences
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.robustness.sentences import what_holds
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.sentences import (
    band_sentences,
    evidence_sentences,
    riskiest,
    scenario_sentences,
)
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.sentences import first_step, joint_worst
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE
from hrasim.presentation.unmodelled import limits_of_advice


def answers(run: Views) -> dict[str, list[str]]:
    """The sentences under each question."""
    has_conditions = run.study.has_conditions
    question = "Which conditions drive it?" if has_conditions else "What drives it?"
    found = {
        "How uncertain is it?": [*band_sentences(run[Bands]), *evidence_sentences(run[Bands])],
        question: [*what_drives(run), *_advice(run)],
        "What do the scenarios change?": list(scenario_sentences(run[Bands])),
    }
    if Decision in run:
        found["What should we do?"] = list(what_to_do(run[Decision]))
    else:
        found["What do the scenarios change?"] += limits_of_advice(run[Bands])
    if Robustness in run:
        found["Would another model say the same?"] = list(what_holds(run[Robustness]))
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
        yield from factor_sentences(shares, ranking, has_conditions)
        if any(own.weight for own in bands.observations):
            yield "They describe the prior. What follows takes account of the evidence."


def _advice(run: Views) -> Iterator[str]:
    bands = run[Bands]
    if Disagreements in run:
        yield from ask_again(run[Disagreements])
    yield from riskiest(bands)
    if run.study.has_conditions and Levers in run:
        yield from lever_sentences(run[Levers].ranking(bands.main_output))
    if Steps in run:
        steps = run[Steps].ranking(BASELINE)
        yield from first_step(steps, run[Steps].about.samples, bands.is_led_by_highest)
        yield from joint_worst(steps)
