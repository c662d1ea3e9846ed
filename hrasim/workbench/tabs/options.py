"""The options as one table of their effects and costs, with the fields of the one that is chosen."""

from typing import Any

from nicegui import ui

from hrasim.errors import listed
from hrasim.format.paths import Route, children, list_at, mapping_at, value_at
from hrasim.format.phrases import phrase
from hrasim.presentation import digits
from hrasim.study.labels import capitalised
from hrasim.workbench.forms.adding import offer_an_entry
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import card, chosen_key
from hrasim.workbench.tabs.overview_table import Row, details_pane, overview_table
from hrasim.workbench.typed_text import choice_for

_OPTIONS: Route = ("scenarios",)
_VERBS = {"improve": "improves", "worsen": "worsens", "mitigate": "mitigates EPC"}
_HEADERS = {
    "option": "Option",
    "does": "What it does",
    "initial": "Initial cost",
    "yearly": "Yearly cost",
}


def _draw_options(form: Form, route: Route) -> None:
    def rows() -> list[Row]:
        chosen = chosen_key(form, _OPTIONS)
        return [
            {
                "key": name,
                "option": form.vocabulary.label((*_OPTIONS, name)),
                "does": changes_in_words(form, (*_OPTIONS, name)),
                "initial": _cost(form, name, "initial"),
                "yearly": _cost(form, name, "yearly"),
                "is_chosen": name == chosen,
                "has_problem": bool(form.problems_under((*_OPTIONS, name))),
            }
            for name in mapping_at(form.data, _OPTIONS)
        ]

    def choose(name: str) -> None:
        if name != chosen_key(form, _OPTIONS):
            form.selection.chosen[_OPTIONS] = name
            redraw_details()

    form.watch(_OPTIONS)
    with ui.row().classes("tools"):
        offer_an_entry(form, _OPTIONS)
    if mapping_at(form.data, _OPTIONS):
        overview_table(form, "options", _HEADERS, {}, rows, choose)
        redraw_details = details_pane(
            form, lambda: card(form, (*_OPTIONS, chosen_key(form, _OPTIONS)))
        )


def _cost(form: Form, name: str, key: str) -> str:
    """Return an option's own cost as it is written, after those of the options that it combines."""
    value = value_at(form.data, (*_OPTIONS, name, "cost", key))
    parts = ["As combined"] if value_at(form.data, (*_OPTIONS, name, "combine")) else []
    if value is not None:
        parts.append(phrase(_with_thousands(value)).replace(" |", ";"))
    return " + ".join(parts)


def _with_thousands(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_thousands(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_with_thousands, value))
    try:
        number = float(value)
    except (TypeError, ValueError):
        return value
    return f"{number:,.0f}" if number >= 1000 and number.is_integer() else digits.given(number)


def changes_in_words(form: Form, route: Route) -> str:
    """Return all that an option does, in a sentence for each effect and each other change."""
    sentences = []
    for key, value in children(value_at(form.data, route)):
        place, slot = (*route, key), form.outline.slot((*route, key))
        if key == "effects":
            effects = range(len(list_at(form.data, place)))
            sentences += [_effect_in_words(form, (*place, number)) for number in effects]
        elif key == "combine":
            sentences.append(f"combines {_titles(form, place)}")
        elif key != "cost" and not slot.key.is_metadata and value:
            parts = [form.vocabulary.label((*place, name)) for name in mapping_at(value, ())]
            sentences.append(f"changes {slot.label}" + (f": {listed(parts)}" if parts else ""))
    return " ".join(f"{capitalised(sentence)}." for sentence in sentences if sentence)


def _titles(form: Form, route: Route) -> str:
    value, choices = value_at(form.data, route), form.vocabulary.choices(route)
    names = map(str, value if isinstance(value, list) else [value])
    return listed(
        choices.get(choice_for(name, choices, is_whole=True) or "", name) for name in names
    )


def _effect_in_words(form: Form, route: Route) -> str:
    effect = {
        key: value for key, value in mapping_at(form.data, route).items() if value is not None
    }
    words = [
        f"{verb} {_titles(form, (*route, key))}" for key, verb in _VERBS.items() if key in effect
    ]
    if "multiply" in effect:
        words.append(f"multiplies the HEP by {phrase(effect['multiply'])}")
    if "by" in effect:
        words.append(f"by {effect['by']}")
    if "tasks" in effect:
        words.append(f"at {_titles(form, (*route, 'tasks'))}")
    if "when" in effect:
        words.append(f"in {_titles(form, (*route, 'when'))}")
    doubts = [f"{key} {effect[key]}" for key in ("probability", "share") if key in effect]
    if doubts:
        words.append(f"({', '.join(doubts)})")
    return " ".join(words)


OPTIONS = Editor(
    lambda form, route: route == _OPTIONS and isinstance(value_at(form.data, route), dict | None),
    _draw_options,
)
