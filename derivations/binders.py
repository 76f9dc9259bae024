"""Expressions that bind a variable and that SymPy lacks: roots, maxima, sums over a sample."""

from typing import Any

import sympy as sp

SAMPLE_SIZE = sp.Symbol("n", integer=True, positive=True)


class Outcome(sp.Dummy):
    """The variable of a quantity's defining integral, as opposed to that of a printed one."""


class Binder(sp.Function):
    """A function whose first argument is a one-variable `Lambda`."""

    is_number = False

    @classmethod
    def over(cls, body: sp.Expr, variable: sp.Symbol, *rest: sp.Expr | int) -> sp.Expr:
        """Bind `variable` in `body`. A fresh symbol stands in, so substitution cannot capture."""
        bound = sp.Dummy(variable.name, **variable.assumptions0)
        return cls(sp.Lambda(bound, sp.sympify(body).subs(variable, bound)), *rest)

    @property
    def variable(self) -> sp.Symbol:
        return self.args[0].variables[0]

    @property
    def body(self) -> sp.Expr:
        return self.args[0].expr

    def _eval_is_commutative(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = type(self).__name__.lower()
        body, variable = printer._print(self.body), printer._print(self.variable)
        text = rf"\operatorname{{{name}}}_{{{variable}}}\left({body}\right)"
        return text if exp is None else rf"{text}^{{{exp}}}"


class Root(Binder):
    """Root(f, lower, upper): where f changes sign in the interval."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return (-self.body.diff(symbol) / self.body.diff(self.variable)).subs(self.variable, self)


class ArgMax(Binder):
    """ArgMax(f, lower, upper): where f is largest; an end of the interval if it rises to it."""


class PeakCount(Binder):
    """PeakCount(f, lower, upper): the number of local maxima of f, the ends included."""


class SampleSum(Binder):
    """SampleSum(f, k): the sum of f over the observations of sample k, which is 0 or 1."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = self.body.diff(symbol)
        return sp.S.Zero if slope == 0 else self.func(sp.Lambda(self.variable, slope), self.args[1])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer._print(self.body.subs(self.variable, sp.Symbol("x_i")))
        text = rf"\sum_{{i=1}}^{{n}} \left({body}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class SampleProduct(Binder):
    """SampleProduct(f, k): the product of f over the observations of sample k."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        log_slope = sp.Lambda(self.variable, self.body.diff(symbol) / self.body)
        return self * SampleSum(log_slope, self.args[1])
