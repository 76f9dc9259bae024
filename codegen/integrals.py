"""An integral with no closed form, as a function on (0, oo) that the quadrature can take."""

import sympy as sp

from ..derivations import Density


def tail_integrals(density: Density) -> list[sp.Expr]:
    """The cdf and the survival function by definition."""
    x, support = density.x, density.support
    t = support.symbol("_t")
    body = density.pdf.xreplace({x: t})
    return [sp.Integral(body, (t, support.lower, x)), sp.Integral(body, (t, x, support.upper))]


def by_definition(density: Density) -> list[sp.Expr]:
    """The pdf, cdf and survival function of a law given by its pdf or hazard, as integrals."""
    if density.kind == "pdf":
        return [density.pdf, *tail_integrals(density)]
    t = density.support.symbol("_t")
    hazard = density.formula.xreplace({density.x: t})
    sf = sp.exp(-sp.Integral(hazard, (t, density.support.lower, density.x)))
    return [density.formula * sf, 1 - sf, sf]


def path_of_tail(integral: sp.Integral, density: Density) -> str | None:
    """The helper that carries x to an end, if this is a tail that the density's code can serve.

    An end that is neither 0 nor infinite is not: doubles cannot come close enough to it.
    """
    (t, *ends), *others = integral.limits
    x = density.x
    if others or integral.function.xreplace({t: x}) != density.pdf:
        return None
    upward = "_up_the_half_line" if x.is_nonnegative else "_up_the_line"
    paths = {(0, x): "_down_to_zero", (x, sp.oo): upward, (-sp.oo, x): "_down_the_line"}
    return paths.get(tuple(ends))


def over_log(integral: sp.Integral, v: sp.Symbol) -> sp.Expr:
    """The function of v > 0 whose integral over log(v) is this integral."""
    *inner, (t, lower, upper) = integral.limits
    body = sp.Integral(integral.function, *inner) if inner else integral.function
    if lower == sp.oo or upper == -sp.oo:
        return -over_log(sp.Integral(body, (t, upper, lower)), v)
    if lower == -sp.oo and upper == sp.oo:
        return v * (body.subs(t, v) + body.subs(t, -v))
    if lower == -sp.oo or upper == sp.oo:
        return v * body.subs(t, lower + v if upper == sp.oo else upper - v)
    return v * (upper - lower) / (1 + v) ** 2 * body.subs(t, (lower + upper * v) / (1 + v))
