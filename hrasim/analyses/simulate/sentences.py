"""Sentences on the bands, the scenarios, the evidence and the situations."""

import math
from collections.abc import Iterator

from hrasim.analyses.simulate.view import Bands, Change
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.presentation.amounts import in_words, named
from hrasim.presentation.digits import percent, with_unit
from hrasim.presentation.unmodelled import not_modelled_sentence
from hrasim.results.values import ZERO, Estimate, Output, is_clearly_above

_MOST_OPTIONS = 5

_MOST_OUTPUTS = 8
_MOST_SCENARIOS = 12
_MOST_OTHERS = 3
_MOST_BELIEFS = 3
_UNCLEAR = "too small to tell"
_NOTICEABLE_RISE = 0.02


def band_sentences(result: Bands) -> Iterator[str]:
    outputs = [*result.beside_headline, *result.ranked_headline]
    for output in outputs[:_MOST_OUTPUTS]:
        yield from _band(result, output)
    if len(outputs) > _MOST_OUTPUTS and result.is_led_by_highest:
        yield f"These are the highest of {len(outputs):,} top-level tasks."
    elif len(outputs) > _MOST_OUTPUTS:
        yield f"These are the first of {len(outputs):,} headline outputs."


def _band(result: Bands, output: Output) -> Iterator[str]:
    if output.name in result.unmodelled:
        yield not_modelled_sentence(output)
        return
    band, unit = result.band(BASELINE, output), output.unit
    point, mean = with_unit(digits.amount(band.point), unit), in_words(band.mean, output)
    if not band.is_uncertain:
        yield f"{output.label}: {mean}, with no band, since nothing uncertain acts on it."
        return
    if band.sd == 0:
        yield f"{output.label}: {mean} in every sample. The point value is {point}."
        return
    low, high = result.ends
    least, median, most = amounts.quantiles(band, output, (low, 0.5, high))
    middle = (
        f"the median is {with_unit(median, unit)} and the {percent(low)} to {percent(high)} band is "
        f"{least} to {with_unit(most, unit)}"
    )
    if result.capped_share(output):
        yield f"{output.label}: {middle}. {_capped_mean(result, output)} The point value is {point}."
    else:
        yield f"{output.label}: the mean is {mean}, {middle}. The point value is {point}."
    if least == most and not output.is_probability:
        spread = with_unit(digits.written_out(digits.number(band.sd, most=2)), unit)
        yield f"The band's ends agree to these digits. The standard deviation is {spread}."
    for limit in result.limits(output):
        exceeding = result.p_exceed(BASELINE, output, limit)
        chance = digits.with_error(*exceeding)
        interval = " (95% interval)" if exceeding.error else ""
        value = with_unit(digits.written_out(digits.number(limit, most=12)), unit)
        yield f"It exceeds {value} with probability {chance}{interval}."


def _capped_mean(result: Bands, output: Output) -> str:
    return (
        f"The mean is {in_words(result.mean(BASELINE, output), output)}, but "
        f"{result.capped_share(output):.0%} of it comes from cases in which a probability was capped at 1."
    )


def scenario_sentences(result: Bands) -> Iterator[str]:
    main, scenarios = result.main_output, list(result.alternatives.items())
    if not scenarios:
        yield "The study has no scenarios. Add one to compare a technology with the baseline."
    for scenario, label in scenarios[:_MOST_SCENARIOS]:
        yield f"{named(label)} {_change(result, scenario, main)}"
        changed = [
            f"{named(other.label)} {_from_to(result, scenario, other)}"
            for other in result.headline
            if other != main and result.change(scenario, other).was_seen
        ]
        if changed:
            unnamed = len(changed) - _MOST_OTHERS
            more = f", and changes {unnamed:,} more" if unnamed > 0 else ""
            yield f"It takes the mean of {listed(changed[:_MOST_OTHERS])}{more}."
    if len(scenarios) > _MOST_SCENARIOS:
        yield f"The summary has the other {len(scenarios) - _MOST_SCENARIOS} scenarios."


def _from_to(result: Bands, scenario: str, output: Output) -> str:
    before, after = result.mean(BASELINE, output), result.mean(scenario, output)
    return f"from {amounts.bare(before, output)} to {in_words(after, output)}"


def _change(result: Bands, scenario: str, output: Output) -> str:
    change, name, samples = (
        result.change(scenario, output),
        named(output.label),
        result.about.samples,
    )
    if not change.can_differ:
        return f"does not change {name}."
    if not change.was_seen:
        return f"changed {name} in none of the {samples:,} samples."

    size = size_of_change(change, output)
    size = "which this sample cannot tell apart" if size == _UNCLEAR else size
    means = ", ".join(filter(None, [_from_to(result, scenario, output), size]))
    if not any(result.band(case, output).is_uncertain for case in (BASELINE, scenario)):
        if output.is_risk:
            return f"takes {name} {means}."
        return f"takes {name} {means}, which is {'better' if change.p_better else 'worse'}."
    worse = digits.percentage(change.p_worse, samples) if change.p_worse else "none"
    return (
        f"takes the mean of {name} {means}. It is better than the baseline in "
        f"{digits.percentage(change.p_better, samples)} of samples, and worse in {worse}."
    )


def size_of_change(change: Change, output: Output) -> str:
    """It is empty for a probability that falls to 0, or rises from it."""
    if not change.fall.is_clear_of_zero:
        return _UNCLEAR
    direction = "down" if change.fall.value > 0 else "up"
    if not output.is_risk:
        size = Estimate(abs(change.fall.value), change.fall.error)
        return f"{direction} by {in_words(size, output)}"
    ratio, error = change.ratio
    if not 0 < ratio < math.inf:
        return ""
    factor = max(ratio, 1 / ratio)
    if factor < 1.1:
        return f"{direction} by {digits.number(100 * abs(1 / ratio - 1), 100 * error, 2)}%"
    text = digits.written_out(digits.number(factor, error * factor / ratio, 3))
    return f"{direction} by a factor of {text}"


def riskiest(result: Bands) -> Iterator[str]:
    """Name the situation whose share of the risk most exceeds its share of the encounters."""
    if not result.split_by_situation:
        return
    output = result.split_by_situation[0]
    risky = [
        situation
        for situation in result.situations(BASELINE, output)
        if is_clearly_above(situation.risk, situation.share, TIE)
    ]
    if not risky:
        return
    worst = max(risky, key=lambda situation: situation.risk.value - situation.share.value)
    risk = digits.percentage(worst.risk.value, result.about.samples / 10)
    share = digits.percentage(worst.share.value, result.about.samples / 10)
    yield (
        f"The situation {named(worst.label)} is {share} of the encounters, and gives {risk} of "
        f"the mean of {named(output.label)}."
    )


def evidence_sentences(result: Bands) -> Iterator[str]:
    if any(observation.weight for observation in result.observations):
        output = result.main_output
        before, after = result.prior(BASELINE, output).mean, result.mean(BASELINE, output)
        yield (
            "These take account of the evidence, but for the point value. "
            f"The mean of {named(output.label)} was "
            f"{amounts.bare(before, output)} before it, and is {amounts.in_words(after, output)} after."
        )


def belief_sentences(result: Bands) -> Iterator[str]:
    """Say which level gained most in each of the beliefs that the evidence moved most."""
    moves = []
    for belief in result.beliefs[:_MOST_BELIEFS]:
        k = belief.rises.index(max(belief.rises))
        before, after = belief.prior[k], belief.posterior[k]
        if is_clearly_above(after, before, _NOTICEABLE_RISE):
            chances = (digits.percentage(chance.value, 100) for chance in (before, after))
            moves.append(f"{belief.label}: “{belief.levels[k]}” rose from {' to '.join(chances)}.")
    if moves:
        yield f"The evidence moved {'these beliefs' if moves[1:] else 'this belief'} most. {' '.join(moves)}"


def leading_question(bands: Bands) -> str:
    """Return the question that a run answers, for a study that does not state its purpose."""
    output, count = bands.main_output, len(bands.alternatives)
    size = "likely" if output.is_probability else "large"
    question = f"How {size} is “{output.label}”, and how sure is that?"
    if count == 1:
        question += " What would the option change?"
    elif count > 1:
        question += f" What would each of {count} options change?"
    return question


def leading_answer(bands: Bands) -> Iterator[str]:
    output = bands.main_output
    band = bands.band(BASELINE, output)
    mean = amounts.in_words(band.mean, output)
    if output.name in bands.unmodelled:
        yield not_modelled_sentence(output)
        return
    if band.is_uncertain:
        least, most = amounts.quantiles(band, output, bands.ends)
        span = " to ".join(map(digits.percent, bands.ends))
        spread = f"with a {span} band of {least} to {digits.with_unit(most, output.unit)}"
        if bands.capped_share(output):
            [median] = amounts.quantiles(band, output, [0.5])
            yield f"{output.label}: a median of {digits.with_unit(median, output.unit)}, {spread}."
            yield _capped_mean(bands, output)
        else:
            yield f"{output.label}: a mean of {mean}, {spread}."
        point = digits.with_unit(digits.amount(band.point), output.unit)
        yield f"With every input at its point value, it is {point}."
    else:
        yield f"{output.label}: {mean}, with no band, since nothing uncertain acts on it."
    if (count := len(bands.headline)) > 1:
        yield f"It is the {'highest' if bands.is_led_by_highest else 'first'} of {count:,} headline outputs."
    if bands.alternatives:
        means = [
            f"{amounts.bare(bands.mean(name, output), output)} with {named(bands.scenarios[name])}"
            for name in list(bands.alternatives)[:_MOST_OPTIONS]
        ]
        more = ", among others" if len(bands.alternatives) > _MOST_OPTIONS else ""
        yield f"Those figures are for the baseline. The mean is {listed(means)}{more}."
    yield from evidence_sentences(bands)


def best_scenario(bands: Bands) -> Iterator[str]:
    """Say which scenario improves the main output's mean most, whatever it costs."""
    output = bands.main_output
    gains = {name: output.gain(bands.change(name, output).fall) for name in bands.alternatives}
    if not gains:
        return
    helpful = [name for name, gain in gains.items() if is_clearly_above(gain, ZERO)]
    if not helpful:
        yield "No option clearly improves on the baseline."
        return

    best, *others = sorted(helpful, key=lambda name: -gains[name].value)
    before, after = bands.mean(BASELINE, output), bands.mean(best, output)
    chance = digits.percentage(bands.change(best, output).p_better, bands.about.samples)
    yield (
        f"{named(bands.scenarios[best])} does most good on average: it takes the mean from "
        f"{amounts.bare(before, output)} to {amounts.in_words(after, output)}, "
        f"and is better than the baseline with probability {chance}."
    )
    tied = [name for name in others if not is_clearly_above(gains[best], gains[name])]
    if tied:
        yield f"{listed(named(bands.scenarios[name]) for name in tied)} may do as much."
    yield "Costs were not weighed."
