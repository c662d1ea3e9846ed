"""Sentences on which option to choose."""

from collections.abc import Callable, Iterator
from functools import partial

from hrasim.analyses.decide.view import Decision, Option
from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.presentation.amounts import named
from hrasim.presentation.unmodelled import limits_of_advice
from hrasim.results.values import Estimate, is_clearly_above

NONE_IS_TOLERABLE = (
    "No option makes the risk tolerable, so it must be reduced further, whatever the cost."
)
_NOTABLE_CHANCE = 0.05


def _worth(result: Decision, estimate: Estimate) -> str:
    return digits.with_unit(amounts.money(estimate), result.measure.unit)


def _chance(result: Decision, probability: float) -> str:
    return digits.percentage(probability, result.about.samples / 10)


def the_choice(result: Decision) -> Iterator[str]:
    """Say what to do, and why. The first sentence can stand alone."""
    worth, chance = partial(_worth, result), partial(_chance, result)
    best, second = result.best, result.runner_up
    is_constrained = len(result.candidates) < len(result.options)
    kind = "tolerable option" if is_constrained else "option"
    if not result.is_tolerable(best.name):
        nearest = min(result.options.values(), key=lambda option: result.excess(option.name))
        excess = digits.written_out(digits.number(result.excess(nearest.name), most=3))
        yield NONE_IS_TOLERABLE
        yield f"The nearest is {_name(nearest)}, at {excess} times the limit."
        if nearest is not best:
            yield (
                f"The greatest mean net benefit is that of {_name(best)}, at "
                f"{worth(best.net_benefit)}."
            )
        return
    if second is None:
        action = (
            "Change nothing"
            if best.name == BASELINE
            else f"The option to take is {named(best.label)}"
        )
        yield f"{action}: it is the only choice whose risk is tolerable."
        if best.name != BASELINE:
            yield f"Its mean net benefit is {worth(best.net_benefit)}."
    elif not result.margin.is_clear_of_zero:
        yield (
            f"The best {kind}s are {_name(best)} and {_name(second)}, with mean net benefits of "
            f"{worth(best.net_benefit)} and {worth(second.net_benefit)}."
        )
        is_exact = result.margin.error == 0
        yield "They are worth the same." if is_exact else "This sample cannot tell them apart."
    elif best.name == BASELINE:
        yield f"Change nothing: no {kind} pays for itself on average."
        yield (
            f"That is the best choice with probability {chance(best.p_best)}. The runner-up is "
            f"{named(second.label)}, with a mean net benefit of {worth(second.net_benefit)}."
        )
    else:
        yield f"The best {kind} is {named(best.label)}, with a mean net benefit of {worth(best.net_benefit)}."
        yield (
            f"It pays for itself with probability {chance(best.p_cost_effective)}, and is the best with "
            f"probability {chance(best.p_best)}. The runner-up is {_name(second)}, "
            f"{worth(result.margin)} behind."
        )
    richest = max(result.options.values(), key=lambda option: option.net_benefit.value)
    if not result.is_tolerable(richest.name):
        yield (
            f"The greatest net benefit is that of {_name(richest)}, at {worth(richest.net_benefit)}. "
            "That leaves the risk intolerable, so it is ruled out."
        )
    chances = [standing.p_intolerable for standing in result.standings(best.name)]
    if best.name != BASELINE and max(chances, default=0) >= _NOTABLE_CHANCE:
        yield (
            f"With {named(best.label)}, the chance that the risk is still over a limit is "
            f"{'at least ' if chances[1:] else ''}{chance(max(chances))}."
        )
    if others := [named(option.label) for option in result.untried_additions[:3]]:
        yield (
            f"{listed(others)} may be worth taking as well, since {'each' if others[1:] else 'it'} "
            "pays for itself. To test that, add a scenario that combines the options."
        )


def what_to_do(result: Decision) -> Iterator[str]:
    worth, chance = partial(_worth, result), partial(_chance, result)
    best = result.best
    yield from the_choice(result)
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
            f"{named(best.label)} costs {worth(best.gcaf)} for each life saved (GCAF), against a "
            f"criterion of {criterion}."
        )
        if best.gcaf.value > result.criterion and best.benefit.value > 0:
            yield f"Net of the losses that it prevents, that is {worth(best.ncaf)} (NCAF)."
    if result.evpi.is_clear_of_zero:
        yield (
            f"Knowing every input before choosing would be worth {worth(result.evpi)}, so spend no "
            f"more than that on further study.{_first_to_learn(result, worth)}"
        )
    yield from limits_of_advice(result)


def _first_to_learn(result: Decision, worth: Callable[[Estimate], str]) -> str:
    clear = [learning for learning in result.learnings if learning.worth.is_clear_of_zero]
    if not clear:
        return " No one factor was seen to change the choice."
    first, *others = clear
    tied = [
        named(other.label) for other in others if not is_clearly_above(first.worth, other.worth)
    ]
    rivals = f", or about as much, {listed(tied[:2], 'or')}" if tied else ""
    return (
        f" The factor most worth learning is {named(first.label)} ({worth(first.worth)}){rivals}."
    )


def _name(option: Option) -> str:
    return "changing nothing" if option.name == BASELINE else named(option.label)
