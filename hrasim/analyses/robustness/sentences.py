"""Sentences on what holds in every variant, and what does not."""

from collections.abc import Collection, Iterator

from hrasim.analyses.robustness.view import LEADERS, Robustness
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts
from hrasim.presentation.amounts import named
from hrasim.results.values import is_clearly_above

_MOST_NAMED = 3


def what_holds(result: Robustness, kinds: Collection[str] = LEADERS) -> Iterator[str]:
    """Say how far the mean and some kinds of leader move. The result must have a variant."""
    yield from _range_of_means(result)
    verdicts = [
        _verdict(result, kind)
        for kind in kinds
        if kind != "best_scenario" or len(result.scenarios) > 1
    ]
    if holding := [text for holds, text in verdicts if holds]:
        yield f"In every one, {listed(holding)}."
    yield from (text for holds, text in verdicts if text and not holds)


def _range_of_means(result: Robustness) -> Iterator[str]:
    output, count = result.main_output, len(result.variants) - 1
    written, *_ = means = [result.bands(name).mean(BASELINE, output) for name in result.variants]
    labels = list(result.variants.values())
    low, *_, high = sorted(range(len(means)), key=lambda k: means[k].value)
    models = f"{count} other models" if count > 1 else "1 other model"
    tried = f"Over the study as written and {models}, the mean of {named(output.label)}"
    if not is_clearly_above(means[high], means[low], TIE * abs(written.value)):
        yield f"{tried} stays at {amounts.in_words(written, output)}."
        return
    yield f"{tried} runs from {amounts.bare(means[low], output)} to {amounts.in_words(means[high], output)}."
    ends = [
        f"{end} with “{labels[k]}”"
        for end, k in (("lowest", low), ("highest", high))
        if is_clearly_above(
            max(means[k], written), min(means[k], written), TIE * abs(written.value)
        )
    ]
    if ends:
        yield f"It is {', and '.join(ends)}."


def effort_sentence(result: Robustness) -> str:
    were = "was" if result.left_out == 1 else "were"
    more = (
        f" Of the automatic variants, {result.left_out:,} {were} not run."
        if result.left_out
        else ""
    )
    return f"Each model had {result.about.samples:,} samples.{more}"


def _verdict(result: Robustness, kind: str) -> tuple[bool, str]:
    """Return whether one scenario, factor or lever clearly leads in every variant, and words for that.

    `kind` is a key of `LEADERS`. The words are a clause if it holds, and otherwise a sentence.
    """
    leaders = {label: result.leader(kind, name) for name, label in result.variants.items()}
    first, noun = next(iter(leaders.values())), LEADERS[kind]
    if not first.name:
        return False, ""
    contenders = {first.name, *first.rivals}
    by_leader: dict[str, list[str]] = {}
    for label, leader in leaders.items():
        if contenders.isdisjoint([leader.name, *leader.rivals]):
            by_leader.setdefault(named(leader.label) if leader.name else "none", []).append(
                f"“{label}”"
            )
    changed = [
        f"{leader} in the variant {listed(labels, 'or')}" for leader, labels in by_leader.items()
    ]
    if changed:
        more = ", among others" if len(changed) > _MOST_NAMED else ""
        return (
            False,
            (
                f"The {noun} depends on the model. It is {named(first.label)} as written, "
                f"but {listed(changed[:_MOST_NAMED])}{more}."
            ),
        )
    if tied := sum(bool(leader.rivals) for leader in leaders.values()):
        return (
            False,
            (
                f"As written, the {noun} is {named(first.label)}. But the lead is too close to call "
                f"in {'every model' if tied == len(leaders) else f'{tied} of the {len(leaders)} models'}."
            ),
        )
    return True, f"the {noun} is {named(first.label)}"
