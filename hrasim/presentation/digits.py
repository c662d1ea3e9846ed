"""Write numbers with no more digits than their Monte Carlo error supports."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from hrasim.results.values import Z

UNDEFINED = "n/a"
_LONGEST = 1e13
"""From here up, an exponent is easier to read than a row of zeros."""
_IN_TABLES = -2
_least_plain_exponent_in_prose: ContextVar[int | None] = ContextVar("in_prose", default=None)


@contextmanager
def in_prose(least: float) -> Iterator[None]:
    """Within this, numbers have three digits at most, and small ones share one notation.

    That has exponents if `least`, the smallest figure that the prose is about, is under 0.001.
    """
    token = _least_plain_exponent_in_prose.set(-1 if 0 < least < 1e-3 else -3)
    try:
        yield
    finally:
        _least_plain_exponent_in_prose.reset(token)


def number(value: float, error: float = 0.0, most: int = 4) -> str:
    """The last digit is in the place nearest to `error`, a standard error."""
    value, error = float(value) + 0.0, float(error)  # Adding 0 turns -0 into 0.
    if not math.isfinite(value) or value == 0:
        return UNDEFINED if math.isnan(value) else f"{value:g}"
    least_plain = _least_plain_exponent_in_prose.get()
    if least_plain and most == 4:
        most = 3
    if 0.999 < value < 1 - 1e-12:  # A reliability's digits come after its nines.
        most = max(most, 1 - math.floor(math.log10(1 - value)))
    digits = most
    if error != 0:
        supported = math.floor(math.log10(abs(value))) - _last_place(error) + 1
        digits = int(min(max(supported, 1), most))
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if (least_plain or _IN_TABLES) <= int(exponent) < digits:
        text = f"{float(f'{mantissa}e{exponent}'):.{digits - 1 - int(exponent)}f}"
        return _trimmed(text) if error == 0 else text
    return f"{_trimmed(mantissa) if error == 0 else mantissa}e{int(exponent)}"


def amount(value: float, error: float = 0.0) -> str:
    """An output's value, which may be large: 1,400 and not 1.40e3. An exact one keeps its units."""
    if error == 0 and 1000 <= abs(value) < _LONGEST and not _least_plain_exponent_in_prose.get():
        return f"{value:,.0f}"
    return written_out(number(value, error))


def written_out(text: str) -> str:
    """A number's text, with no exponent and with its thousands marked if it is large."""
    if text == UNDEFINED:
        return text
    size = abs(float(text))
    if 1000 <= size < _LONGEST or (10 <= size < 1000 and "e" in text):
        places = 0 if "e" in text else len(text.partition(".")[2])
        return f"{float(text):,.{places}f}"
    return text


def given(value: float) -> str:
    """A number that the user chose."""
    return f"{value:,.13g}" if abs(value) >= 10_000 else f"{value:g}"


def with_unit(text: str, unit: str) -> str:
    """After a value: 3 m."""
    return f"{text} {unit}" if unit else text


def in_unit(heading: str, unit: str) -> str:
    """After a heading: Depth (m)."""
    return f"{heading} ({unit})" if unit else heading


def with_error(value: float, standard_error: float) -> str:
    """A value with its 95% interval, which is what ± means wherever it is printed."""
    text, error = amount(value, standard_error), Z * standard_error
    if not error:
        return text
    if abs(value) >= 1000 and error > 0:  # Four digits could round it out of its own interval.
        text = written_out(number(value, standard_error, most=12))
    if "e" in text or "." not in text or math.isnan(error):
        return f"{text} ± {written_out(number(error, most=1))}"
    places = len(text.partition(".")[2])
    return f"{text} ± {math.ceil(error * 10**places) / 10**places:.{places}f}"


def quantile(value: float, error: float) -> str:
    """A histogram holds a quantile within 0.2%, which leaves three digits at most."""
    return number(value, error, most=3)


def quantiles(values: Sequence[float], errors: Sequence[float], most: int = 3) -> list[str]:
    """Rising quantiles. One on a jump has a large error, and must not be rounded past another."""
    texts = [number(value, error, most) for value, error in zip(values, errors, strict=True)]
    shown = [float(text.replace(UNDEFINED, "nan")) for text in texts]
    if shown != sorted(shown):
        texts = [number(value, 0, most) for value in values]
    return list(map(written_out, texts))


def index(value: float, half_width: float, small_counts: bool = False) -> str:
    """An index with its 95% interval. Unless `small_counts`, one below 0.001 is as good as 0."""
    if math.isnan(value):
        return UNDEFINED
    if half_width == 0:
        return written_out(number(value, most=3))
    if half_width >= 10:
        return with_error(value, half_width / Z)
    if max(abs(value), half_width) < 1e-3 and small_counts:
        return f"{number(value, half_width / 2, most=3)} ± {number(half_width, most=1)}"
    places = int(min(max(-_last_place(half_width / 2), 1), 3))
    shown = math.ceil(half_width * 10**places) / 10**places
    return f"{round(value, places) + 0.0:.{places}f} ± {shown:.{places}f}"


def percentage(fraction: float, samples: float) -> str:
    """A fraction of samples. Only an exact 0 or 1 is shown as one."""
    fraction = float(fraction)
    if not 0 < fraction < 1:
        return UNDEFINED if math.isnan(fraction) else f"{fraction:.0%}"
    error = 100 * math.sqrt(fraction * (1 - fraction) / samples)
    places = int(min(max(-_last_place(error), 0), 1))
    step = 10**-places
    if not step <= 100 * fraction <= 100 - step:
        return f"<{step:g}%" if fraction < 0.5 else f">{100 - step:g}%"
    return f"{fraction:.{places}%}"


def percent(level: float) -> str:
    """A quantile's level."""
    return f"{100 * level:g}%"


def _last_place(error: float) -> float:
    return round(math.log10(error)) if 0 < error < math.inf else math.inf


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
