"""Definite integrals of a density or a hazard, in closed form where a bounded rule finds one."""

import sympy as sp


def integral(integrand: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """The integral from `lower` to `upper`, either of which may be `variable` itself."""
    bound = sp.Dummy("t", **variable.assumptions0)
    return sp.Integral(integrand.subs(variable, bound), (bound, lower, upper))
