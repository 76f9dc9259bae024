"""Where to try a closed form before it is trusted, with no need of a cdf."""

import math
from collections.abc import Mapping
from fractions import Fraction

import sympy as sp

from ..ranges import Range
from ..sampling import Point, contains, ends_at, parameter_points


def special_points(ranges: Mapping[sp.Symbol, Range]) -> list[Point]:
    """Points with one parameter at 0, at 1 or at an end: there a formula may divide by zero."""
    (typical,) = parameter_points(ranges, 1)
    points = []
    for symbol, interval in ranges.items():
        ends = [end for end in ends_at(interval, typical) if isinstance(end, Fraction)]
        for value in sorted({Fraction(0), Fraction(1), *ends}):
            point = {**typical, symbol.name: value}
            if all(contains(each, point[s.name], point) for s, each in ranges.items()):
                points.append(point)
    return points


def place_in(support: Range, point: Point, share: Fraction) -> Fraction:
    """An x inside the support, which rises with a share between 0 and 1."""
    lower, upper = ends_at(support, point)
    odds = share / (1 - share)
    if math.isinf(lower):
        return odds - 1 / odds if math.isinf(upper) else Fraction(upper) - 1 / odds
    if math.isinf(upper):
        return Fraction(lower) + odds
    return Fraction(lower + share * (upper - lower))
