"""A formula against its quantity's definition, by number. What is not confirmed is not shown."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy as sp

from ..binders import SampleSum
from ..density import Density
from ..numeric import Estimate, NoValue, Undefined, evaluate
from ..sampling import Point, spread_points
from .points import BROKEN_ORDER, ROUGH, SMOOTH, WHOLE, check_point, shown
from .requests import Variable
from .results import Check

LEAST_DIGITS = 5
_DIGITS = 8
_CLOSED_DIGITS = 15
_WORK = 2_000_000
_SPARE_WORK = 100_000
_SAMPLE = (0.2, 0.5, 0.9)


class Unconfirmed(Exception):
    """The formula disagrees with the definition, or could not be compared with it."""


def checked(
    density: Density,
    variables: Sequence[Variable],
    formula: sp.Expr,
    definition: sp.Expr,
    conditions: Sequence[sp.Basic],
) -> tuple[Check, ...]:
    """The checks that passed. Raises `Unconfirmed`.

    A series must agree at whole shapes and at shapes that are not whole. Harder points, where a
    series may be too slow to sum, count only if they give an answer.
    """
    shapes = {symbol for top, _ in _binomials(formula) for symbol in top.free_symbols}
    required = [WHOLE, SMOOTH] if shapes & set(density.parameters) else [SMOOTH]
    harder = [ROUGH, BROKEN_ORDER] if shapes & {v.symbol for v in variables} else [ROUGH]
    checks: list[Check] = []
    for style in (*required, *harder):
        point = check_point(density, variables, style, shapes, conditions)
        work = _WORK if style in required else _SPARE_WORK
        check = None if point is None else _compared(density, formula, definition, point, work)
        if check is None and style in required:
            raise Unconfirmed("could not be confirmed by number")
        if check is not None and check not in checks:
            checks.append(check)
    return tuple(checks)


def _compared(
    density: Density, formula: sp.Expr, definition: sp.Expr, point: Point, work: int
) -> Check | None:
    """None if the point tells nothing either way."""
    digits = _DIGITS if formula.has(sp.Sum) else _CLOSED_DIGITS
    try:
        samples = [spread_points(density, point, _SAMPLE)] if definition.has(SampleSum) else []
        true = evaluate(definition, point, digits=digits + 2, samples=samples, work=_WORK)
    except NoValue:
        return None
    try:
        found = _value(formula, point, digits, samples, work)
    except Undefined as fault:
        raise Unconfirmed(f"{fault.how} at a test point") from None
    except NoValue:
        return None
    gap = 0 if found.value == true.value else abs(found.value - true.value)
    scale = 1 if true.ball.contains(0) or mpmath.isinf(true.value) else abs(true.value)
    agreed = int(min(digits, max(0, -mpmath.log10(gap / scale))))
    if agreed >= LEAST_DIGITS:
        values = (0 if each.ball.contains(0) else each.value for each in (found, true))
        value, reference = (mpmath.nstr(each, agreed + 1) for each in values)
        return Check(shown(point), value, reference, agreed, _terminates(formula, point))
    if gap > 100 * (found.error + true.error) + 1e-3 * scale:
        raise Unconfirmed("disagrees with the definition at a test point")
    return None


def _value(
    formula: sp.Expr, point: Point, digits: int, samples: list[list[Fraction]], work: int
) -> Estimate:
    """Sums are evaluated apart and remembered: the variance repeats the sum of the mean."""
    values: dict[str, mpmath.mpf | Fraction] = dict(point)
    names: dict[sp.Expr, sp.Symbol] = {}
    for total in _outer_sums(formula):
        at = tuple((s.name, point[s.name]) for s in sorted(total.free_symbols, key=str))
        estimate = _sum_at(total, at, digits, work)
        if isinstance(estimate, NoValue):
            raise estimate
        if estimate.digits < LEAST_DIGITS and not estimate.ball.contains(0):
            raise NoValue
        if not isinstance(estimate.value, mpmath.mpc):
            names[total] = sp.Symbol(f"sum {len(names)}", real=True)
            values[names[total].name] = estimate.value
    return evaluate(formula.xreplace(names), values, digits=digits, samples=samples, work=work)


def _outer_sums(formula: sp.Expr) -> list[sp.Expr]:
    if isinstance(formula, sp.Sum):
        return [formula]
    if formula.is_Add or formula.is_Mul or formula.is_Pow or isinstance(formula, sp.log):
        return list(dict.fromkeys(total for part in formula.args for total in _outer_sums(part)))
    return []


@lru_cache(maxsize=512)
def _sum_at(
    total: sp.Expr, at: tuple[tuple[str, Fraction], ...], digits: int, work: int
) -> Estimate | NoValue:
    try:
        return evaluate(total, dict(at), digits=digits, work=work)
    except NoValue as failure:
        return failure


def _binomials(formula: sp.Expr) -> list[tuple[sp.Expr, sp.Symbol]]:
    """The upper argument and the index of each binomial coefficient that can end an endless sum."""
    endless = _endless_indices(formula)
    pairs = (call.args for call in formula.atoms(sp.binomial))
    return [(top, index) for top, index in pairs if index in endless and not top.has(index)]


def _endless_indices(formula: sp.Expr) -> set[sp.Symbol]:
    limits = (limit for total in formula.atoms(sp.Sum) for limit in total.limits)
    return {index for index, _, last in limits if last == sp.oo}


def _terminates(formula: sp.Expr, point: Point) -> bool | None:
    endless = _endless_indices(formula)
    ended = set()
    for top, index in _binomials(formula):
        value = top.subs({s: sp.Rational(point.get(s.name, 1)) for s in top.free_symbols})
        if value.is_Integer and value >= 0:
            ended.add(index)
    return ended == endless if endless else None
