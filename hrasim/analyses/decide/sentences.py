"""Sentences on which option to choose."""

from collections.abc import Callable, Iterator

from hrasim.analyses.decide.view import Decision, Option
from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.presentation.unmodelled import limits_of_advice
from hrasim.results.values import Estimate, is_clearly_above


def what_to_do(result: Decision) -> Iterator[str]:
    def worth(estimate: Estimate) -> str:
        return digits.with_unit(amounts.money(estimate), result.measure.unit)

    def chance(probability: float) -> str:
        return digits.percentage(probability, result.about.samples / 10)

    best, second = result.best, result.runner_up
    if not result.margin.is_clear_of_zero:
        reason = (
            "They are worth the same"
            if result.margin.error == 0
            else "This sample cannot tell them apart"
        )
        yield (
            f"The best options are {_name(best)} and {_name(second)}, with mean net benefits of "
            f"{worth(best.net_benefit)} and {worth(second.net_benefit)}. {reason}."
        )
    elif best.name == BASELINE:
        yield (
            f"Change nothing: no option pays for itself on average. That is the best choice with probability "
            f"{chance(best.p_best)}. The runner-up is {second.label}, with a mean net benefit "
            f"of {worth(second.net_benefit)}."
        )
    else:
        yield (
            f"The best option is {best.label}, with a mean net benefit of {worth(best.net_benefit)}. It pays "
            f"for itself with probability {chance(best.p_cost_effective)}, and is the best with probability "
            f"{chance(best.p_best)}. The runner-up is {_name(second)}, {worth(result.margin)} behind."
        )
    likeliest = max(result.options.values(), key=lambda option: option.p_best)
    if (
        likeliest.p_best > best.p_best + 2 / result.about.samples**0.5
        and result.margin.is_clear_of_zero
    ):
        yield (
            f"The choice that is most often best is {_name(likeliest)} "
            f"({chance(likeliest.p_best)}), but it is worth less on average."
        )
    if not best.why_no_gcaf:
        criterion = worth(Estimate(result.criterion, 0.0))
        yield (
            f"{best.label} costs {worth(best.gcaf)} for each life saved (GCAF), against a "
            f"criterion of {criterion}."
        )
        if best.gcaf.value > result.criterion and best.benefit.value > 0:
            yield f"Less the losses that it prevents, each life costs {worth(best.ncaf)} (NCAF)."
    if result.evpi.is_clear_of_zero:
        yield (
            f"Knowing every input before choosing would be worth {worth(result.evpi)}, so no further "
            f"study is worth more.{_first_to_learn(result, worth)}"
        )
    yield from limits_of_advice(result)


def _first_to_learn(result: Decision, worth: Callable[[Estimate], str]) -> str:
    clear = [learning for learning in result.learnings if learning.worth.is_clear_of_zero]
    if not clear:
        return " No one factor was seen to change the choice."
    first, *others = clear
    tied = [other.label for other in others if not is_clearly_above(first.worth, other.worth)]
    rivals = f", or about as much, {listed(tied[:2], 'or')}" if tied else ""
    return f" The factor most worth learning is {first.label} ({worth(first.worth)}){rivals}."


def _name(option: Option) -> str:
    return "changing nothing" if option.name == BASELINE else option.label
