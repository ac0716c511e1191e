"""The log likelihood ratio of a window with ``c`` cases and ``e`` expected, out of ``total``.

``rate`` is the overall share of people who are cases in the binomial model, and 0 in the Poisson
model, which is its limit. ``sign`` is 1 to look for high rates, -1 for low ones and 0 for both.
"""

from math import log

from .._compiling import compiled


@compiled
def _divergence(c: float, e: float, total: float) -> float:
    inside = c * log(c / e) if c > 0 and e > 0 else 0.0
    if c < total and e < total:
        return inside + (total - c) * log((total - c) / (total - e))
    return inside


@compiled
def llr(c: float, e: float, total: float, rate: float, sign: int) -> float:
    """Give the ratio, or 0 on the wrong side and where the difference is only rounding error."""
    if (sign * (c - e) if sign else abs(c - e)) <= 1e-11 * total:
        return 0.0
    value = _divergence(c, e, total)
    if rate > 0:
        value += _divergence(e / rate - c, e / rate - e, total / rate - total)
    return value


@compiled
def may_beat(c: float, e: float, total: float, rate: float, sign: int, best: float) -> bool:
    """Rule out, with no logarithm, nearly every window whose ratio is at most ``best``."""
    excess, rest = c - e, total - e
    if sign * excess < 0 or total * excess * excess <= best * (1 - rate) * e * rest:
        return False
    # ln x <= (x - 1)(x + 5) / (4x + 2) for every x > 0.
    left = total - c
    bound = excess * (
        c * (c + 5 * e) / (e * (4 * c + 2 * e))
        - left * (left + 5 * rest) / (rest * (4 * left + 2 * rest))
    )
    if rate > 0:
        bound += rate * total * excess * excess / ((1 - rate) * e * rest)
    return bound > best


@compiled
def score(c: float, e: float, total: float, rate: float, sign: int, min_cases: float) -> float:
    """Give the ratio of a window that may be a cluster, and 0 for an excess of too few cases."""
    return 0.0 if e < c < min_cases else llr(c, e, total, rate, sign)
