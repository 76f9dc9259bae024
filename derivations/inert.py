"""Sums and integrals that are evaluated only on request.

SymPy evaluates one without free symbols just to sort it or find its sign, which can take hours.
"""

import math

import sympy as sp


class Sum(sp.Sum):
    is_number = False

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return sp.Sum(*self.args).evalf(_digits(prec))


class Integral(sp.Integral):
    is_number = False

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return sp.Integral(*self.args).evalf(_digits(prec))


def _digits(bits: int) -> int:
    return math.ceil(bits * math.log10(2))
