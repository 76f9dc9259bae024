"""The points at which a formula is checked: where its series end, and where they do not."""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from ..density import Density
from ..numeric import NoValue, evaluate
from ..ranges import Range
from ..sampling import Point, ends_at, spread_points
from .requests import Variable

_ATTEMPTS = 60
_RESCALINGS = {"": (1, 3, 6, 12, Fraction(1, 3)), "t": (-1, Fraction(1, 4), 1)}


@dataclass(frozen=True)
class Style:
    """Values for the shapes, which steer binomial series, for other parameters, and by role."""

    shapes: str
    others: str
    roles: Mapping[str, str]
    singled_out: Mapping[sp.Symbol, str] = field(default_factory=dict)


_WHOLE_ROLES = {"r": "2", "s": "2", "rho": "2", "i": "2", "m": "1", "u": "0.3", "t": "0.2"}
_BROKEN_ROLES = {"r": "1.5", "s": "1.4", "rho": "0.7", "i": "1", "m": "2", "u": "0.8", "t": "-0.3"}

# Binomial series end at whole shapes and fall quickly at large ones; geometric ones near 1.
WHOLE = Style("3 2", "0.8 1.3 0.9 1.2 0.7 1.1 1.4", _WHOLE_ROLES)
SMOOTH = Style("4.6 4.3 5.4", "1.2 0.8 1.3 0.9 1.4 0.7 1.1", _WHOLE_ROLES)
ROUGH = Style("0.7 1.4 0.6", "2.6 3.4 2.3 3.2 2.7 3.6 2.4", _BROKEN_ROLES)
BROKEN_ORDER = replace(WHOLE, roles=_BROKEN_ROLES | {"r": "2.5", "s": "2.4"})


def one_broken(shape: sp.Symbol) -> Style:
    """Only the sums of this shape are endless; those of the others are as short as can be."""
    return replace(SMOOTH, shapes="1", singled_out={shape: "9.7"})


def check_point(
    density: Density,
    variables: Sequence[Variable],
    style: Style,
    shapes: Collection[sp.Symbol],
    conditions: Sequence[sp.Basic],
) -> Point | None:
    """A point in that style at which the conditions hold, if one is found."""
    generator = random.Random(0)
    conditioned = sp.Tuple(*conditions).free_symbols
    for attempt in range(_ATTEMPTS):
        point: Point = {}
        try:
            for symbol, interval, role, target in _targets(density, variables, style, shapes):
                if attempt and symbol in conditioned and role in ("", "t"):
                    if symbol not in shapes:
                        target *= generator.choice(_RESCALINGS[role])
                    elif attempt > _ATTEMPTS // 3:
                        target *= generator.choice((1, 2, 3))
                if role in ("x", "t") and interval is density.support:
                    point[symbol.name] = _middle(density, tuple(point.items()))
                else:
                    point[symbol.name] = _inside(interval, target, point, role)
            margin = attempt < _ATTEMPTS // 2
            if all(holds(condition, point, margin) for condition in conditions):
                return point
        except NoValue:
            continue
    return None


def _targets(
    density: Density, variables: Sequence[Variable], style: Style, shapes: Collection[sp.Symbol]
) -> Iterator[tuple[sp.Symbol, Range, str, Fraction]]:
    parameters = [Variable(symbol, "", interval) for symbol, interval in density.ranges.items()]
    for position, variable in enumerate((*parameters, *variables)):
        role = variable.role if variable.role in (*style.roles, "x") else ""
        values = (style.shapes if variable.symbol in shapes else style.others).split()
        target = style.singled_out.get(variable.symbol, values[position % len(values)])
        yield variable.symbol, variable.interval, role, Fraction(style.roles.get(role, target))


def _inside(interval: Range, target: Fraction, point: Point, role: str) -> Fraction:
    lower, upper = ends_at(interval, point)
    if math.isinf(lower):
        value = target if math.isinf(upper) else upper - target
    elif math.isinf(upper):
        value = target if role in ("r", "i") else lower + target
    else:
        share = target if role == "u" else Fraction(2, 5) + target % 1 / 3
        value = lower + round(share, 2) * (upper - lower)
    return Fraction(math.ceil(value) if interval.integer else value)


@lru_cache(maxsize=64)
def _middle(density: Density, point: tuple[tuple[str, Fraction], ...]) -> Fraction:
    return spread_points(density, dict(point), [0.6])[0]


def holds(condition: sp.Basic, point: Point, margin: bool = False) -> bool:
    """With `margin`, an inequality must hold comfortably: series are slow near their limits."""
    if isinstance(condition, sp.And | sp.Or):
        parts = (holds(part, point, margin) for part in condition.args)
        return all(parts) if isinstance(condition, sp.And) else any(parts)
    if not isinstance(condition, sp.Rel):
        return bool(condition)
    left, right = (float(evaluate(side, point)) for side in condition.args)
    narrow = abs(left - right) < 0.3 * max(abs(left), abs(right))
    if margin and narrow and not isinstance(condition, sp.Eq | sp.Ne):
        return False
    return bool(condition.func(left, right))


def shown(point: Point) -> dict[str, str]:
    return {name: f"{float(value):g}" for name, value in point.items()}
