"""CDFs and their inverses that come from SciPy, which is loaded only once something is sampled."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.functions import clip
from hrasim.symbolic.graph import Symbol, Value
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.spline import Spline, fit_spline

_Floats = NDArray[np.float64]

TINY = 1e-300
_LOG_OF_HUGE = 690.0  # Just short of -log(TINY).
_SMALL_SHAPE, _TINY_SHAPE = 1e-3, 1e-6
_LEAST_SHAPE = 1e-12  # A variate of a smaller shape is above TINY less than once in a billion.
_LARGE_SHAPE = 5e4  # Above this, the Cornish-Fisher expansion is more accurate than SciPy.
_LAST_SCORE = 8.1  # Its CDF is still below 1.
_TINY_LOG = -60.0  # Below this, the first term of a CDF's series is exact and cannot underflow.


def normal_quantile(u: Value) -> Value:
    from scipy.special import ndtri

    return ndtri(u)


def normal_cdf(z: Value) -> Value:
    """Return the normal CDF, never 0 or 1. A symbol's goes by its logit, so both tails keep their digits."""
    inside = clip(z, -_LAST_SCORE, _LAST_SCORE)
    if not isinstance(inside, Symbol):
        from scipy.special import ndtr

        return ndtr(inside)
    graph = inside.graph
    logit = graph.record(Op.SPLINE, [inside, 0.0], payload=_spline_of(_normal_logit, ()))
    u = graph.record(Op.DIVIDE, [1.0, 1 + np.exp(-logit)], (0.0, 1.0))
    assert isinstance(z, Symbol)
    graph.normal_scores[u.node] = z
    return u


def beta_quantile(u: Value, alpha: float, beta: float) -> Value:
    return 1 / (1 + np.exp(-_of_normal_score(_beta_logit, (alpha, beta), u)))


def beta_quantile_and_complement(u: Value, alpha: float, beta: float) -> tuple[Value, Value]:
    """Return a beta variate x and 1 - x. Both keep their digits, and neither falls below `TINY`."""
    if min(alpha, beta) < _LEAST_SHAPE:
        return (TINY, 1.0) if alpha < beta else (1.0, TINY)
    z, shapes = normal_quantile(u), (alpha, beta)
    logit: Value
    if isinstance(z, Symbol):
        logit = z.graph.record(Op.SPLINE, [z, 0.0], payload=_clipped_beta_spline(*shapes))
    else:
        logit = _beta_logit(np.asarray(z), *shapes)
    odds = np.exp(clip(logit, -_LOG_OF_HUGE, _LOG_OF_HUGE))
    complement = 1 / (1 + odds)
    return odds * complement, complement


def log_gamma_quantile(u: Value, shape: float) -> Value:
    """Return the logarithm of a gamma variate, which for a tiny shape is itself below every float."""
    return _of_normal_score(_log_gamma, (shape,), u)


def _of_normal_score(
    exact: Callable[..., _Floats], parameters: tuple[float, ...], u: Value
) -> Value:
    """Return `exact(z, *parameters)` at the normal score z of u. A symbol reads a spline of it."""
    z = normal_quantile(u)
    if isinstance(z, Symbol):
        return z.graph.record(Op.SPLINE, [z, 0.0], payload=_spline_of(exact, parameters))
    return exact(z, *parameters)


@functools.cache
def _spline_of(exact: Callable[..., _Floats], parameters: tuple[float, ...]) -> Spline:
    name = "beta distribution" if exact is _beta_logit else "gamma distribution or Dirichlet weight"
    with np.errstate(all="ignore"):
        return fit_spline(
            lambda z: exact(z, *parameters), f"The {name} with parameters {parameters}"
        )


@functools.cache
def _clipped_beta_spline(alpha: float, beta: float) -> Spline:
    """Return a spline of a beta variate's logit that is right only where that will not be clipped."""
    is_extreme = min(alpha, beta) < _SMALL_SHAPE or max(alpha, beta) > 1 / _SMALL_SHAPE
    noise = 1e-6 if is_extreme else 0.0  # in SciPy's own values
    what = f"A probability that is worth {alpha:.3g} of {alpha + beta:.3g} observations"
    with np.errstate(all="ignore"):
        return fit_spline(lambda z: _beta_logit(z, alpha, beta), what, noise, _LOG_OF_HUGE)


def _normal_logit(z: _Floats) -> _Floats:
    """Return the logit of the normal CDF."""
    from scipy.special import log_ndtr

    return log_ndtr(z) - log_ndtr(-z)


def _log_gamma(z: _Floats, shape: float) -> _Floats:
    """Return the logarithm of the gamma variate whose normal score is z."""
    from scipy import special

    if shape > _LARGE_SHAPE:
        root = np.sqrt(shape)
        skew = (z**2 - 1) / 3 + (z**3 - 7 * z) / (36 * root)
        return np.log(shape + root * z + skew - (3 * z**4 + 7 * z**2 - 16) / (810 * shape))
    lower = z < 0
    x = np.empty_like(z)
    x[lower] = special.gammaincinv(shape, special.ndtr(z[lower]))
    x[~lower] = special.gammainccinv(shape, special.ndtr(-z[~lower]))
    series = (special.log_ndtr(z) + special.gammaln(shape + 1)) / shape
    return np.where(series < _TINY_LOG, series, np.log(x))


def _beta_logit(z: _Floats, alpha: float, beta: float) -> _Floats:
    """Return the logit of the beta variate x whose normal score is z.

    It works out whichever of x and 1 - x is the smaller, since that one keeps its digits.
    """
    from scipy import special

    def logit_below_half(z: _Floats, a: float, b: float) -> _Floats:
        x = np.where(
            z < 0,
            special.betaincinv(a, b, special.ndtr(z)),
            special.betainccinv(a, b, special.ndtr(-z)),
        )
        series = (special.log_ndtr(z) + np.log(a) + special.betaln(a, b)) / a
        if a < _TINY_SHAPE or (a < _SMALL_SHAPE and b > 1 / _SMALL_SHAPE):
            # The terms above cancel to noise. A derivative at the midpoint stands for their difference.
            series = (
                special.log_ndtr(z) / a + special.digamma(1 + a / 2) - special.digamma(b + a / 2)
            )
        return np.where(series < _TINY_LOG, series, special.logit(x))

    # SciPy's inverse goes wrong where a shape is exactly 1000.
    alpha, beta = (math.nextafter(s, math.inf) if s == 1000 else s for s in (alpha, beta))

    lower = np.where(
        z < 0,
        special.ndtr(z) < special.betainc(alpha, beta, 0.5),
        special.ndtr(-z) > special.betaincc(alpha, beta, 0.5),
    )
    logit = np.empty_like(z)
    logit[lower] = logit_below_half(z[lower], alpha, beta)
    logit[~lower] = -logit_below_half(-z[~lower], beta, alpha)
    return logit
