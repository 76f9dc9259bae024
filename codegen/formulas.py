"""The formulas of a module: which ones a density needs, and the source of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from ..derivations import Density, InputError, Range
from ..derivations.functions import betaincinv, gammaincinv
from ..derivations.inversion import quantile
from ..derivations.numeric import evaluate
from ..derivations.ranges import POSITIVE
from ..derivations.signs import Domain
from .conditioning import Conditioner, Probes, by_cases, elementary
from .conditioning.probes import severity
from .derivatives import sums
from .graph import Term
from .helpers import namespace
from .names import local_names, public_names
from .operations import either, log1mexp
from .printer import formula_source, sums_source

# A closed form that still loses more than this gives way to quadrature or to Newton's method.
_UNUSABLE = 2e4
_V = sp.Symbol("_v", positive=True)


class Formulas:
    """`sources` maps the name of each private function to its text, in the order of the file."""

    def __init__(self, density: Density) -> None:
        self.density = density
        self.sources: dict[str, str] = {}
        local = local_names(public_names(density.parameter_names))
        self._names = dict(zip(density.parameters, local, strict=True))
        self._integrands: dict[sp.Integral, tuple[int, str]] = {}
        self._functions = namespace()
        with np.errstate(all="ignore"):  # the probes go where doubles do not
            self._add_distribution()
            self._add_quantiles()

    def _conditioner(
        self, domain: Domain, name: str, extra: Mapping[sp.Symbol, Range] | None = None
    ) -> Conditioner:
        outer = {s: "x" if s == self.density.x else f"outer{i}_" for i, s in enumerate(extra or {})}
        names = {**self._names, **outer, domain.variable: name}
        return Conditioner(domain, names, Probes(self._functions), self._integral, extra)

    def _add(self, name: str, variable: str | None, result: Sequence[Term] | Term) -> None:
        arguments = [*([variable] if variable else []), *self._names.values()]
        self.sources[name] = formula_source(name, arguments, result)

    def _add_distribution(self) -> None:
        density = self.density
        c = self._conditioner(density.domain, "x")
        ends = [(r.lower, r.upper) for r in (density.support, *density.ranges.values())]
        limits = [float(e) if e.is_infinite else c.value(elementary(e)) for p in ends for e in p]
        arguments = list(self._names.values())
        self.sources["_support"] = formula_source("_support", arguments, limits[:2])
        self.sources["_ranges"] = formula_source("_ranges", arguments, limits[2:], pairs=True)
        (logpdf,) = by_cases(c, [elementary(density.pdf)], lambda side, f: [side.log_product(f)])
        tails = [elementary(density.cdf), elementary(density.sf)]
        logcdf, logsf = by_cases(c, tails, lambda side, *both: self._log_tails(side, logpdf, both))
        for name, term in (("_logpdf", logpdf), ("_logcdf", logcdf), ("_logsf", logsf)):
            self._add(name, "x", term)
        parameters = [c.value(symbol) for symbol in density.parameters]
        for name, term in (("_logpdf_sums", logpdf), ("_logsf_sums", logsf)):
            self.sources[name] = sums_source(name, ["x", *arguments], sums(term, parameters))

    def _log_tails(self, c: Conditioner, logpdf: Term, tails: Sequence[sp.Expr]) -> list[Term]:
        """log cdf and log sf. A tail that no rewrite cures is integrated from the density."""
        x, support = self.density.x, self.density.support
        if not all(isinstance(tail, sp.Integral) for tail in tails):
            relevant = c.probes.measure(logpdf).value.narrow() > -1e5
            losses = [np.where(relevant, c.probes.loss(c.value(tail)), 1) for tail in tails]
            if max(map(severity, losses)) <= _UNUSABLE:
                return [c.logarithm(*tails), c.logarithm(*tails[::-1])]
            t = support.symbol("_t")
            ends = ((support.lower, x), (x, support.upper))
            tails = [
                sp.Integral(self.density.pdf.xreplace({x: t}), (t, *between))
                if severity(loss) > _UNUSABLE
                else tail
                for tail, loss, between in zip(tails, losses, ends, strict=True)
            ]
        lower, upper = (
            c.log_product(tail) if not isinstance(tail, sp.Integral) else c.integrate(tail)[1]
            for tail in tails
        )
        smaller = either(upper - lower, lower, upper)
        larger = log1mexp(smaller)
        return [either(upper - lower, smaller, larger), either(upper - lower, larger, smaller)]

    def _integral(self, c: Conditioner, integral: sp.Integral) -> tuple[int, Term]:
        inputs = [symbol for symbol in c.ranges if symbol in integral.free_symbols]
        if not inputs:
            value = evaluate(integral, {}).value
            return (1 if value > 0 else -1), c.value(sp.log(abs(sp.Rational(str(value)))))
        inputs = [s for s in c.ranges if s in inputs or s in self._names]
        if integral not in self._integrands:
            self._integrands[integral] = self._add_integrand(c, integral, inputs)
        sign, name = self._integrands[integral]
        return sign, c.graph.call(f"_log_integral {name}", *map(c.value, inputs))

    def _add_integrand(
        self, outer: Conditioner, integral: sp.Integral, inputs: Sequence[sp.Symbol]
    ) -> tuple[int, str]:
        v = sp.Symbol(f"_v{len(outer.ranges)}", positive=True)
        extra = {symbol: outer.ranges[symbol] for symbol in inputs if symbol not in self._names}
        c = self._conditioner(Domain(v, POSITIVE, {**self.density.ranges}), "v", extra)
        integrand = elementary(_over_log(integral, v))
        sign = c.sign(integrand)
        if sign is None:
            raise InputError("cannot generate code for an Integral whose integrand changes sign")
        orders = sums(c.log_product(sign * integrand), [c.value(s) for s in self._names])
        name = f"_integrand{len(self._integrands) + 1}"
        arguments = [c.value(symbol).factors[0][0].operation for symbol in (v, *inputs)]
        self.sources[name] = sums_source(name, arguments, orders)
        exec(self.sources[name], self._functions)  # so that the probes can call it
        return sign, name

    def _add_quantiles(self) -> None:
        closed = quantile(self.density, _V)
        if (variate := _as_gamma_ratio(closed)) is not None:
            shapes, formula = variate
            if (found := self._inverse(POSITIVE, [formula])) is not None:
                c, (term,) = found
                self._add("_gamma_shapes", None, [c.value(elementary(shape)) for shape in shapes])
                self._add("_variate", "v", term)
        elif found := self._inverse(Range(0, sp.S.Half), [closed, closed.xreplace({_V: 1 - _V})]):
            self._add("_lower_quantile", "v", found[1][0])
            self._add("_upper_quantile", "v", found[1][1])

    def _inverse(
        self, interval: Range, formulas: Sequence[sp.Expr]
    ) -> tuple[Conditioner, list[Term]] | None:
        """Closed quantiles, unless they cancel or hold a function that is poor in a tail."""
        if any(
            formula.has(sp.Lambda, sp.LambertW, betaincinv, gammaincinv) for formula in formulas
        ):
            return None
        c = self._conditioner(Domain(_V, interval, self.density.ranges), "v")
        c.may_approximate = False  # Newton's method is shorter than a series
        terms = [
            by_cases(c, [elementary(formula)], lambda side, f: [side.value(f)])[0]
            for formula in formulas
        ]
        usable = all(severity(c.probes.loss(term)) <= _UNUSABLE for term in terms)
        return (c, terms) if usable and not any(c.probes.failed(t).any() for t in terms) else None


def _over_log(integral: sp.Integral, v: sp.Symbol) -> sp.Expr:
    """The function of v > 0 whose integral over log(v) is this integral."""
    *inner, (t, lower, upper) = integral.limits
    body = sp.Integral(integral.function, *inner) if inner else integral.function
    if lower.is_infinite and upper.is_infinite:
        return v * (body.subs(t, v) + body.subs(t, -v))
    if upper.is_infinite or lower.is_infinite:
        start, way = (lower, sp.sign(upper)) if upper.is_infinite else (upper, sp.sign(lower))
        turn = 1 if (upper if upper.is_infinite else -lower).is_extended_positive else -1
        if (way * start).is_nonnegative or not start.has(sp.Symbol("x", real=True)):
            return turn * v * body.subs(t, start + way * v)
        # On the whole line the start may lie 1e300 from the mass, so the steps shrink near 0.
        angle = sp.asinh(start) + way * v
        return turn * v * sp.cosh(angle) * body.subs(t, sp.sinh(angle))
    return v * (upper - lower) / (1 + v) ** 2 * body.subs(t, (lower + upper * v) / (1 + v))


def _as_gamma_ratio(closed: sp.Expr) -> tuple[Sequence[sp.Expr], sp.Expr] | None:
    """If the quantile starts from a gamma or beta quantile: the shapes, and x from that variate."""
    inverses = list(closed.atoms(betaincinv, gammaincinv))
    if len(inverses) != 1 or _V in closed.xreplace({inverses[0]: sp.Dummy()}).free_symbols:
        return None
    *shapes, probability = inverses[0].args
    if probability not in (_V, 1 - _V):
        return None
    return shapes, closed.xreplace({inverses[0]: _V if len(shapes) == 1 else _V / (1 + _V)})
