"""Tables of the options, and of what is worth finding out."""

from collections.abc import Iterator

from hrasim.analyses.decide.view import Decision, Option
from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.parts.accidents.consequences import NOT_MODELLED
from hrasim.presentation import digits
from hrasim.presentation.amounts import money, titled
from hrasim.presentation.table import Table
from hrasim.presentation.unmodelled import limits_of_advice
from hrasim.results.values import Estimate, is_clearly_above

_MOST_FACTORS = 10


def decision_tables(result: Decision) -> Iterator[Table]:
    if result.has_economics:
        yield _cost_effectiveness(result) if result.models_deaths else _costs_and_losses(result)
    measure, samples = result.measure, result.about.samples
    rows = [
        [
            own.label + " (best)" * (own is result.best),
            money(own.net_benefit),
            " to ".join(money(own.quantiles[level], with_doubt=False) for level in (0.05, 0.95)),
            digits.percentage(own.p_cost_effective, samples) if own.name != BASELINE else "",
            digits.percentage(own.p_best, samples),
        ]
        for own in result.options.values()
    ]
    yield Table(
        f"Options: {titled(measure)}",
        ["Option", "Mean", "5% to 95%", "Above 0", "Best"],
        rows,
        " ".join(["Above 0 and Best are probabilities.", *limits_of_advice(result)]),
    )
    shown = [own for own in result.learnings if own.worth.is_clear_of_zero][:_MOST_FACTORS]
    note = (
        f"Learning everything is worth {digits.with_unit(money(result.evpi), measure.unit)} (EVPI)."
    )
    if len(shown) < len(result.learnings):
        note += " The other factors are worth less, or too little to measure."
    if unknown := [own.label for own in result.learnings if own.why_unknown]:
        note += f" Not known for {listed(unknown)}: there are too many cases."
    rows = [[own.label, digits.with_error(*own.worth)] for own in shown]
    yield Table(
        digits.in_unit("What is worth finding out", measure.unit),
        ["Factor", "Worth (EVPPI)"],
        rows,
        note,
    )


def _costs_and_losses(result: Decision) -> Table:
    rows = [
        [option.label, money(option.cost), _losses_saved(result, option)]
        for option in list(result.options.values())[1:]
    ]
    return Table(
        digits.in_unit("Cost-effectiveness", result.measure.unit),
        ["Option", "Cost", "Losses saved"],
        rows,
        f"Deaths are {NOT_MODELLED}, so no option is credited with saving a life.",
    )


def _losses_saved(result: Decision, option: Option) -> str:
    return money(option.benefit) if result.models_losses else NOT_MODELLED


def _cost_effectiveness(result: Decision) -> Table:
    def verdict(option: Option) -> str:
        if option.why_no_gcaf:
            return option.why_no_gcaf
        return ", ".join(
            f"{name} {_against(own, result.criterion)}"
            for name, own in [("gross", option.gcaf), ("net", option.ncaf)]
        )

    rows = [
        [
            own.label,
            verdict(own),
            money(own.cost),
            money(own.lives_saved),
            _losses_saved(result, own),
            money(own.gcaf),
            money(own.ncaf),
        ]
        for own in list(result.options.values())[1:]
    ]
    criterion = digits.with_unit(digits.amount(result.criterion), result.measure.unit)
    note = (
        "GCAF: the cost for each life saved. NCAF: the same, less the losses saved. An option meets the "
        f"criterion if that is below {criterion}."
    )
    header = ["Option", "Criterion", "Cost", "Lives saved", "Losses saved", "GCAF", "NCAF"]
    return Table(digits.in_unit("Cost-effectiveness", result.measure.unit), header, rows, note, 2)


def _against(cost: Estimate, criterion: float) -> str:
    """Return whether a cost for each life saved meets the criterion, in words."""
    limit = Estimate(criterion, 0.0)
    if is_clearly_above(limit, cost):
        return "meets"
    return "fails" if is_clearly_above(cost, limit) else "too close to call"
