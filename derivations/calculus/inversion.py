"""The quantile function, closed where the structure of the cdf inverts."""

from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy as sp

from ..binders import Root
from ..density import Density
from ..numeric import NoValue, evaluate
from ..sampling import Point, ends_at, parameter_points
from .solving import solutions
from .trial_points import place_in, special_points

_U = sp.Dummy("_u", positive=True)
_PROBABILITIES = (Fraction(3, 100), Fraction(41, 100), Fraction(93, 100))
_POINTS = 12
_DIGITS = 60
_TOLERANCE = 1e-12


def quantile(density: Density, probability: sp.Expr) -> sp.Expr:
    """The x at which the cdf is `probability`: a closed form, or else a `Root`."""
    closed = _closed_quantile(density)
    if closed is not None:
        return closed.xreplace({_U: sp.sympify(probability, strict=True)})
    support = density.support
    return Root.over(density.cdf - probability, density.x, support.lower, support.upper)


@lru_cache(maxsize=64)
def _closed_quantile(density: Density) -> sp.Expr | None:
    if density.cdf.has(sp.Integral, sp.Sum):
        return None
    domain = density.domain.assuming(1 - _U)
    candidates = solutions(density.cdf, _U, domain)
    return next((each for each in candidates if _inverts(each, density)), None)


def _inverts(candidate: sp.Expr, density: Density) -> bool:
    """Whether it gives each probability back, at typical and at special parameters.

    A wrong branch is wrong on a whole region of the parameters, so spread points find it.
    """
    typical = parameter_points(density.ranges, _POINTS)
    special = [p for p in special_points(density.ranges) if _defines_a_law(density, p)]
    try:
        return all(
            _gives_back(candidate, density, point, probability)
            for point in (*typical, *special)
            for probability in _PROBABILITIES
        )
    except NoValue:
        return False


def _defines_a_law(density: Density, point: Point) -> bool:
    try:
        x = place_in(density.support, point, Fraction(2, 5))
        return bool(evaluate(density.pdf, {**point, "x": x}).value > 0)
    except NoValue:
        return False


def _gives_back(candidate: sp.Expr, density: Density, point: Point, probability: Fraction) -> bool:
    x = evaluate(candidate, {**point, _U.name: probability}, digits=_DIGITS).value
    lower, upper = ends_at(density.support, point)
    if isinstance(x, mpmath.mpc) or not float(lower) <= float(x) <= float(upper):
        return False
    back = evaluate(density.cdf, {**point, "x": sp.Float(x, _DIGITS)})
    return abs(float(back) - probability) < _TOLERANCE
