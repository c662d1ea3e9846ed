"""Tables of the options, and of what is worth finding out."""

from collections.abc import Iterator

from hrasim.analyses.decide.sentences import NONE_IS_TOLERABLE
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
            option.label + remark_on(result, option),
            money(option.net_benefit),
            _band(option),
            digits.percentage(option.p_cost_effective, samples) if option.name != BASELINE else "",
            digits.percentage(option.p_best, samples),
        ]
        for option in result.options.values()
    ]
    yield Table(
        f"Options: {titled(measure)}",
        ["Option", "Mean", "5% to 95%", "Above 0", "Best"],
        rows,
        " ".join(
            [
                "Above 0 is the chance that it pays for itself, and Best that it is the best choice.",
                *([] if result.is_tolerable(result.best.name) else [NONE_IS_TOLERABLE]),
                *limits_of_advice(result),
            ]
        ),
    )
    shown = [learning for learning in result.learnings if learning.worth.is_clear_of_zero][
        :_MOST_FACTORS
    ]
    note = (
        f"Learning everything is worth {digits.with_unit(money(result.evpi), measure.unit)} (EVPI)."
    )
    if len(shown) < len(result.learnings):
        note += " The other factors are worth less, or too little to measure."
    if unknown := [learning.label for learning in result.learnings if learning.why_unknown]:
        note += f" Not known for {listed(unknown)}: there are too many cases."
    rows = [[learning.label, digits.with_error(*learning.worth)] for learning in shown]
    if result.runner_up is None:
        return
    yield Table(
        digits.in_unit("What is worth finding out", measure.unit),
        ["Factor", "Worth (EVPPI)"],
        rows,
        note,
    )


def _band(option: Option) -> str:
    """A band with no width is one number."""
    ends = (money(option.quantiles[level], with_doubt=False) for level in (0.05, 0.95))
    return " to ".join(dict.fromkeys(ends))


def remark_on(result: Decision, option: Option) -> str:
    if not result.is_tolerable(option.name):
        return " (intolerable)"
    return " (best)" if option is result.best else ""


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
        gross, net = (_against(cost, result.criterion) for cost in (option.gcaf, option.ncaf))
        return gross if gross == net else f"{gross} by GCAF, {net} by NCAF"

    rows = [
        [
            option.label,
            verdict(option),
            money(option.cost),
            money(option.lives_saved),
            _losses_saved(result, option),
            money(option.gcaf),
            money(option.ncaf),
        ]
        for option in list(result.options.values())[1:]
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
        return "met"
    return "not met" if is_clearly_above(cost, limit) else "too close to call"
