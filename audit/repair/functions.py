"""The formula language's functions on arrays of floats, and the inverses of some."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

Array = Any  # a NumPy array or scalar, real or complex


def _gamma(z: Array) -> Array:
    """Infinite at a pole, so that a term divided by it is zero."""
    return 1 / special.rgamma(z)


def _binomial(top: Array, count: Array) -> Array:
    negative_whole = (top < 0) & (top == np.round(top))
    if not np.any(negative_whole):
        return special.binom(top, count)
    reflected = (-1.0) ** count * special.binom(count - top - 1, count)
    return np.where(negative_whole, reflected, special.binom(top, count))


def _zeta(s: Array, shift: Array = 1.0) -> Array:
    """SciPy takes a step for each unit that the shift lies below zero."""
    return special.zeta(s, np.where(shift > -100, shift, -1))


def _polygamma(order: Array, z: Array) -> Array:
    higher = (-1.0) ** (order + 1) * _gamma(order + 1) * _zeta(order + 1, z)
    return np.where(order == 0, special.digamma(z), higher)


def _lambert(z: Array, branch: Array = 0) -> Array:
    value = np.where(branch == 0, special.lambertw(z), special.lambertw(z, -1))
    return np.where((abs(value.imag) < 1e-12) & np.isin(branch, (0, -1)), value.real, np.nan)


def _upper_gamma(s: Array, z: Array) -> Array:
    return np.where(s == 0, special.exp1(z), special.gammaincc(s, z) * _gamma(s))


ON_FLOATS: dict[str, Callable[..., Array]] = {
    **{word: getattr(np, word) for word in ("exp", "sqrt", "sign", "floor")},
    **{word: getattr(np, word) for word in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{word}": getattr(np, f"arc{word}") for word in ("sin", "cos", "tan")},
    **{f"a{word}": getattr(np, f"arc{word}") for word in ("sinh", "cosh", "tanh")},
    **{word: getattr(special, word) for word in ("erf", "erfc", "erfinv", "erfcinv", "digamma")},
    **{word: getattr(special, word) for word in ("beta", "betaincinv", "gammaincinv")},
    "zeta": _zeta,
    "log": lambda z, base=np.e: np.log(z) / np.log(base),
    "cot": lambda z: 1 / np.tan(z),
    "sec": lambda z: 1 / np.cos(z),
    "csc": lambda z: 1 / np.sin(z),
    "coth": lambda z: 1 / np.tanh(z),
    "sech": lambda z: 1 / np.cosh(z),
    "Abs": np.abs,
    "ceiling": np.ceil,
    "Min": lambda *values: reduce(np.minimum, values),
    "Max": lambda *values: reduce(np.maximum, values),
    "Phi": special.ndtr,
    "Phi_inverse": special.ndtri,
    "gamma": _gamma,
    "factorial": lambda z: _gamma(z + 1),
    "loggamma": special.gammaln,
    "trigamma": lambda z: _zeta(2, z),
    "polygamma": _polygamma,
    "binomial": _binomial,
    "rf": special.poch,
    "lowergamma": lambda s, z: special.gammainc(s, z) * _gamma(s),
    "uppergamma": _upper_gamma,
    "betainc": lambda a, b, z: special.betainc(a, b, z) * special.beta(a, b),
    "betainc_regularized": special.betainc,
    "besselk": special.kv,
    "besseli": special.iv,
    "Ei": special.expi,
    "LambertW": _lambert,
}

_MUTUAL = (
    ("exp", "log"),
    ("erf", "erfinv"),
    ("erfc", "erfcinv"),
    ("Phi", "Phi_inverse"),
    *((word, f"a{word}") for word in ("sin", "cos", "tan", "sinh", "cosh", "tanh")),
)
INVERSES: dict[str, Callable[[Array], Array]] = {
    **{one: ON_FLOATS[other] for pair in _MUTUAL for one, other in (pair, pair[::-1])},
    "sqrt": np.square,
}
