"""Whether a series converges, decided from its terms before anything is summed.

An accelerator would assign a value to a divergent series as readily as to a convergent one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from flint import arb_mat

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
    pattern = {flips(a, b) for a, b in pairwise(window)}
    if len(pattern) > 1:
        return Tail("open")
    alternates = pattern.pop()
    places = [count - 1 - k * (count // 8) for k in range(5)]
    steps = [1 / (n + 1) for n in places]
    rates = [log_size(terms[n + 1] / terms[n]) for n in places]
    rate, rate_doubt = _extrapolated(steps, rates)
    powers = [r / math.log1p(h) for r, h in zip(rates, steps, strict=True)]
    exponent, exponent_doubt = _extrapolated(steps, powers)
    factorial_power = _factorial_power(steps, rates)
    fate: Fate = "open"
    if abs(rate) < 2e-5 and exponent_doubt < 2e-3:
        fate = _by_exponent(exponent, 0.02, alternates, exact=False)
        if fate == "open" and exponent_doubt < 1e-4 and abs(exponent - round(exponent)) < 1e-3:
            fate = "diverges"
    elif abs(rate) > 2e-5 and rate_doubt < 1e-6 and abs(factorial_power) < 1e-4:
        fate = "converges" if rate < 0 else "diverges" if min(rates) > 0 else "open"
    elif abs(rate) < 0.01:
        # A factor log(n)^m adds m/log(n) to the exponent, and that dies away very slowly.
        drift = 4 * (powers[0] - powers[-1]) * math.log2(count / 2)
        fates = {
            _by_exponent(p, 0.2, alternates, exact=False)
            for p in (exponent, powers[0], min(exponent, powers[0] + drift))
        }
        fate = fates.pop() if len(fates) == 1 and exponent_doubt < 0.1 else "open"
    elif min(*rates, rate) > 0 and factorial_power > -0.002:
        fate = "diverges"
    elif max(rates[0], rate) < 0 and factorial_power < 0.02:
        fate = "converges"
    return Tail(fate, alternates)


def _factorial_power(steps: Sequence[float], rates: Sequence[float]) -> float:
    """The g for which the terms behave like (n!)^g, which outweighs everything else in the end."""
    scaled = [step / steps[0] for step in steps]
    model = arb_mat([[-math.log(h), 1, h, h**2, h**3] for h in scaled])
    return float(model.solve(arb_mat([[rate] for rate in rates]))[0, 0])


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
