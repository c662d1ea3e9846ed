"""The decision in one sentence."""

from hrasim.analyses.decide.view import Decision, Option
from hrasim.errors import listed
from hrasim.model.scenario import BASELINE

_MOST_NAMED = 3


def name_of(option: Option) -> str:
    return "doing nothing" if option.name == BASELINE else f"“{option.label}”"


def verdict(decision: Decision) -> str:
    best, *tied = leaders = decision.leaders
    if not decision.is_tolerable(best.name):
        return "No option makes the risk tolerable."
    kind = "tolerable option" if len(decision.candidates) < len(decision.options) else "option"
    if tied:
        names = listed(map(name_of, leaders))
        if len(leaders) > _MOST_NAMED:
            names = f"{len(leaders)} options"
        reason = (
            "They are worth the same"
            if all(option.net_benefit == best.net_benefit for option in tied)
            else "This sample cannot tell them apart"
        )
        return f"A tie between {names}. {reason}."
    if best.name == BASELINE:
        return f"Do nothing: no {kind} pays for itself on average."
    return f"Best: {best.label}" if kind == "option" else f"Best {kind}: {best.label}"
