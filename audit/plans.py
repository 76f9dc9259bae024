"""Which points to try, and in which order."""

import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import count

import sympy as sp

from ..derivations.ranges import Range
from ..derivations.sampling import contains, ends_at
from .setting import Choice, Point, Setting

_ATTEMPTS = 60  # to meet a claim's conditions, for one point
_ENDING_FUNCTIONS = (sp.binomial, sp.rf, sp.ff)


def generic_points(setting: Setting, seed: int = 0) -> Iterator[Point]:
    """Without end: all shapes above 1, all below, then mixtures that reach ever further."""
    generator = random.Random(seed)
    misses = 0
    for number in count():
        if number < 2:
            sizes: tuple[str, ...] = (("large", "small")[number],)
        elif number < 6 or number % 2:
            sizes = ("large", "small")
        else:
            sizes = (("tiny", "small", "large", "huge"), ("huge",), ("tiny", "huge"))[
                number // 2 % 3
            ]
        choose = setting.choice(generator, lambda name, sizes=sizes: generator.choice(sizes))
        point = _first(setting, _at_ends(choose, number), generator)
        if point is not None:
            yield point
            if not setting.free and not setting.draws_samples:
                return
        misses = 0 if point else misses + 1
        if misses > 12:
            return


def _at_ends(choose: Choice, number: int) -> Choice:
    """The third point takes each integer at its least, the fourth at its greatest."""

    def chosen(name: str, interval: Range, values: Mapping[str, Fraction]) -> Fraction | None:
        if number in (2, 3) and interval.integer:
            end = ends_at(interval, values)[number - 2]
            if isinstance(end, Fraction) and abs(end) < 12 and contains(interval, end, values):
                return end
        return choose(name, interval, values)

    return chosen


def _first(setting: Setting, choose: Choice, generator: random.Random) -> Point | None:
    attempts = (setting.point(choose, generator) for _ in range(_ATTEMPTS if setting.free else 1))
    return next((point for point in attempts if point is not None), None)


def shapes(setting: Setting) -> list[str]:
    """The variables whose whole values make the claim's sums end."""
    found: set[sp.Symbol] = set()
    for loop in sp.Tuple(*setting.expressions).atoms(sp.Sum):
        for _, lower, upper in loop.limits:
            found |= (lower.free_symbols | upper.free_symbols) if upper != sp.oo else set()
        if not any(upper == sp.oo for _, _, upper in loop.limits):
            continue
        for call in loop.function.atoms(*_ENDING_FUNCTIONS):
            found |= call.args[0].free_symbols
        for call in loop.function.atoms(sp.gamma, sp.factorial):
            argument = sp.expand(call.args[0])
            if any(argument.coeff(index).is_negative for index in loop.variables):
                found |= argument.free_symbols
    names = {symbol.name for symbol in found if not symbol.is_Dummy}
    return [name for name in setting.free if name in names and not setting.ranges[name].integer]


def terminating_points(setting: Setting, seed: int = 0) -> Iterator[Point]:
    """Points at which all shapes are whole, so that sums are finite and settle the algebra."""
    names = shapes(setting)
    generator = random.Random(seed)
    pools = ((2, 3, 4), (1, 2, 3), (2, 3, 5)) if len(names) < 4 else ((1, 2), (2, 3), (1, 2, 3))
    for pool in pools if names else ():
        point = _first(setting, _with_whole(setting, names, pool, generator, "large"), generator)
        if point is not None:
            yield point


def one_open_points(setting: Setting, seed: int = 0) -> Iterator[Point]:
    """Points at which one shape is not whole: the cheapest that test convergence."""
    names = shapes(setting)
    generator = random.Random(seed)
    for size in ("small", "large") if len(names) > 1 else ():
        for name in names:
            whole = [other for other in names if other != name]
            pool = (2, 3) if len(names) < 3 and size == "large" else (1, 2)
            point = _first(setting, _with_whole(setting, whole, pool, generator, size), generator)
            if point is not None:
                yield point


def _with_whole(
    setting: Setting, names: list[str], pool: tuple[int, ...], generator: random.Random, size: str
) -> Choice:
    shape_names = shapes(setting)
    otherwise = setting.choice(generator, lambda name: size if name in shape_names else None)

    def choose(name: str, interval: Range, values: Mapping[str, Fraction]) -> Fraction | None:
        if name not in names:
            return otherwise(name, interval, values)
        for candidates in (pool, range(1, 9)):
            allowed = [k for k in map(Fraction, candidates) if contains(interval, k, values)]
            if allowed:
                return generator.choice([k for k in allowed if k not in values.values()] or allowed)
        return otherwise(name, interval, values)

    return choose
