"""Baseline laws. Each takes symbols, numbers or formulas for its parameters."""

import sympy as sp

from ..density import Density
from ..functions import Phi
from ..generators import argument_ranges, power_transform
from ..ranges import POSITIVE, REAL

x = POSITIVE.symbol("x")


def _lifetime(cdf: sp.Expr, *arguments: sp.Expr) -> Density:
    ranges = argument_ranges(dict.fromkeys(arguments, POSITIVE))
    return Density(cdf=cdf, parameters=ranges, check=False)


def exponential(rate: sp.Expr) -> Density:
    return _lifetime(1 - sp.exp(-rate * x), rate)


def weibull(shape: sp.Expr, scale: sp.Expr) -> Density:
    return _lifetime(1 - sp.exp(-((x / scale) ** shape)), shape, scale)


def gamma(shape: sp.Expr, scale: sp.Expr) -> Density:
    return _lifetime(sp.lowergamma(shape, x / scale) / sp.gamma(shape), shape, scale)


def lognormal(mu: sp.Expr, sigma: sp.Expr) -> Density:
    ranges = argument_ranges({mu: REAL, sigma: POSITIVE})
    return Density(cdf=Phi((sp.log(x) - mu) / sigma), parameters=ranges, check=False)


def log_logistic(shape: sp.Expr, scale: sp.Expr) -> Density:
    return _lifetime(1 - 1 / (1 + (x / scale) ** shape), shape, scale)


def erlang_truncated_exponential(alpha: sp.Expr, theta: sp.Expr) -> Density:
    return _lifetime(1 - sp.exp(-alpha * (1 - sp.exp(-theta)) * x), alpha, theta)


def flexible_weibull(alpha: sp.Expr, beta: sp.Expr) -> Density:
    return _lifetime(1 - sp.exp(-sp.exp(alpha * x - beta / x)), alpha, beta)


def lindley(beta: sp.Expr) -> Density:
    return _lifetime(1 - (1 + beta * x / (beta + 1)) * sp.exp(-beta * x), beta)


def power_lindley(alpha: sp.Expr, beta: sp.Expr) -> Density:
    return power_transform(lindley(beta), alpha)
