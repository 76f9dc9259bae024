"""Whether a series converges, decided from its terms before anything is summed.

An accelerator would assign a value to a divergent series as readily as to a convergent one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from .balls import Ball, accurate_bits, log_size
from .outcomes import NoValue, OutOfWork

Fate = Literal["ends", "converges", "diverges", "open"]

_FAR_INDICES = (2**20, 2**32, 2**44)


@dataclass(frozen=True)
class Tail:
    fate: Fate
    alternates: bool | None = None


def flips(term: Ball, following: Ball) -> bool:
    return bool((following / term).real < 0)


def from_far_terms(term: Callable[[int], Ball]) -> Tail:
    """For terms in closed form, which can be evaluated at an index of 2^44 as easily as at 4."""
    try:
        values = [term(index) for index in _FAR_INDICES]
        following = term(_FAR_INDICES[-1] + 1)
    except OutOfWork:
        raise
    except NoValue:
        return Tail("open")
    if all(value.is_zero() for value in (*values, following)):
        return Tail("ends")
    if not all(value.is_finite() for value in (*values, following)):
        return Tail("open")
    if max(log_size(values[-1]), log_size(following)) < -1e5:
        return Tail("converges")
    if min(accurate_bits(value) for value in (*values, following)) < 20:
        return Tail("open")
    alternates = flips(values[-1], following)
    first, second, third = map(log_size, values)
    early, late = (change / math.log(2**12) for change in (second - first, third - second))
    # A pure power gives the same exponent twice. A logarithm shifts it by about 0.04.
    margin = 1e-6 if abs(early - late) < 1e-4 else 0.2
    return Tail(_by_exponent(late, margin, alternates, exact=margin < 0.2), alternates)


def _by_exponent(exponent: float, margin: float, alternates: bool, exact: bool) -> Fate:
    """The fate of terms that behave like n^exponent."""
    critical = 0 if alternates else -1
    if exponent < critical - margin:
        return "converges"
    return "diverges" if exact or exponent > critical + margin else "open"


def from_first_terms(terms: Sequence[Ball]) -> Tail:
    """For costly terms: extrapolate log |a(n+1)/a(n)| = log(ratio) + exponent/n + ..."""
    count = len(terms) - 1
    window = terms[count // 2 :]
    if count < 15 or min(map(accurate_bits, window)) < 16:
        return Tail("open")
    pattern = {flips(a, b) for a, b in zip(window, window[1:], strict=False)}
    if len(pattern) > 1:
        return Tail("open")
    alternates = pattern.pop()
    places = [count - 1 - k * (count // 8) for k in range(5)]
    steps = [1 / (n + 1) for n in places]
    rates = [log_size(terms[n + 1] / terms[n]) for n in places]
    rate, rate_doubt = _extrapolated(steps, rates)
    powers = [r / math.log1p(h) for r, h in zip(rates, steps, strict=True)]
    exponent, exponent_doubt = _extrapolated(steps, powers)
    fate: Fate = "open"
    if abs(rate) < 1e-3 and exponent_doubt < 2e-3 and abs(rate) < 2e-5:
        fate = _by_exponent(exponent, 0.02, alternates, exact=False)
        if fate == "open" and exponent_doubt < 1e-4 and abs(exponent - round(exponent)) < 1e-3:
            fate = "diverges"
    elif abs(rate) > max(30 * rate_doubt, 2e-5) and (abs(rate) > 5e-3 or rate_doubt < 1e-6):
        fate = "converges" if rate < 0 else "diverges" if min(rates) > 0 else "open"
    elif abs(rate) < 5e-3 and exponent_doubt < 0.1:
        fates = {_by_exponent(p, 0.4, alternates, exact=False) for p in (exponent, powers[0])}
        fate = fates.pop() if len(fates) == 1 else "open"
    elif rates == sorted(rates, reverse=True) and rates[-1] > 0:
        fate = "diverges"  # growing ever faster, like n!
    elif rates == sorted(rates) and rates[0] < -0.1:
        fate = "converges"  # falling ever faster, like 1/n!
    return Tail(fate, alternates)


def _extrapolated(steps: Sequence[float], values: Sequence[float]) -> tuple[float, float]:
    """Neville's value at step 0, and its change from the order before."""
    column, before = list(values), values[0]
    for order in range(1, len(steps)):
        before = column[0]
        column = [
            (steps[i + order] * column[i] - steps[i] * column[i + 1])
            / (steps[i + order] - steps[i])
            for i in range(len(column) - 1)
        ]
    return column[0], abs(column[0] - before)
