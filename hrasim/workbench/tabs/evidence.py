"""A piece of evidence, with the count that the model expected beside the one that was observed."""

from nicegui import ui

from hrasim.analyses.simulate.view import Observation, is_a_conflict
from hrasim.format.paths import Route, id_of, value_at
from hrasim.presentation import digits
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import draw_keys


def _counts_in_words(observation: Observation) -> str:
    expected = digits.written_out(digits.number(observation.expected, most=2))
    text = f"Observed {observation.seen:,.0f}. Before the evidence, the model expected {expected}."
    if is_a_conflict(observation.weight, observation.p):
        chance = digits.number(observation.p, most=1) if observation.p > 1e-6 else "under 1e-6"
        text += f" They disagree: the model gives a count this far out a chance of {chance}."
    return text


def _draw_observation(form: Form, route: Route) -> None:
    def show() -> None:
        revision, observations = form.session.estimates.evidence
        name = id_of(value_at(form.data, route))
        found = next((own for own in observations if own.name == name), None)
        counts.set_text(
            _counts_in_words(found)
            if found
            else "Give failures and trials, or else events and years."
        )
        looks = {
            "stale": found and revision != form.session.draft.revision,
            "warning grave": found and is_a_conflict(found.weight, found.p),
        }
        for classes, applies in looks.items():
            counts.classes(**{"add" if applies else "remove": classes})

    counts = ui.label().classes("counts")
    form.after_new_numbers(counts, show)
    draw_keys(form, route)


OBSERVATION = Editor(
    lambda form, route: (
        route[:-1] == ("evidence",) and isinstance(value_at(form.data, route), dict)
    ),
    _draw_observation,
)
