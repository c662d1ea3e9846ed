"""What an edit did to the answer, told from the estimates before and after it. Noise is no move."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hrasim.analyses.decide.view import Decision
from hrasim.analyses.simulate.view import Bands
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.parts.accidents.economics import NET_BENEFIT
from hrasim.presentation import amounts, digits
from hrasim.results.values import Band, Estimate, Output, Z, is_clearly_above
from hrasim.workbench.answer.verdict import name_of

_ERRORS = 5.0
"""Standard errors that a move must pass. At 95%, one edit in twenty would be credited with noise."""
_ALL_ONE_WAY = 25
"""So many draws all move one way by chance about once in 17 million times."""


class Snapshot(NamedTuple):
    bands: Bands
    decision: Decision | None


class LastChange(NamedTuple):
    sentences: list[str]
    has_moved: bool
    baseline_before: Band | None = None
    """Only if the baseline's mean moved."""


def last_change(before: Snapshot, after: Snapshot) -> LastChange | None:
    """Return None if the two are about different outputs."""
    old, new = before.bands, after.bands
    output = new.main_output
    if output.name not in old.outputs:
        return None
    is_weighed = NET_BENEFIT in old.outputs and after.decision is not None
    measure = new.outputs[NET_BENEFIT] if is_weighed else output
    what = "the net benefit" if is_weighed else "the mean"
    options = [name for name in new.alternatives if name in old.scenarios]
    edited = [name for name in options if _as_written(old, name) != _as_written(new, name)]
    moved = [name for name in dict.fromkeys(edited + options) if has_moved(old, new, name, measure)]

    clauses, baseline_before = [], None
    if has_moved(old, new, BASELINE, output):
        baseline_before = old.band(BASELINE, output)
        clauses.append(f"the baseline's mean {_move(old, new, BASELINE, output)}")
    # When the baseline moves its options follow, and only one that was edited is news.
    named = [name for name in moved if name in edited or not baseline_before][:1]
    clauses += [
        f"{what} of “{new.scenarios[name]}” {_move(old, new, name, measure)}" for name in named
    ]
    sentences = [
        f"{'It' if place else 'The last change'} took {clause}."
        for place, clause in enumerate(clauses)
    ]
    if others := len(moved) - len(named):
        count = f"{others} {'more ' if named else ''}option{'s' if others > 1 else ''}"
        sentences.append(f"It also moved {what} of {count}.")

    if baseline_before and any(observation.weight for observation in new.observations):
        sentences.append(
            "That is after the evidence, which can offset a change, or even reverse it."
        )

    has_other_options = len(old.scenarios) != len(new.scenarios)
    if has_other_options and not sentences:
        verb = "added" if len(new.scenarios) > len(old.scenarios) else "removed"
        sentences.append(f"The last change {verb} an option.")
    if not sentences:
        subject = f"{what} of “{new.scenarios[edited[0]]}”" if edited else "any mean"
        return LastChange([f"The last change did not clearly move {subject}."], False)
    if before.decision and after.decision:
        sentences += _change_of_best(before.decision, after.decision)
    return LastChange(sentences, True, baseline_before)


def _as_written(bands: Bands, option: str) -> object:
    return (bands.study.document.get("scenarios") or {}).get(option)


def has_moved(old: Bands, new: Bands, scenario: str, output: Output) -> bool:
    """Return whether a mean differs between two estimates by more than sampling can explain.

    Their draws are compared pair by pair. That is sound whether or not the two share their random
    numbers, and where they do, it finds a move that is far smaller than either mean's error.
    """
    before, after = old.mean(scenario, output), new.mean(scenario, output)
    low, high = (Estimate(mean.value, mean.error * _ERRORS / Z) for mean in sorted([before, after]))
    round_off = TIE * max(abs(low.value), abs(high.value))
    if high.value - low.value <= round_off:
        return False
    first, second = old.draws(scenario, output), new.draws(scenario, output)
    count = min(len(first), len(second))
    are_exact = before.error == after.error == 0
    # A few samples can put the errors themselves far too low.
    if (are_exact or count >= 1000) and is_clearly_above(high, low, round_off):
        return True
    steps = (second[:count] - first[:count]) * np.sign(after.value - before.value)
    steps = steps[np.abs(steps) > round_off]
    if len(steps) >= _ALL_ONE_WAY and (steps > 0).all():
        return True
    # Were each step as likely to go either way, this would hold with a chance below
    # exp(-_ERRORS**2 / 2), however heavy the tails (Hoeffding's inequality).
    return bool(steps.sum() > _ERRORS * np.linalg.norm(steps))


def _move(old: Bands, new: Bands, scenario: str, output: Output) -> str:
    before, after = old.mean(scenario, output), new.mean(scenario, output)
    low, high = sorted([before.value, after.value])
    if output.name == NET_BENEFIT or low <= 0:
        size = digits.with_unit(two_digits(high - low), output.unit)
    elif high / low > 1.5:
        size = f"a factor of {two_digits(high / low)}"
    else:
        size = f"{two_digits(100 * (high - low) / before.value)}%"
    start = amounts.money(before) if output.name == NET_BENEFIT else amounts.bare(before, output)
    return f"{'up' if after.value > before.value else 'down'} by {size}, from about {start}"


def two_digits(value: float) -> str:
    return digits.written_out(digits.number(value, most=2))


def _change_of_best(before: Decision, after: Decision) -> Iterator[str]:
    """The best has changed only if none of those that tied for it does so now."""
    earlier = {option.name for option in before.leaders}
    if not (kept := [option for option in after.leaders if option.name in earlier]):
        now, was = (listed(map(name_of, each.leaders), "or") for each in (after, before))
        yield f"The best option is now {now}. It was {was}."
    elif len(after.leaders) == len(earlier) == 1:
        yield "The best option is the same."
    else:
        yield f"Still among the best: {listed(map(name_of, kept))}."
