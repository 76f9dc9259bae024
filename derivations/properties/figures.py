"""Numbers for the report's table of moments and its plots, from the definition."""

from __future__ import annotations

import math
from collections.abc import Mapping

import sympy as sp

from ..density import Density
from ..numeric import NoValue, Number, evaluate
from ..quantities import quantity
from ..sampling import Point, ends_at, parameter_points, spread_points
from .points import shown
from .results import Curve, MomentTable

_ROWS = 6
_CURVES = 5
_ABSCISSAE = 120
_COLUMNS = ("mean", "variance", "skewness", "kurtosis")
_DIGITS = 8
_WORK = 400_000


def _points(density: Density, count: int) -> list[Point]:
    return parameter_points(density.ranges, count if density.parameters else 1)


def _number(formula: sp.Expr, point: Mapping[str, Number]) -> float | None:
    try:
        estimate = evaluate(formula, point, digits=_DIGITS, work=_WORK)
        if estimate.ball.contains(0) and estimate.error < 1e-9:
            return 0.0
        return float(estimate) if estimate.digits >= _DIGITS - 2 else None
    except NoValue:
        return None


def moment_table(density: Density) -> MomentTable:
    rows = [
        (shown(point), tuple(_number(quantity(density, name), point) for name in _COLUMNS))
        for point in _points(density, _ROWS)
    ]
    return MomentTable(_COLUMNS, tuple(rows))


def curves(density: Density) -> tuple[Curve, ...]:
    """Curves over one window, at points whose laws all show in it."""
    spans = []
    for point in _points(density, 3 * _CURVES):
        try:
            low, high = spread_points(density, point, (0.03, 0.95))
            spans.append((point, float(low), float(high)))
        except NoValue:
            continue
    if not spans:
        return ()
    # The laws nearest the middle width share an axis best.
    spans.sort(key=lambda span: span[2] - span[1])
    start = max(0, (len(spans) - _CURVES) // 2)
    spans = spans[start : start + _CURVES]
    left, right = min(span[1] for span in spans), max(span[2] for span in spans)
    margin = (right - left) / 4
    return tuple(_curve(density, point, left, right, margin) for point, _, _ in spans)


def _curve(density: Density, point: Point, left: float, right: float, margin: float) -> Curve:
    lower, upper = map(float, ends_at(density.support, point))
    # A window that comes near an end of the support goes up to it.
    first = lower if left - margin < lower else left
    last = upper if right + margin > upper else right
    count = _ABSCISSAE // 4 if density.sf.has(sp.Integral) else _ABSCISSAE
    places = [first + (last - first) * (k + 0.2) / count for k in range(count)]

    def values(formula: sp.Expr) -> tuple[float, ...]:
        numbers = (_number(formula, {**point, "x": place}) for place in places)
        return tuple(math.nan if number is None else number for number in numbers)

    return Curve(shown(point), tuple(places), values(density.pdf), values(density.hazard))
