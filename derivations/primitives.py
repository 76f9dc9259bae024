"""Antiderivatives from a short table, reached by substitution and by splitting sums.

Nothing here is checked: a rule may assume a sign that does not hold, so callers verify by number.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from .algebra import derivative
from .asymptotics import End, limit
from .functions import Phi, betainc_regularized
from .powers import (
    Powers,
    coefficients,
    collected,
    is_small,
    merged,
    multiplied,
    powers,
    shortened,
)
from .signs import Domain
from .solving import inner_parts, solutions

# Forms of one antiderivative that differ by a constant, such as lowergamma and -uppergamma.
Forms = tuple[sp.Expr, ...]
# An antiderivative as a sum, with the forms of each term.
Primitive = list[Forms]

_MOST_STEPS = 160
_DEEPEST = 4
_MOST_TERMS = 12
_HIGHEST_DEGREE = 8

_CALLS = {
    (sp.sin, 1): lambda y: -sp.cos(y),
    (sp.cos, 1): sp.sin,
    (sp.sinh, 1): sp.cosh,
    (sp.cosh, 1): sp.sinh,
    (sp.tan, 1): lambda y: -sp.log(sp.cos(y)),
    (sp.tanh, 1): lambda y: sp.log(sp.cosh(y)),
    (sp.sin, 2): lambda y: y / 2 - sp.sin(2 * y) / 4,
    (sp.cos, 2): lambda y: y / 2 + sp.sin(2 * y) / 4,
    (sp.cos, -2): sp.tan,
    (sp.cosh, -1): lambda y: 2 * sp.atan(sp.exp(y)),
    (sp.cosh, -2): sp.tanh,
}


def primitive(integrand: sp.Expr, domain: Domain) -> Primitive | None:
    """An antiderivative in the domain's variable, if the rules reach one."""
    return _Search().run(integrand, domain.where_real(integrand), _DEEPEST)


def anchored(found: Primitive, domain: Domain, end: End) -> sp.Expr | None:
    """The antiderivative that is zero at one end of the support.

    A form that vanishes there by itself is preferred, because it needs no subtraction.
    """
    terms = []
    for forms in found:
        limits = [(form, limit(form, domain, end)) for form in forms]
        finite = [(f, at) for f, at in limits if at is not None and not at.has(sp.oo, -sp.oo)]
        if not finite:
            return None
        form, value = min(finite, key=lambda pair: pair[1] != 0)
        terms += [merged(form, domain), -value]
    return sp.Add(*terms)


@dataclass(frozen=True)
class _Kernel:
    """constant * x^power * exp(exponent) * the other powers."""

    constant: sp.Expr
    power: sp.Expr
    exponent: dict[sp.Expr, sp.Expr]
    others: Powers

    @classmethod
    def of(cls, integrand: sp.Expr, domain: Domain) -> _Kernel:
        x = domain.variable
        table = powers(integrand, domain, split=True)
        exponent: dict[sp.Expr, sp.Expr] = {}
        for base in [base for base, k in table.items() if k.has(x) and not base.has(x)]:
            for part, weight in coefficients(table.pop(base) * sp.log(base), x).items():
                exponent[part] = exponent.get(part, sp.S.Zero) + weight
        constant = sp.exp(exponent.pop(sp.S.One, sp.S.Zero))
        constant *= multiplied({b: k for b, k in table.items() if not b.has(x)})
        power = table.pop(x) if x in table and not table[x].has(x) else sp.S.Zero
        others = {base: k for base, k in table.items() if base.has(x)}
        return cls(constant, power, {p: w for p, w in exponent.items() if w != 0}, others)


class _Search:
    def __init__(self) -> None:
        self._steps_left = _MOST_STEPS

    def run(self, integrand: sp.Expr, domain: Domain, depth: int) -> Primitive | None:
        self._steps_left -= 1
        if self._steps_left < 0:
            return None
        kernel = _Kernel.of(integrand, domain)
        for rule in (_power, _gamma, _normal, _beta, _quadratic, _call):
            if forms := rule(kernel, domain):
                return [tuple(kernel.constant * form for form in forms)]
        if depth == 0:
            return None
        # A polynomial is best multiplied out; any other sum may be a derivative as it stands.
        routes = [self._by_substitution, self._by_terms]
        if integrand.has(sp.Abs) and (folded := self._by_symmetry(integrand, domain, depth)):
            return folded
        if all(base.is_polynomial(domain.variable) for base in kernel.others) or integrand.is_Add:
            routes.reverse()
        return next(filter(None, (route(integrand, domain, depth) for route in routes)), None)

    def _by_symmetry(self, integrand: sp.Expr, domain: Domain, depth: int) -> Primitive | None:
        """h(|z|), for z linear: sign(z) times the integral of h from 0 to |z|."""
        x = domain.variable
        y = sp.Dummy("y", positive=True)
        for fold in sorted(integrand.atoms(sp.Abs), key=sp.default_sort_key):
            z = fold.args[0]
            slope, outer = z.diff(x), integrand.xreplace({fold: y})
            if slope == 0 or slope.has(x) or outer.has(x):
                continue
            half = domain.over(y)
            found = self.run(outer, half, depth - 1)
            if found and (area := anchored(found, half, "lower")) is not None:
                side = sp.sign(-z) / -slope if slope.is_negative else sp.sign(z) / slope
                return [(side * area.subs(y, fold),)]
        return None

    def _by_terms(self, integrand: sp.Expr, domain: Domain, depth: int) -> Primitive | None:
        terms = _terms(integrand, domain)
        if not 1 < len(terms) <= _MOST_TERMS:
            return None
        found: Primitive = []
        for term in terms:
            if (each := self.run(term, domain, depth - 1)) is None:
                return None
            found += each
        return found

    def _by_substitution(self, integrand: sp.Expr, domain: Domain, depth: int) -> Primitive | None:
        for part, y, outer in self._substitutions(integrand, domain):
            inner_domain = domain.over(y).where_real(outer)
            if found := self.run(outer, inner_domain, depth - 1):
                return [tuple(form.subs(y, part) for form in forms) for forms in found]
        return None

    def _substitutions(
        self, integrand: sp.Expr, domain: Domain
    ) -> Iterator[tuple[sp.Expr, sp.Symbol, sp.Expr]]:
        """Each g, y and h for which the integrand is g' h(g); those that need no inverse first."""
        x = domain.variable
        leftovers = []
        for part in _substitutes(integrand, domain):
            self._steps_left -= 1
            slope = derivative(part, x, domain)
            if self._steps_left < 0 or slope == 0:
                continue
            y = sp.Dummy("y", real=True, positive=domain.sign(part) == 1 or None)
            outer = _in_terms_of(integrand / slope, part, y, domain)
            if outer.has(x):
                leftovers.append((part, y, outer))
            else:
                yield part, y, outer
        for part, y, outer in reversed(leftovers):
            if self._steps_left > 0 and part.count(x) == 1:
                for inverse in islice(solutions(part, y, domain), 1):
                    yield part, y, outer.subs(x, inverse)


def _substitutes(integrand: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The parts worth calling y: those inside the integrand, and cdfs that it implies."""
    x = domain.variable
    parts = inner_parts(integrand, x)
    if domain.sign(x) == -1:
        parts.append(-x)
    # A factor of the whole product is a poor guess; what sits inside it is a good one.
    factors = set(sp.Mul.make_args(integrand))
    inside = [part for part in parts if not (part.is_Mul and set(part.args) <= factors)]
    return sorted(inside, key=lambda part: part in factors)


def _in_terms_of(ratio: sp.Expr, part: sp.Expr, y: sp.Symbol, domain: Domain) -> sp.Expr:
    """The ratio with y for the part, also where powers of it or of 1 - y are spread out."""
    x = domain.variable
    outer = multiplied(powers(ratio, domain, split=True)).subs(part, y)
    offset, rest = part.as_independent(x, as_Add=True)
    for value, name in ((rest, y - offset), (-rest, offset - y)):
        if not outer.has(x) or domain.sign(value) == -1:
            continue
        have, unit = _Kernel.of(outer, domain), _Kernel.of(value, domain)
        pairs = [
            *((have.others.get(base, 0), k) for base, k in unit.others.items()),
            *((have.exponent.get(term, 0), weight) for term, weight in unit.exponent.items()),
            (have.power, unit.power),
        ]
        k = next((sp.cancel(a / b) for a, b in pairs if a != 0 and b != 0), sp.S.Zero)
        reduced = multiplied(powers(outer / value**k, domain, split=True)).subs(value, name)
        if not reduced.has(x):
            outer = reduced * name**k
    return _one_scale(outer, domain) if outer.has(x) else outer


def _one_scale(ratio: sp.Expr, domain: Domain) -> sp.Expr:
    """The ratio without sums that cancel up to a constant, as in (2 + 2 x)/(1 + x)."""
    sums = [b for b, k in powers(ratio, domain).items() if b.is_Add and b.has(domain.variable)]
    return merged(ratio.xreplace({total: shortened(total, domain) for total in sums}), domain)


def _terms(integrand: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The integrand as a sum: one bracket multiplied out, or else its partial fractions."""
    x = domain.variable
    table = powers(integrand, domain)
    brackets = {
        base: k
        for base, k in table.items()
        if base.is_Add and base.has(x) and k.is_Integer and 0 < k <= _HIGHEST_DEGREE
    }
    rest = multiplied({base: k for base, k in table.items() if base not in brackets})
    constant, varying = integrand.as_independent(x, as_Add=False)
    if varying.is_rational_function(x) and sp.denom(varying).is_Mul and is_small(varying):
        simple = len(varying.free_symbols) <= 4 and sp.degree(sp.denom(varying), x) <= 4
        if simple:
            return [constant * sp.factor(term) for term in sp.Add.make_args(sp.apart(varying, x))]
    if not brackets or not is_small(multiplied(brackets)):
        return []
    total = [sp.S.One]
    for base, k in brackets.items():
        for _ in range(k):
            products = (
                weight * part * term
                for part, weight in coefficients(base, x).items()
                for term in total
            )
            gathered = coefficients(sp.Add(*products), x)
            total = [weight * part for part, weight in gathered.items()]
    return [merged(term * rest, domain) for term in total]


def _monomial(part: sp.Expr, domain: Domain) -> tuple[sp.Expr, sp.Expr] | None:
    """The c and k of c x^k."""
    kernel = _Kernel.of(part, domain)
    plain = not kernel.others and not kernel.exponent and kernel.power != 0
    return (kernel.constant, kernel.power) if plain else None


def _binomial(base: sp.Expr, domain: Domain) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """The a, the term and the k of a + c x^k."""
    a, term = base.as_independent(domain.variable, as_Add=True)
    monomial = _monomial(term, domain) if base.is_Add and a != 0 else None
    return monomial and (a, term, monomial[1])


def _power(kernel: _Kernel, domain: Domain) -> Forms:
    if kernel.others or kernel.exponent:
        return ()
    x, k = domain.variable, collected(kernel.power + 1, domain)
    return (sp.log(-x if domain.sign(x) == -1 else x) if k == 0 else x**k / k,)


def _gamma(kernel: _Kernel, domain: Domain) -> Forms:
    """x^p exp(-c x^k)."""
    if kernel.others or len(kernel.exponent) != 1:
        return ()
    ((part, weight),) = kernel.exponent.items()
    if not (monomial := _monomial(part, domain)):
        return ()
    z, c, k = -weight * part, -weight * monomial[0], monomial[1]
    s = sp.cancel((kernel.power + 1) / k)
    if s.is_Integer and 0 < s <= _HIGHEST_DEGREE:
        terms = (z**j * sp.factorial(s - 1) / sp.factorial(j) for j in range(s))
        return (-sp.Add(*terms) * sp.exp(-z) / (k * c**s),)
    if domain.sign(c) == -1 or (domain.sign(domain.variable) != 1 and k.is_even):
        return ()
    scale = c**-s / k
    if s == sp.S.Half:
        root = multiplied(powers(sp.sqrt(z), domain, split=True))
        return tuple(scale * sp.sqrt(sp.pi) * form for form in (sp.erf(root), -sp.erfc(root)))
    upper = -scale * sp.uppergamma(s, z, evaluate=not s.is_number)
    if domain.sign(s) == -1 or s == 0:
        return (upper,)
    return scale * sp.lowergamma(s, z, evaluate=not s.is_number), upper


def _normal(kernel: _Kernel, domain: Domain) -> Forms:
    """x^n exp(quadratic)."""
    x, n = domain.variable, kernel.power
    exponent = sp.Add(*(weight * part for part, weight in kernel.exponent.items()))
    if kernel.others or not (n.is_Integer and 0 <= n <= _HIGHEST_DEGREE):
        return ()
    if not (quadratic := _square_completed(exponent, domain)):
        return ()
    curvature, centre, top = quadratic
    width = multiplied(powers((-2 * curvature) ** -sp.S.Half, domain, split=True))
    z = (x - centre) / width
    # By parts, the integral of x^n times the bell is a polynomial times it, plus a normal cdf.
    polynomials, masses = [sp.S.Zero, -(width**2)], [sp.S.One, centre]
    for j in range(2, n + 1):
        step = (j - 1) * width**2
        polynomials.append(
            centre * polynomials[-1] + step * polynomials[-2] - width**2 * x ** (j - 1)
        )
        masses.append(centre * masses[-1] + step * masses[-2])
    bell = polynomials[n] * sp.exp(exponent)
    mass = masses[n] * width * sp.sqrt(2 * sp.pi) * sp.exp(top)
    return bell + mass * Phi(z), bell - mass * Phi(-z)


def _square_completed(expression: sp.Expr, domain: Domain) -> tuple[sp.Expr, ...] | None:
    """The a, m and c of a (x - m)^2 + c."""
    x = domain.variable
    if not (expression.is_polynomial(x) and is_small(expression)) or sp.degree(expression, x) != 2:
        return None
    a, b, c = sp.Poly(expression, x).all_coeffs()
    return sp.factor(a), sp.factor(-b / (2 * a)), sp.factor(c - b**2 / (4 * a))


def _beta(kernel: _Kernel, domain: Domain) -> Forms:
    """x^p (a + c x^k)^q, a beta kernel of the first kind or the second."""
    if kernel.exponent or len(kernel.others) != 1:
        return ()
    x = domain.variable
    ((base, q),) = kernel.others.items()
    if q.has(x) or not (binomial := _binomial(base, domain)):
        return ()
    a, term, k = binomial
    c = _Kernel.of(term, domain).constant
    s = sp.cancel((kernel.power + 1) / k)
    if s == 1:
        logarithm = sp.log(base if domain.sign(base) != -1 else -base)
        return ((logarithm if q == -1 else base ** (q + 1) / (q + 1)) / (c * k),)
    if sp.expand_mul(s + q + 1) == 0 and s != 0:
        return (x ** (kernel.power + 1) * base ** (q + 1) / (a * k * s),)
    if q.is_Integer and q > 0 and s.is_Integer or (k == 2 and s == sp.S.Half and q == -1):
        return ()
    falling = domain.sign(c) == -1
    if domain.sign(a) != 1 or domain.sign(c) is None or domain.sign(s) == -1:
        return ()
    if falling:
        t, z, rest = q + 1, -term / a, base / a
    else:
        t, z, rest = sp.expand_mul(-q - s), term / base, a / base
    if domain.sign(t) == -1:
        return ()
    scale = a ** (q + s) * (-c if falling else c) ** -s * sp.beta(s, t) / k
    lower, upper = betainc_regularized(s, t, z), betainc_regularized(t, s, rest)
    if domain.sign(x) == 1:
        return scale * lower, -scale * upper
    return (scale * sp.sign(x) * lower,) if k.is_even and kernel.power.is_even else ()


def _quadratic(kernel: _Kernel, domain: Domain) -> Forms:
    """1/quadratic, without real roots."""
    if kernel.exponent or kernel.power != 0 or list(kernel.others.values()) != [-1]:
        return ()
    if not (quadratic := _square_completed(next(iter(kernel.others)), domain)):
        return ()
    a, centre, c = quadratic
    if domain.sign(c / a) == -1:
        return ()
    width = multiplied(powers(sp.sqrt(c / a), domain, split=True))
    return (sp.atan((domain.variable - centre) / width) / (a * width),)


def _call(kernel: _Kernel, domain: Domain) -> Forms:
    """A power of one function of a + b x."""
    if kernel.exponent or kernel.power != 0 or len(kernel.others) != 1:
        return ()
    ((call, k),) = kernel.others.items()
    if (call.func, k) not in _CALLS:
        return ()
    slope = call.args[0].diff(domain.variable)
    return () if slope.has(domain.variable) else (_CALLS[call.func, k](call.args[0]) / slope,)
