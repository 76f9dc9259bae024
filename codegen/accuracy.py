"""Measure a module against high-precision references, in the centre and in both tails."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import mpmath
import numpy as np

from ..derivations import Density
from .references import Point, References

FUNCTIONS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard", "ppf", "isf")
DERIVATIVES = ("score", "hessian", "censored score", "censored hessian")
TOLERANCES = dict.fromkeys(FUNCTIONS, 1e-10) | dict.fromkeys(DERIVATIVES, 1e-8)

_TAILS = (0.3, 1e-300, 1e-3, 1e-12, 1e-60)
_SMALLEST, _LARGEST = 1e-305, 1e305
# An error is the problem's own if moving the inputs by this many roundings would explain it.
_ROUNDINGS = 16


@dataclass(frozen=True)
class Error:
    """The largest error of one function, relative to the true value.

    Where that may cross zero (`logpdf` and the derivatives) its size counts as at least 1, and
    that of a mixed derivative as at least the geometric mean of its two diagonal elements.
    """

    function: str
    size: float
    at: Mapping[str, float]
    points: int

    @property
    def missed(self) -> bool:
        return not self.size <= TOLERANCES[self.function]


@dataclass(frozen=True)
class Accuracy:
    errors: tuple[Error, ...]
    # Comparisons left out because the inputs' own rounding explains an error over the tolerance.
    ill_conditioned: int

    @property
    def worst(self) -> Error | None:
        return max(self.errors, key=lambda error: error.size, default=None)

    @property
    def warnings(self) -> list[str]:
        found = [
            f"{error.function} is off by {error.size:.1e} (the limit is "
            f"{TOLERANCES[error.function]:.0e}) at "
            + ", ".join(f"{name}={value!r}" for name, value in error.at.items())
            for error in self.errors
            if error.missed
        ]
        checked = {error.function for error in self.errors}
        if unchecked := [name for name in TOLERANCES if name not in checked]:
            found.append(f"no reference value was found to check {', '.join(unchecked)}")
        return found


def measure_accuracy(
    density: Density,
    module: ModuleType,
    *,
    points: int | Sequence[Sequence[float]] = 6,
    seed: int = 0,
    work: int = 3_000_000,
) -> Accuracy:
    """Compare at parameter vectors, given or drawn, while `work` (as in `evaluate`) lasts."""
    if isinstance(points, int):
        generator = random.Random(seed)
        points = [_parameters(module, generator, number) for number in range(points)]
    worst: dict[str, Error] = {}
    ill_conditioned = 0
    references = References(density)
    # A module that integrates spends as much time on a point as a hard reference does.
    own_work = 100_000 * hasattr(module, "_log_integral")
    with mpmath.workdps(references.digits):
        for done, place in enumerate(_places(density, module, points)):
            if references.work + done * own_work > work:
                break
            point = _inside(density, module, place.point)
            # Derivatives of an integral are dear, and must leave work for the other tails.
            derivatives = references.work_on_slopes < work / 3
            for name, size in _errors(module, references, place, derivatives):
                if size is None:
                    ill_conditioned += 1
                    continue
                before = worst.get(name, Error(name, 0.0, point, 0))
                larger = (size, point) if size > before.size else (before.size, before.at)
                worst[name] = Error(name, *larger, before.points + 1)
    return Accuracy(tuple(worst[name] for name in TOLERANCES if name in worst), ill_conditioned)


class _Place(NamedTuple):
    """A point at a given tail probability, and the function that found it."""

    point: Point
    inverse: str
    tail: float


def _places(
    density: Density, module: ModuleType, thetas: Sequence[Sequence[float]]
) -> Iterator[_Place]:
    for theta in thetas:
        named = dict(zip(density.parameter_names, map(float, theta), strict=True))
        quantiles = {name: getattr(module, name)(_TAILS, *theta) for name in ("ppf", "isf")}
        for i, tail in enumerate(_TAILS):
            for name, found in quantiles.items():
                yield _Place({**named, "x": float(found[i])}, name, tail)


def _parameters(module: ModuleType, generator: random.Random, number: int) -> list[float]:
    """The first vector is moderate. Then sizes run from 0.02 to 50, every other one at an end."""
    theta = [math.nan] * len(module.PARAMETERS)
    for i, integer in enumerate(module.INTEGER):
        lower, upper = map(float, module.ranges(*theta)[i])
        spread = generator.uniform(-1, 1)
        power = spread / 3 if number == 0 else spread
        size = 50 ** (math.copysign(1, spread) - spread / 30 if number % 2 else power)
        if math.isfinite(upper - lower):
            value = lower + (upper - lower) * size / (1 + size)
        elif math.isfinite(lower) or math.isfinite(upper):
            value = lower + size if math.isfinite(lower) else upper - size
        else:
            value = generator.choice((-1, 1)) * size
        theta[i] = float(min(math.ceil(value), upper) if integer else value)
    return theta


def _errors(
    module: ModuleType, references: References, place: _Place, derivatives: bool
) -> Iterator[tuple[str, float | None]]:
    """Each function's error at a point; None where the problem's conditioning explains it."""
    *theta, x = place.point.values()
    if math.isnan(x):
        yield place.inverse, math.inf
        return
    point = _inside(references.density, module, place.point)
    inside = point["x"]
    truths = references.values(point)
    if not truths:
        return
    yield from _quantile_error(truths, x, inside, place.inverse, place.tail)
    computed = {name: getattr(module, name)(inside, *theta) for name in truths}
    for prefix, event, function in (("", 1, "logpdf"), ("censored ", 0, "logsf")):
        if derivatives and (slopes := references.slopes(function, point)) is not None:
            names = (f"{prefix}score", f"{prefix}hessian")
            truths |= dict(zip(names, slopes, strict=True))
            found = module.loglik_score_hessian(theta, [inside], event=[event])[1:]
            computed |= dict(zip(names, found, strict=True))
    for name, truth in truths.items():
        size = _distance(name, computed[name], truth)
        excused = size > TOLERANCES[name] and size < _sensitivity(references, name, point, truth)
        yield name, None if excused else size


def _inside(density: Density, module: ModuleType, point: Point) -> Point:
    """A quantile beyond the outermost doubles that surely lie in the support is tried at those."""
    *theta, x = point.values()
    found = []
    formulas = (density.support.lower, density.support.upper)
    for formula, end, way in zip(formulas, module.support(*theta), (1, -1), strict=True):
        roundings = 1 if formula.is_Symbol or formula.is_Integer else 4 * _ROUNDINGS
        inner = float(end) + way * max(roundings * math.ulp(end), _SMALLEST)
        found.append(inner if math.isfinite(end) else -way * _LARGEST)
    return {**point, "x": min(max(x, found[0]), found[1])}


def _quantile_error(
    truths: Mapping[str, mpmath.mpf], x: float, inside: float, name: str, tail: float
) -> Iterator[tuple[str, float]]:
    """The Newton step that the reference would still take, beside the size of x."""
    side, sign = ("cdf", 1) if name == "ppf" else ("sf", -1)
    reach = truths[side] / truths["pdf"]
    step = sign * (mpmath.log(tail) - truths[f"log{side}"]) * reach
    if x != inside and (x - inside) * step > 0:
        return  # the quantile does lie beyond the last double
    # Near a root of x, the rounding of the probability alone moves it by a share of `reach`.
    yield name, float(abs(step) / max(abs(inside), reach * 1e-4))


def _distance(name: str, computed: object, truth: object) -> float:
    truths = np.array(truth)
    floors = np.full(truths.shape, 1 if name == "logpdf" or name in DERIVATIVES else _SMALLEST)
    if truths.ndim == 2:
        roots = np.array([mpmath.sqrt(abs(each)) for each in truths.diagonal()])
        floors = np.maximum(floors, np.outer(roots, roots))
    sizes = [0.0]
    for value, true, floor in zip(
        np.ravel(np.array(computed)), truths.flat, floors.flat, strict=True
    ):
        if abs(true) < _LARGEST:
            error = float(abs(true - value) / max(abs(true), floor))
            sizes.append(math.inf if math.isnan(error) else error)
    return max(sizes)


def _sensitivity(references: References, name: str, point: Point, truth: object) -> float:
    """How far the true value moves when each input moves by a few roundings."""
    total = 0.0
    for key, value in point.items():
        moves = [0.0]
        for way in (1, -1):
            moved = {**point, key: value + way * math.ulp(value)}
            if name in FUNCTIONS:
                other = references.values(moved).get(name)
            else:
                slopes = references.slopes("logsf" if "censored" in name else "logpdf", moved)
                other = slopes and slopes[name.endswith("hessian")]
            if other is not None:
                moves.append(_distance(name, other, truth))
                break
        total += max(moves)
    return _ROUNDINGS * total
