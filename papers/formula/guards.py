"""SymPy works constants out as it builds an expression. These refuse the ones that never end."""

from collections.abc import Callable, Sequence

import sympy as sp

from ...derivations.errors import InputError
from .limits import LARGEST_EXPONENT
from .tree import Node

_LONGEST_CONSTANT = 200_000  # bits
_WORTH_EXPANDING = 30
_TAME = (sp.log, sp.sqrt, sp.Abs, sp.sign, sp.Min, sp.Max, sp.atan, sp.erf, sp.erfc)


def may_be_huge(formula: Node) -> bool:
    """Whether building the formula could meet a guard. It is cheap to ask, and seldom true."""
    for _, node in formula.walk():
        if node.kind == "number" and not float(node.text) <= 100:
            return True
        if node.kind in ("pow", "call") and node.children:
            parts = [part for _, part in node.children[-1].walk()]
            constant = not any(part.kind == "name" for part in parts)
            if constant and any(part.kind in ("pow", "call", "mul") for part in parts):
                return True
    return False


def _too_large(value: sp.Expr) -> bool:
    if not value.is_number or value.is_infinite or value is sp.nan:
        return False
    size = abs(value if value.is_Rational else value.evalf(5))
    return bool(size.is_comparable and size > LARGEST_EXPONENT)


def guarded_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    constant = exponent.as_independent(*exponent.free_symbols, as_Add=True)[0]
    if _too_large(constant):
        raise InputError(f"an exponent may be at most {LARGEST_EXPONENT:,}")
    if constant.is_Rational:
        for factor in sp.Mul.make_args(base):
            inner, times = factor.as_base_exp()
            if _too_large(times * constant):
                raise InputError(f"an exponent may be at most {LARGEST_EXPONENT:,}")
            bits = (abs(inner.p) * inner.q).bit_length() if inner.is_Rational else 0
            if bits * abs(constant) > _LONGEST_CONSTANT:
                raise InputError("this constant has too many digits")
    return base**exponent


def guarded_call(function: Callable[..., sp.Expr], arguments: Sequence[sp.Expr]) -> sp.Expr:
    if function in _TAME:
        return function(*arguments)
    if function is sp.exp:
        terms = sp.Add.make_args(arguments[0])
        powers = [term.as_coeff_Mul()[0] for term in terms if term.has(sp.log)]
        arguments_to_check = [*terms, *powers]
    else:
        arguments_to_check = list(arguments)
    if any(map(_too_large, arguments_to_check)):
        raise InputError(
            f"a constant argument of this function may be at most {LARGEST_EXPONENT:,}"
        )
    if any(a.is_Rational and abs(a) > _WORTH_EXPANDING for a in arguments) and len(arguments) > 1:
        return function(*arguments, evaluate=False)
    return function(*arguments)
