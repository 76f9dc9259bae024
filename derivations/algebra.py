"""Targeted rewrites that keep derived formulas short. None of them searches."""

import sympy as sp

from .functions import Phi, betainc_regularized


def complement(probability: sp.Expr) -> sp.Expr:
    """1 - probability, through the function's own reflection where it has one."""
    if isinstance(probability, betainc_regularized):
        a, b, z = probability.args
        return betainc_regularized(b, a, complement(z))
    if isinstance(probability, Phi):
        return Phi(-probability.args[0])
    return 1 - probability


def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, with like powers merged."""
    return sp.powsimp(expression.diff(variable), combine="exp")


def logarithm(expression: sp.Expr) -> sp.Expr:
    """The log of a positive expression, spread over its factors where that is valid."""
    return sp.expand_log(sp.log(expression))
