"""exp, log and their kin on lanes, since calls to libm do not vectorise."""

import math

from hrasim.kernels.float_simd import (
    Lanes,
    absolute,
    at_least,
    at_most,
    every,
    flags,
    fma,
    from_bits,
    inline,
    polynomial,
    to_bits,
    where,
)

_LOG2_E = 1 / math.log(2)
_LN2_HIGH = 0.693359375  # Few bits, so its product with an exponent is exact.
_LN2_LOW = -2.121944400546905827679e-4
_ROUNDER = 1.5 * 2.0**52 + 1023  # Adding it leaves a biased whole exponent in the low bits.
_EVEN_TERMS = tuple(1 / math.factorial(k) for k in range(2, 12, 2))  # error below 3e-14
_ODD_TERMS = tuple(1 / math.factorial(k) for k in range(3, 12, 2))
_ATANH_SERIES = tuple(2 / k for k in range(1, 17, 2))  # error below 4e-14
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_TWO_TO_52_BITS = 0x4330000000000000
_MANTISSA = 2**52 - 1
_SMALLEST_NORMAL = 2.0**-1022


@inline
def _small_expm1(r: Lanes) -> Lanes:
    """Return exp(r) - 1 by its Taylor series, for |r| up to half of ln 2."""
    square = r * r  # Two short chains of multiplications overlap better than one long one.
    return fma(square, fma(r, polynomial(square, _ODD_TERMS), polynomial(square, _EVEN_TERMS)), r)


@inline
def _reduce_range(x: Lanes) -> tuple[Lanes, Lanes]:
    """Return 2**k and exp(r) - 1, where x = k ln 2 + r. It holds for |x| up to 708."""
    rounded = fma(x, _LOG2_E, _ROUNDER)
    k = rounded - _ROUNDER
    r = fma(k, -_LN2_LOW, fma(k, -_LN2_HIGH, x))
    return from_bits(to_bits(rounded) << 52), _small_expm1(r)


@inline
def modest_exp(x: Lanes) -> Lanes:
    """Return exp(x), for |x| up to 708."""
    power, rest = _reduce_range(x)
    return fma(power, rest, power)


@inline
def exp(x: Lanes) -> Lanes:
    if flags(absolute(x) > 708.0):
        # Squaring overflows and underflows as exp itself would.
        extreme = absolute(x) > 708.0
        power, rest = _reduce_range(where(extreme, at_most(at_least(x * 0.5, -400.0), 400.0), x))
        root = fma(power, rest, power)
        return where(extreme, root * root, root)
    return modest_exp(x)


@inline
def expm1(x: Lanes) -> Lanes:
    """exp(x) - 1, for x up to 708."""
    if every(absolute(x) < 0.25):  # as for nearly any probability, and k is 0
        return _small_expm1(x) + 0.0
    power, rest = _reduce_range(at_most(at_least(x, -708.0), 708.0))
    return fma(power, rest, power - 1.0)


@inline
def _exponent_and_mantissa(x: Lanes) -> tuple[Lanes, Lanes]:
    """k and m such that x = m * 2**k, with m between the square roots of 1/2 and 2."""
    bits = to_bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)
    k = from_bits((bits >> 52) | _TWO_TO_52_BITS) - (2.0**52 + 1023)
    return k, from_bits((bits & _MANTISSA) + _SQRT_HALF_BITS)


@inline
def _log_from_parts(k: Lanes, f: Lanes) -> Lanes:
    """Return k ln 2 + log(1 + f), for an f near 0."""
    s = f / (f + 2.0)
    return fma(k, math.log(2), s * polynomial(s * s, _ATANH_SERIES))


@inline
def _with_special_cases(x: Lanes, logarithm: Lanes) -> Lanes:
    """Return `logarithm`, but -inf where x is 0, inf where it is inf, and NaN where it is below 0."""
    inside = where(x < math.inf, logarithm, x)
    return where(x > 0.0, inside, where(x == 0.0, -math.inf, math.nan))


@inline
def log(x: Lanes) -> Lanes:
    if every((x > _SMALLEST_NORMAL) & (x < math.inf)):
        k, m = _exponent_and_mantissa(x)
        return _log_from_parts(k, m - 1.0)
    tiny = x < _SMALLEST_NORMAL
    k, m = _exponent_and_mantissa(where(tiny, x * 2.0**54, x))
    return _with_special_cases(x, _log_from_parts(where(tiny, k - 54.0, k), m - 1.0))


@inline
def log1p(x: Lanes) -> Lanes:
    if every(absolute(x) < 0.25):  # as for nearly any probability, and k is 0
        s = x / (x + 2.0)
        return s * polynomial(s * s, _ATANH_SERIES) + 0.0
    k, m = _exponent_and_mantissa(x + 1.0)
    return _with_special_cases(x + 1.0, _log_from_parts(k, where(k == 0.0, x, m - 1.0)))
