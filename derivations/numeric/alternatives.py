"""Second routes for the forms that cancel: 1 - u and log u for u near 1.

More precision would also do, but a deep tail can need millions of bits.
"""

import sympy as sp

from ..functions import Phi, betainc, betainc_regularized


class ExpMinusOne(sp.Function):
    """exp(z) - 1, inert so that SymPy leaves it alone."""


class LogOnePlus(sp.Function):
    """log(1 + z), inert likewise."""


class ReflectedBeta(sp.Function):
    """I_z(a, b) under another name, so that a reflection is not reflected back."""


def has_alternative(expression: sp.Expr) -> bool:
    if expression.is_Add:
        return len(expression.args) == 2 and expression.args[0] in (1, -1)
    return isinstance(expression, sp.log | betainc | betainc_regularized)


def alternative(expression: sp.Expr) -> sp.Expr | None:
    """The same value by a route that keeps its digits where the plain one loses them."""
    if isinstance(expression, sp.log):
        excess = _minus_one(expression.args[0])
        return None if excess is None else LogOnePlus(excess)
    if isinstance(expression, betainc | betainc_regularized):
        a, b, z = expression.args
        whole = sp.beta(a, b) if isinstance(expression, betainc) else 1
        return whole * (1 - ReflectedBeta(b, a, 1 - z))
    one, rest = expression.args
    excess = _minus_one(-one * rest)
    return None if excess is None else -one * excess


def _minus_one(value: sp.Expr) -> sp.Expr | None:
    if isinstance(value, sp.exp):
        return ExpMinusOne(value.args[0])
    if value.is_Pow:
        return ExpMinusOne(value.exp * sp.log(value.base, evaluate=False))
    if value.is_Add and value.args[0] == 1:
        return sp.Add(*value.args[1:])
    if isinstance(value, betainc_regularized):
        a, b, z = value.args
        return -ReflectedBeta(b, a, 1 - z)
    if isinstance(value, Phi):
        return -Phi(-value.args[0])
    if isinstance(value, sp.erf):
        return -sp.erfc(value.args[0])
    if value.is_Mul:
        for factor in value.args:
            if isinstance(factor, sp.lowergamma) and value == factor / sp.gamma(factor.args[0]):
                return -sp.uppergamma(*factor.args) / sp.gamma(factor.args[0])
    return None
