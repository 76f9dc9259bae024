"""The formulas of a module: which ones a density needs, and the source of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import mpmath
import numpy as np
import sympy as sp

from ..derivations import Density, InputError, Range
from ..derivations.calculus.inversion import quantile
from ..derivations.calculus.signs import Domain
from ..derivations.functions import betaincinv, gammaincinv
from ..derivations.numeric import evaluate
from ..derivations.ranges import POSITIVE
from .conditioning import Conditioner, Probes, by_cases, elementary
from .conditioning.probes import severity
from .derivatives import sums
from .graph import Term
from .helpers import namespace
from .integrals import by_definition, over_log, path_of_tail, tail_integrals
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
            try:
                self._add_distribution(density.pdf, density.cdf, density.sf)
            except InputError:  # a closed form may hold a function that NumPy lacks
                if density.kind in ("cdf", "sf"):
                    raise
                self.sources.clear()
                self._integrands.clear()
                self._add_distribution(*by_definition(density))
            with suppress(InputError):  # then Newton's method finds the quantiles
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

    def _add_distribution(self, pdf: sp.Expr, cdf: sp.Expr, sf: sp.Expr) -> None:
        density = self.density
        c = self._conditioner(density.domain, "x")
        ends = [(r.lower, r.upper) for r in (density.support, *density.ranges.values())]
        limits = [float(e) if e.is_infinite else c.value(elementary(e)) for p in ends for e in p]
        arguments = list(self._names.values())
        self.sources["_support"] = formula_source("_support", arguments, limits[:2])
        self.sources["_ranges"] = formula_source("_ranges", arguments, limits[2:], pairs=True)
        (logpdf,) = by_cases(c, [elementary(pdf)], lambda side, f: [side.log_product(f)])
        self._add_logarithm("_logpdf", c, logpdf)
        tails = [elementary(cdf), elementary(sf)]
        logcdf, logsf = by_cases(c, tails, lambda side, *both: self._log_tails(side, logpdf, both))
        self._add("_logcdf", "x", logcdf)
        self._add_logarithm("_logsf", c, logsf)

    def _add_logarithm(self, name: str, c: Conditioner, term: Term) -> None:
        """A term of the log-likelihood: point by point, and summed with its derivatives."""
        self._add(name, "x", term)
        self._add_sums(f"{name}_sums", c, term, [c.variable, *self._names])

    def _add_sums(self, name: str, c: Conditioner, term: Term, inputs: Sequence[sp.Symbol]) -> None:
        orders = sums(term, [c.value(symbol) for symbol in self._names])
        self._define(name, sums_source(name, [c.names[symbol] for symbol in inputs], orders))

    def _define(self, name: str, source: str) -> None:
        self.sources[name] = source
        exec(source, self._functions)  # an integral is measured at the probes by running its code

    def _log_tails(self, c: Conditioner, logpdf: Term, tails: Sequence[sp.Expr]) -> list[Term]:
        """log cdf and log sf. A tail that no rewrite cures is integrated from the density."""
        if not all(isinstance(tail, sp.Integral) for tail in tails):
            relevant = c.probes.measure(logpdf).value.narrow() > -1e5
            losses = [np.where(relevant, c.probes.loss(c.value(tail)), 1) for tail in tails]
            if max(map(severity, losses)) <= _UNUSABLE:
                return [c.logarithm(*tails), c.logarithm(*tails[::-1])]
            options = zip(tails, losses, tail_integrals(self.density), strict=True)
            tails = [own if severity(loss) <= _UNUSABLE else other for own, loss, other in options]
        lower, upper = (
            c.integrate(tail)[1] if isinstance(tail, sp.Integral) else c.log_product(tail)
            for tail in tails
        )
        smaller = either(upper - lower, lower, upper)
        larger = log1mexp(smaller)
        return [either(upper - lower, smaller, larger), either(upper - lower, larger, smaller)]

    def _integral(self, c: Conditioner, integral: sp.Integral) -> tuple[int, Term]:
        if not integral.free_symbols:
            value = evaluate(integral, {}).value
            return (1 if value > 0 else -1), c.graph.constant(float(mpmath.log(abs(value))))
        inputs = [s for s in c.ranges if s in self._names or s in integral.free_symbols]
        if integral not in self._integrands:
            self._integrands[integral] = self._add_integrand(c, integral, inputs)
        sign, name = self._integrands[integral]
        return sign, c.graph.call(f"_log_integral {name}", *map(c.value, inputs))

    def _add_integrand(
        self, outer: Conditioner, integral: sp.Integral, inputs: Sequence[sp.Symbol]
    ) -> tuple[int, str]:
        if path := path_of_tail(integral, self.density):
            name = f"_integrand{len(self._integrands) + 1}"
            head = f"def {name}(order: int, *arguments: _Real) -> _Real:"
            self._define(
                name, f"{head}\n    return _along(_logpdf_sums, {path}, order, *arguments)"
            )
            return 1, name
        v = sp.Symbol(f"_v{len(outer.ranges)}", positive=True)
        extra = {symbol: outer.ranges[symbol] for symbol in inputs if symbol not in self._names}
        c = self._conditioner(Domain(v, POSITIVE, self.density.ranges), "v", extra)
        integrand = elementary(over_log(integral, v))
        sign = c.sign(integrand)
        if sign is None:
            raise InputError("cannot generate code for an Integral whose integrand changes sign")
        logarithm = c.log_product(sign * integrand)
        name = f"_integrand{len(self._integrands) + 1}"
        self._add_sums(name, c, logarithm, [v, *inputs])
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


def _as_gamma_ratio(closed: sp.Expr) -> tuple[Sequence[sp.Expr], sp.Expr] | None:
    """If the quantile starts from a gamma or beta quantile: the shapes, and x from that variate."""
    inverses = list(closed.atoms(betaincinv, gammaincinv))
    if len(inverses) != 1 or _V in closed.xreplace({inverses[0]: sp.Dummy()}).free_symbols:
        return None
    *shapes, probability = inverses[0].args
    if probability not in (_V, 1 - _V):
        return None
    return shapes, closed.xreplace({inverses[0]: _V if len(shapes) == 1 else _V / (1 + _V)})
