"""Special functions in the shapes that papers use. Each class has its formula-language name.

A derivative in a shape argument stays a `Derivative`: none has a useful closed form.
"""

from typing import Any

import sympy as sp
from sympy.core.function import ArgumentIndexError


class _RealFunction(sp.Function):
    """A real function with a closed derivative in its last argument only."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            raise ArgumentIndexError(self, argindex)
        return self.slope()

    def slope(self) -> sp.Expr:
        raise NotImplementedError

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> None:
        # SymPy would look the name up in mpmath, whose arguments mean something else.
        return None

    def _printed(self, printer: Any) -> list[str]:
        return [printer._print(argument) for argument in self.args]


class betainc(_RealFunction):
    """B_z(a, b), the integral of w^(a-1) (1-w)^(b-1) from 0 to z."""

    nargs = 3

    def slope(self) -> sp.Expr:
        a, b, z = self.args
        return z ** (a - 1) * (1 - z) ** (b - 1)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, z = self._printed(printer)
        return _raised(rf"B_{{{z}}}\left({a}, {b}\right)", exp)


class betainc_regularized(_RealFunction):
    """I_z(a, b), the cdf of the beta law."""

    nargs = 3

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if z in (0, 1):
            return z
        if b == 1:
            return z**a
        return 1 - (1 - z) ** b if a == 1 else None

    def slope(self) -> sp.Expr:
        a, b, z = self.args
        return z ** (a - 1) * (1 - z) ** (b - 1) / sp.beta(a, b)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, z = self._printed(printer)
        return _raised(rf"I_{{{z}}}\left({a}, {b}\right)", exp)


class betaincinv(_RealFunction):
    """The z at which I_z(a, b) = u."""

    nargs = 3

    def slope(self) -> sp.Expr:
        a, b, _ = self.args
        return sp.beta(a, b) * self ** (1 - a) * (1 - self) ** (1 - b)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, u = self._printed(printer)
        return _raised(rf"I^{{-1}}_{{{u}}}\left({a}, {b}\right)", exp)


class gammaincinv(_RealFunction):
    """The z at which lowergamma(s, z)/gamma(s) = u."""

    nargs = 2

    def slope(self) -> sp.Expr:
        s, _ = self.args
        return sp.gamma(s) * self ** (1 - s) * sp.exp(self)


class Phi(_RealFunction):
    """The standard normal cdf."""

    nargs = 1

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        return {sp.S.Zero: sp.S.Half, sp.oo: sp.S.One, -sp.oo: sp.S.Zero}.get(z)

    def slope(self) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)

    def _eval_is_positive(self) -> bool:
        return True

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\Phi\left({self._printed(printer)[0]}\right)", exp)


class Phi_inverse(_RealFunction):
    """The standard normal quantile."""

    nargs = 1

    @classmethod
    def eval(cls, u: sp.Expr) -> sp.Expr | None:
        return sp.S.Zero if u == sp.S.Half else None

    def slope(self) -> sp.Expr:
        return sp.sqrt(2 * sp.pi) * sp.exp(self**2 / 2)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\Phi^{{-1}}\left({self._printed(printer)[0]}\right)", exp)


def _raised(latex: str, exponent: str | None) -> str:
    return latex if exponent is None else rf"\left({latex}\right)^{{{exponent}}}"


def from_sympy_functions(expression: sp.Expr) -> sp.Expr:
    """Rewrite SymPy's four-argument incomplete betas in the three-argument forms."""
    for theirs, ours in ((sp.betainc, betainc), (sp.betainc_regularized, betainc_regularized)):
        for call in expression.atoms(theirs):
            a, b, start, end = call.args
            before = 0 if start == 0 else ours(a, b, start)
            expression = expression.xreplace({call: ours(a, b, end) - before})
    return expression


class _LowerGamma(_RealFunction):
    def slope(self) -> sp.Expr:
        s, z = self.args
        return z ** (s - 1) * sp.exp(-z)


class _UpperGamma(_LowerGamma):
    def slope(self) -> sp.Expr:
        return -super().slope()


def differentiate(expression: sp.Expr, *variables: sp.Symbol) -> sp.Expr:
    """Like `diff`, but an incomplete gamma's derivative in its order is left unevaluated.

    SymPy would write it as a Meijer G function, which is slow to evaluate and hard to read.
    """
    if not expression.has(sp.lowergamma, sp.uppergamma):
        return expression.diff(*variables)
    inert = expression.replace(sp.lowergamma, _LowerGamma).replace(sp.uppergamma, _UpperGamma)
    result = inert.diff(*variables)
    return result.replace(_LowerGamma, sp.lowergamma).replace(_UpperGamma, sp.uppergamma)
