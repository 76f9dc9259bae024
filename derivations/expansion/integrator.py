"""Integrals against a density: on the baseline's probability scale, or else in x itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property

import sympy as sp

from ..calculus.algebra import derivative
from ..density import Density
from ..ranges import POSITIVE, UNIT, Range
from .baseline import LEVEL, Baseline, find_baseline, sole_power
from .monomials import Algebra, Monomial
from .region import Region
from .search import MOST_COST, Series, Term, expand_in_powers, integrate
from .steps import Obstacle, Step
from .table import Part

WHOLE = Part()


class Integrator:
    """`ranges` holds the density's parameters and every other variable that integrands use."""

    def __init__(self, density: Density, ranges: Mapping[sp.Symbol, Range]) -> None:
        self._density = density
        self._ranges = ranges
        self._baseline = find_baseline(density)

    def integral(
        self,
        function: sp.Expr,
        part: Part = WHOLE,
        power: sp.Expr = sp.S.One,
        allowed: float = MOST_COST,
    ) -> Series:
        """The integral of function(x) pdf(x)^power over a part of the support, or `Obstacle`."""
        routes: list[Callable[[], Series]] = []
        if (baseline := self._baseline) is not None:
            outer, inner = self._split(baseline, function)
            kernel = outer * baseline.kernel**power
            if baseline.inverse is not None or (power == 1 and not inner.has(baseline.x)):
                routes.append(lambda: self._in_level(baseline, function, part, power, allowed))
            rest = inner * baseline.pdf**power
            routes.append(lambda: self._in_stages(baseline, kernel, rest, part, allowed))
        else:
            integrand = function * self._density.pdf**power
            routes.append(lambda: self._in_x(integrand, part, allowed))
        obstacles = []
        for route in routes:
            try:
                return route()
            except Obstacle as obstacle:
                obstacles.append(obstacle)
        # The last route speaks of x, so its reason is the easier one to follow.
        raise min(reversed(obstacles), key=lambda obstacle: not obstacle.fundamental)

    def mixture(self, baseline: Baseline, of_cdf: bool) -> Series:
        """The kernel in powers of the baseline's cdf or survival function."""
        algebra = self._algebra(UNIT, ("u", "y") if of_cdf else ("v", "y"))
        y = algebra.variable
        kernel = baseline.kernel.subs(LEVEL, y if of_cdf == baseline.increasing else 1 - y)
        series = expand_in_powers(algebra, algebra.monomial(kernel))
        return series.after(Step("substitution", y, baseline.cdf if of_cdf else baseline.sf))

    def _algebra(self, interval: Range, names: tuple[str, ...]) -> Algebra:
        variable = Region(LEVEL, interval, self._ranges).symbol(*names, positive=True)
        return Algebra(Region(variable, interval, self._ranges))

    @cached_property
    def _levels(self) -> Algebra:
        increasing = self._baseline is not None and self._baseline.increasing
        return self._algebra(UNIT, ("u", "v", "y") if increasing else ("v", "y"))

    def _split(self, baseline: Baseline, function: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The factors that are functions of the level, written so, and the others."""
        outer = inner = sp.S.One
        for factor in sp.Mul.make_args(function):
            if (rewritten := baseline.in_level(factor)) is None:
                inner *= factor
            else:
                outer *= rewritten
        return outer, inner

    def _in_level(
        self, baseline: Baseline, function: sp.Expr, part: Part, power: sp.Expr, allowed: float
    ) -> Series:
        algebra, density = self._levels, self._density
        v, x = algebra.variable, baseline.x
        named = function.subs(density.cdf, sp.Function("cdf")(x)) * sp.Function("pdf")(x) ** power
        original = sp.Integral(named, (x, *part.ends(density.support.lower, density.support.upper)))
        function = sp.Mul(*self._split(baseline, function))
        weight = baseline.kernel**power
        if baseline.inverse is not None:
            function = function.subs(x, baseline.inverse)
            slope = derivative(baseline.inverse, LEVEL) * (1 if baseline.increasing else -1)
            weight *= slope ** (1 - power)
        kernel = algebra.monomial(weight.subs(LEVEL, v))
        part = part.mapped(baseline.level.subs(x, part.cut), baseline.increasing)
        terms, total = algebra.terms(function.subs(LEVEL, v)), Series()
        for term in terms:
            if not term.powers and power == 1 and part == WHOLE:
                total += Series((Term((), term.coefficient, sp.S.One),))
            else:
                total += integrate(algebra, term * kernel, part, allowed=allowed)
        integrand = sp.Add(*((term * kernel).expression for term in terms))
        changed = sp.Integral(integrand, (v, *part.ends(sp.S.Zero, sp.S.One)))
        total = total.after(Step("change of variable", original, changed))
        return total.after(Step("substitution", v, baseline.level))

    def _in_stages(
        self, baseline: Baseline, kernel: sp.Expr, inner: sp.Expr, part: Part, allowed: float
    ) -> Series:
        """Expand the kernel in powers of the level, then integrate each power in x."""
        v = self._levels.variable
        powers = expand_in_powers(self._levels, self._levels.monomial(kernel.subs(LEVEL, v)))
        algebra, x_of_y, _ = self._scale
        rest, part = self._on_scale(inner, part)
        level = algebra.monomial(baseline.level.subs(baseline.x, x_of_y))
        total = Series()
        for term in powers.terms:
            monomial = (rest * level**term.value).scaled(term.weight)
            total += integrate(algebra, monomial, part, term.indices, allowed - powers.cost)
        total = total.after(self._scale_step, powers.cost)
        for step in reversed(powers.steps):
            total = total.after(step)
        return total.after(Step("substitution", v, baseline.level) if powers.steps else None)

    def _in_x(self, integrand: sp.Expr, part: Part, allowed: float) -> Series:
        monomial, part = self._on_scale(integrand, part)
        return integrate(self._scale[0], monomial, part, allowed=allowed).after(self._scale_step)

    def _on_scale(self, integrand: sp.Expr, part: Part) -> tuple[Monomial, Part]:
        algebra, x_of_y, y_of_x = self._scale
        x, slope = self._density.x, x_of_y.diff(algebra.variable)
        increasing = slope != -1
        monomial = algebra.monomial(integrand.subs(x, x_of_y) * (slope if increasing else 1))
        return monomial, part.mapped(y_of_x.subs(x, part.cut), increasing)

    @cached_property
    def _scale(self) -> tuple[Algebra, sp.Expr, sp.Expr]:
        """A variable y on (0, 1) or (0, oo), with x in terms of y and y in terms of x."""
        x, support = self._density.x, self._density.support
        lower, upper = support.lower, support.upper
        bounded = not (lower.is_infinite or upper.is_infinite)
        inner = self._baseline.level if self._baseline else self._density.pdf
        power = sole_power(inner, x) if support == POSITIVE else sp.S.One
        names = ("x",) if support in (POSITIVE, UNIT) and power == 1 else ("y", "z")
        algebra = self._algebra(UNIT if bounded else POSITIVE, names)
        y = algebra.variable
        if bounded:
            return algebra, lower + (upper - lower) * y, (x - lower) / (upper - lower)
        if not lower.is_infinite:
            return algebra, lower + y ** (1 / power), (x - lower) ** power
        if upper.is_infinite:
            return algebra, sp.log(y), sp.exp(x)
        return algebra, upper - y, upper - x

    @property
    def _scale_step(self) -> Step | None:
        algebra, _, y_of_x = self._scale
        return None if y_of_x == self._density.x else Step("substitution", algebra.variable, y_of_x)
