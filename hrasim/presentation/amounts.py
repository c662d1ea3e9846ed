"""An output's values as text, for sentences and tables alike."""

import math
from collections.abc import Sequence

from hrasim.presentation import digits
from hrasim.results.values import Band, Estimate, Output

_MOST_DIGITS = 10


def bare(estimate: Estimate, output: Output) -> str:
    """Return an output's value as text, with no unit.

    A number whose sign is in doubt comes with its interval, as even one digit says too much.
    """
    if not output.is_risk and 0 < estimate.error < 1e-4 * abs(estimate.value):
        return digits.written_out(digits.number(*estimate, most=_MOST_DIGITS))
    if output.is_probability or estimate.is_clear_of_zero or math.isnan(estimate.error):
        return digits.amount(*estimate)
    return digits.with_error(*estimate)


def money(estimate: Estimate, with_doubt: bool = True) -> str:
    """Return an amount as text, to three digits at most, which is all that an appraisal can bear."""
    if with_doubt and estimate.error > 0 and not estimate.is_clear_of_zero:
        return digits.with_error(*estimate)
    return digits.written_out(digits.number(*estimate, most=3))


def in_words(estimate: Estimate, output: Output) -> str:
    """Return an output's value as text, with its unit."""
    return digits.with_unit(bare(estimate, output), output.unit)


def titled(output: Output) -> str:
    """Its label and unit, to stand over or beside values that have none."""
    return digits.in_unit(output.label, output.unit)


def quantiles(band: Band, output: Output, levels: Sequence[float]) -> list[str]:
    if not band.is_uncertain and not output.is_probability:
        return [digits.amount(*band.mean) for _ in levels]
    chosen = [band.quantiles[level] for level in levels]
    values, most = [q.value for q in chosen], 3
    if not output.is_risk and 0 < (width := values[-1] - values[0]) < 0.02 * abs(values[0]):
        most = min(math.ceil(math.log10(abs(values[0]) / width)) + 2, _MOST_DIGITS)
    return digits.quantiles(values, [q.error for q in chosen], most)


def named(label: str) -> str:
    """Return a title for the middle of a sentence. One of several words is quoted, as it may be a clause."""
    return f"“{label}”" if " " in label else label
