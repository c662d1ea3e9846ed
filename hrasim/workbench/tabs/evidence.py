"""A piece of evidence, with the count that the model expected beside the one that was observed."""

from nicegui import ui

from hrasim.format.paths import Route, value_at
from hrasim.presentation import digits
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import draw_keys


def _draw_observation(form: Form, route: Route) -> None:
    def show() -> None:
        revision, bands = form.session.estimates.bands
        observations = bands.observations if bands else []
        place = int(route[-1])
        is_known = len(observations) == len(value_at(form.data, route[:-1]) or [])
        text = "Give failures and trials, or else events and years."
        if is_known and place < len(observations):
            seen, expected = observations[place].seen, observations[place].expected
            text = (
                f"Observed {seen:,.0f}. Before the evidence, the model expected "
                f"{digits.written_out(digits.number(expected, most=2))}."
            )
        counts.set_text(text)
        is_stale = is_known and revision != form.session.draft.revision
        counts.classes(**{"add" if is_stale else "remove": "stale"})

    counts = ui.label().classes("counts")
    form.after_new_numbers(counts, show)
    draw_keys(form, route)


OBSERVATION = Editor(
    lambda form, route: (
        route[:-1] == ("evidence",) and isinstance(value_at(form.data, route), dict)
    ),
    _draw_observation,
)
