"""The options with their net benefits and costs for a life saved, and the best of them marked."""

from nicegui import ui

from hrasim.analyses.decide.view import Decision, Option
from hrasim.model.scenario import BASELINE
from hrasim.presentation import digits
from hrasim.presentation.amounts import money
from hrasim.presentation.unmodelled import limits_of_advice
from hrasim.workbench.answer.verdict import verdict
from hrasim.workbench.widgets import note

_INTOLERABLE = "Intolerable"


def draw_decision(decision: Decision) -> None:
    unit, leaders = decision.measure.unit, [option.name for option in decision.leaders]
    ui.label(verdict(decision)).classes("verdict").props("id=verdict role=heading aria-level=2")
    headers = [digits.in_unit("Option", f"sums in {unit}" if unit else ""), "Net benefit"]
    if decision.models_deaths:
        headers.append("Cost for a life saved (GCAF)")
    with ui.element("table").classes("decision"):
        with ui.element("tr"):
            for header in headers:
                with ui.element("th").props("scope=col"):
                    ui.label(header)
        for option in decision.options.values():
            mark = ("Tie" if len(leaders) > 1 else "Best") if option.name in leaders else ""
            if not decision.is_tolerable(option.name):
                mark = _INTOLERABLE
            _draw_option(option, mark, decision.models_deaths)
    remarks = list(limits_of_advice(decision))
    if decision.models_deaths:
        criterion = digits.with_unit(digits.amount(decision.criterion), unit)
        remarks.insert(
            0, f"A life is valued at {criterion}. Only the net benefit counts the losses saved."
        )
    note(" ".join(remarks))


def _draw_option(option: Option, mark: str, has_lives: bool) -> None:
    is_baseline = option.name == BASELINE
    with ui.element("tr").classes("leader" if mark not in ("", _INTOLERABLE) else ""):
        with ui.element("th").props("scope=row"):
            if mark:
                ui.label(mark).classes("mark intolerable" if mark == _INTOLERABLE else "mark")
            ui.label("Do nothing" if is_baseline else option.label).classes("what")
        with ui.element("td"):
            ui.label(money(option.net_benefit))
        if has_lives:
            with ui.element("td"):
                if not option.why_no_gcaf:
                    ui.label(money(option.gcaf))
                elif not is_baseline:
                    note(option.why_no_gcaf)
