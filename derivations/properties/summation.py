"""The value of a derived formula, whose sums may be nested too deeply to accelerate."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy as sp

from ..expansion.layout import ended
from ..numeric import Estimate, NoValue, Number, Undefined, Unsettled, evaluate
from ..sampling import Point

_ACCELERATED_WORK = 100_000
_LENGTHS = (5, 10, 18, 30, 50)
# Partial sums cancel heavily, and the evaluator's precision follows the digits that it is asked.
_PARTIAL_DIGITS = 25
_LEAST_DIGITS = 4

Values = tuple[tuple[str, Number], ...]


def value_at(
    formula: sp.Expr, point: Point, digits: int, work: int, samples: Sequence[Sequence[Fraction]]
) -> Estimate:
    """Each sum is evaluated apart and remembered: the variance repeats the sum of the mean."""
    values: dict[str, Number] = dict(point)
    exact = {s: sp.Rational(point[s.name]) for s in formula.free_symbols if s.name in point}
    formula = ended(formula, exact)
    while totals := _innermost_closed_sums(formula, values):
        for total in totals:
            at = tuple((s.name, values[s.name]) for s in sorted(total.free_symbols, key=str))
            value = _remembered_sum(total, at, digits, work)
            if isinstance(value, NoValue):
                raise value
            real, imaginary = (sp.Symbol(f"{p} {len(values)}", real=True) for p in ("re", "im"))
            values |= {real.name: value.real, imaginary.name: value.imag}
            formula = formula.xreplace({total: real + sp.I * imaginary if value.imag else real})
    return evaluate(formula, values, digits=digits, samples=samples, work=work)


def _innermost_closed_sums(formula: sp.Expr, values: dict[str, Number]) -> list[sp.Sum]:
    closed = [t for t in formula.atoms(sp.Sum) if all(s.name in values for s in t.free_symbols)]
    return list(sp.ordered(t for t in closed if not t.function.atoms(sp.Sum) & set(closed)))


@lru_cache(maxsize=512)
def _remembered_sum(
    total: sp.Sum, at: Values, digits: int, work: int
) -> mpmath.mpf | mpmath.mpc | NoValue:
    try:
        estimate = evaluate(total, dict(at), digits=digits, work=_ACCELERATED_WORK)
        if estimate.digits >= digits - 1 or estimate.error < 10.0 ** (-2 * digits):
            return estimate.value
    except Undefined as fault:
        return fault
    except Unsettled:
        pass
    try:
        return _by_partial_sums(total, at, work - _ACCELERATED_WORK)
    except NoValue as failure:
        return failure


def _by_partial_sums(total: sp.Sum, at: Values, work: int) -> mpmath.mpf | mpmath.mpc:
    """Ever longer partial sums, until they stop moving or the next would cost too much."""
    previous, change = None, mpmath.inf
    for length in _LENGTHS:
        if work <= 0:
            break
        try:
            partial = evaluate(
                _truncated(total, length), dict(at), digits=_PARTIAL_DIGITS, work=work
            )
        except Unsettled:
            break
        if previous is not None:
            change = abs(partial.value - previous) / (abs(partial.value) or 1)
        previous, work = partial.value, work - partial.work
        if change < 1e-6 or work < 1.5 * partial.work:
            break
    if previous is None or change > 10.0**-_LEAST_DIGITS:
        raise Unsettled("the partial sums did not settle")
    return previous


def _truncated(total: sp.Sum, length: int) -> sp.Expr:
    """Each endless sum stops `length` terms after the place where its terms start to fall."""

    def cut(loop: sp.Sum) -> sp.Sum:
        limits = []
        inner = {limit[0] for nested in loop.function.atoms(sp.Sum) for limit in nested.limits}
        for index, first, last in loop.limits:
            inner.add(index)
            end = _peak(loop.function, index, inner) + length if last == sp.oo else last
            limits.append((index, first, end))
        return sp.Sum(loop.function, *limits)

    return total.replace(lambda part: isinstance(part, sp.Sum), cut)


def _peak(summand: sp.Expr, index: sp.Symbol, inner: set[sp.Symbol]) -> sp.Expr:
    tops = [call.args[0] for call in summand.atoms(sp.binomial) if call.args[1] == index]
    sizes = [top.subs(index, 0) for top in tops]
    if summand.has(sp.factorial(index)):
        powers = [f for f in sp.Mul.make_args(summand) if f.is_Pow and f.exp.diff(index) == 1]
        sizes.append(3 * sp.Mul(*(power.base for power in powers)))
    sizes = [size for size in sizes if not size.has(*inner)]
    # The offset keeps a whole number that is known only as a ball away from a step of the floor.
    return sp.floor(sp.Add(*(sp.Abs(size, evaluate=False) for size in sizes), sp.Rational(1, 77)))
