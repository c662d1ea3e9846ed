"""Sentences on what holds in every variant, and what does not."""

from collections.abc import Iterator

from hrasim.analyses.robustness.view import LEADERS, Robustness
from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts

_MOST_NAMED = 3


def what_holds(result: Robustness) -> Iterator[str]:
    """Say how far the mean and the leaders move. The result must have a variant."""
    output, count = result.main_output, len(result.variants)
    means = {
        label: result.bands(name).mean(BASELINE, output) for name, label in result.variants.items()
    }
    noun = "variants" if count > 2 else "variant"
    low, *_, high = sorted(means, key=lambda label: means[label].value)
    yield (
        f"Over the study as written and {count - 1} {noun}, the mean of "
        f"{output.label} runs from {amounts.bare(means[low], output)} "
        f"({low}) to {amounts.in_words(means[high], output)} ({high})."
    )
    verdicts = [
        _verdict(result, kind)
        for kind in LEADERS
        if kind != "best_scenario" or len(result.scenarios) > 1
    ]
    if holding := [text for holds, text in verdicts if holds]:
        yield f"In every one, {listed(holding)}."
    yield from (text for holds, text in verdicts if text and not holds)


def effort_sentence(result: Robustness) -> str:
    more = f", and {result.left_out:,} more automatic ones were left out" if result.left_out else ""
    return f"Each had {result.about.samples:,} samples{more}. Run robustness for more."


def _verdict(result: Robustness, kind: str) -> tuple[bool, str]:
    """Return whether one scenario, factor or lever clearly leads in every variant, and words for that.

    `kind` is a key of `LEADERS`. The words are a clause if it holds, and otherwise a sentence.
    """
    leaders = {label: result.leader(kind, name) for name, label in result.variants.items()}
    first, noun = next(iter(leaders.values())), LEADERS[kind]
    if not first.name:
        return False, ""
    contenders = {first.name, *first.rivals}
    changed = [
        f"{leader.label if leader.name else 'none'} in the variant “{label}”"
        for label, leader in leaders.items()
        if contenders.isdisjoint([leader.name, *leader.rivals])
    ]
    if changed:
        more = ", among others" if len(changed) > _MOST_NAMED else ""
        return (
            False,
            (
                f"The {noun} does not hold: it is {first.label} as written, "
                f"but {listed(changed[:_MOST_NAMED])}{more}."
            ),
        )
    if tied := sum(bool(leader.rivals) for leader in leaders.values()):
        return (
            False,
            (
                f"The {noun} is {first.label} as written, but in {tied} of the "
                f"{len(leaders)} cases the leaders tie, or are too close for this sample."
            ),
        )
    return True, f"the {noun} is {first.label}"
