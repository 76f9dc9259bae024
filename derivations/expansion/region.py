"""Where an expansion must hold: an interval of the variable, and every parameter's range."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property

import sympy as sp

from ..calculus.signs import Domain
from ..numeric import NoValue, evaluate
from ..ranges import UNIT, Range
from ..sampling import Point, ends_at

# A level is a place in a range. The outer two reach a closed end, or 1/50 and 50 on (0, oo).
_LEVELS = tuple(Fraction(k, 51) for k in (1, 50, 18, 36))
_SCATTERED_POINTS = 6
_PLACES = tuple(map(Fraction, ("1e-9", "0.02", "0.3", "0.7", "0.98", "0.999999999")))
_PROBE_WORK = 20_000

_INDEX_NAMES = ("j", "k", "l", "h", "p", "q", "c", "d")


class Region:
    """The variable runs over (0, 1) or (0, oo). What bounds cannot prove is probed by number."""

    def __init__(
        self, variable: sp.Symbol, interval: Range, ranges: Mapping[sp.Symbol, Range]
    ) -> None:
        self.variable = variable
        self.interval = interval
        self.is_unit = interval == UNIT
        self.ranges = dict(ranges)
        self.domain = Domain(variable, interval, ranges)
        self._extents: dict[sp.Expr, tuple[float, float]] = {}

    def symbol(self, *names: str, **assumptions: bool) -> sp.Symbol:
        """A symbol with the first of these names that is free."""
        return next(self._free_symbols(names, assumptions))

    def index(self, number: int) -> sp.Symbol:
        """The index of the sum at that depth."""
        symbols = self._free_symbols(_INDEX_NAMES, {"integer": True, "nonnegative": True})
        return next(itertools.islice(symbols, number, None))

    def _free_symbols(
        self, names: tuple[str, ...], assumptions: dict[str, bool]
    ) -> Iterator[sp.Symbol]:
        taken = {symbol.name for symbol in (*self.ranges, self.variable)}
        numbered = (f"{names[0]}{number}" for number in itertools.count(1))
        free = (name for name in itertools.chain(names, numbered) if name not in taken)
        return (sp.Symbol(name, **assumptions) for name in free)

    def sign(self, expression: sp.Expr) -> int | None:
        """1 if it is nowhere negative, -1 if nowhere positive, else None."""
        if (proved := self.domain.sign(expression)) is not None:
            return proved
        low, high = self.extent(expression)
        return 1 if low >= 0 else -1 if high <= 0 else None

    def extent(self, expression: sp.Expr) -> tuple[float, float]:
        """The least and the greatest value at the probes; infinite if none has a value."""
        if expression not in self._extents:
            values = list(self._values(expression))
            self._extents[expression] = (
                min(values, default=-math.inf),
                max(values, default=math.inf),
            )
        return self._extents[expression]

    def end_values(self, expression: sp.Expr) -> tuple[sp.Expr, ...]:
        """The values at both ends, or none if substitution does not show both to be finite."""
        ends = (self.interval.lower, self.interval.upper)
        values = sp.Tuple(*(expression.subs(self.variable, end) for end in ends))
        return () if values.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else tuple(values)

    def _values(self, expression: sp.Expr) -> Iterator[float]:
        names = sorted(symbol.name for symbol in expression.free_symbols)
        places = _PLACES if self.is_unit else [place / (1 - place) for place in _PLACES]
        probes = ({**p, self.variable.name: y} for p in self._points for y in places)
        # An index is not among the ranges: it is tried at its start and far out.
        rows = (tuple(p.get(n, far) for n in names) for p in probes for far in (0, 1000))
        for row in dict.fromkeys(rows):
            try:
                at = dict(zip(names, row, strict=True))
                yield float(evaluate(expression, at, digits=15, work=_PROBE_WORK))
            except NoValue:
                continue

    @cached_property
    def _points(self) -> list[Point]:
        generator, count = random.Random(0), len(self.ranges)
        rows = [[level] * count for level in _LEVELS]
        # Each parameter is once far above all the others and once far below.
        for own, others in itertools.permutations(_LEVELS[:2]):
            rows += [[own if i == k else others for i in range(count)] for k in range(count)]
        rows += [generator.choices(_LEVELS, k=count) for _ in range(_SCATTERED_POINTS)]
        points = []
        for row in rows:
            point: Point = {}
            for (symbol, interval), level in zip(self.ranges.items(), row, strict=True):
                point[symbol.name] = _value_at_level(interval, level, point)
            points.append(point)
        return points


def _value_at_level(interval: Range, level: Fraction, point: Point) -> Fraction:
    """The value that share of the way through a range; on a half-line, the odds of the share."""
    lower, upper = ends_at(interval, point)
    if level == _LEVELS[0] and interval.closed_lower and math.isfinite(lower):
        return Fraction(lower)
    if level == _LEVELS[1] and interval.closed_upper and math.isfinite(upper):
        return Fraction(upper)
    odds = level / (1 - level)
    if math.isinf(lower):
        value = odds - 1 / odds if math.isinf(upper) else upper - 1 / odds
    else:
        value = lower + (odds if math.isinf(upper) else level * (upper - lower))
    return Fraction(math.ceil(value) if interval.integer else value)
