"""What the panel says of an estimate: its samples, a band, and an option against the baseline."""

from hrasim.analyses.simulate.view import Bands
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.results.values import Band, Estimate, Output
from hrasim.workbench.answer.last_change import two_digits


def samples_in_words(bands: Bands) -> str:
    drawn, kept = bands.about.settings["samples"], bands.about.samples
    if kept == drawn:
        return f"{drawn:,} samples"
    if bands.about.is_weighted:
        return f"{drawn:,} weighted samples, worth {kept:,}"
    return f"the {kept:,} of {drawn:,} samples that the evidence kept"


def band_in_words(bands: Bands, band: Band, output: Output) -> str:
    if not band.is_uncertain:
        return "No band, since nothing uncertain acts on it"
    levels, values = map(digits.percent, bands.ends), amounts.quantiles(band, output, bands.ends)
    return f"{' to '.join(levels)} band: {' to '.join(values)}"


def option_in_words(bands: Bands, option: str, output: Output) -> str:
    """Give an option's band, and how its mean differs from the baseline's."""
    band, change = bands.band(option, output), bands.change(option, output)
    fall, baseline = change.fall, bands.mean(BASELINE, output).value
    low, high = sorted([baseline, band.mean.value])
    if not change.can_differ:
        text = "The same as the baseline"
    elif not (change.was_seen and fall.is_clear_of_zero):
        text = "No clear change from the baseline"
    else:
        side = "below" if fall.value > 0 else "above"
        if low <= 0:
            size = amounts.in_words(Estimate(abs(fall.value), fall.error), output)
        elif high >= 2 * low:
            size = f"A factor of {two_digits(high / low)}"
        else:
            size = f"{two_digits(100 * abs(fall.value) / baseline)}%"
        text = f"{size} {side} the baseline"
    if band.is_uncertain:
        text += f". Band: {' to '.join(amounts.quantiles(band, output, bands.ends))}"
    return text
