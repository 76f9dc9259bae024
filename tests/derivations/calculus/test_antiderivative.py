import mpmath
import pytest
import sympy as sp

from densym.derivations import Phi, Range, x
from densym.derivations.calculus import antiderivative
from tests.derivations.calculus_laws import (
    EXPONENTIAL,
    LINDLEY,
    LINE,
    POINTS,
    WEIBULL,
    a,
    b,
    c,
    function,
    k,
    law,
    m,
    places,
    s,
    t,
    value,
)


def bell(z):
    return sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)


weibull = k / s * (x / s) ** (k - 1) * sp.exp(-((x / s) ** k))
lindley = b**2 / (b + 1) * (1 + x) * sp.exp(-b * x)
BY_PDF = {
    "akash": law(pdf=b**3 / (b**2 + 2) * (1 + x**2) * sp.exp(-b * x)),
    "stacy": law(pdf=k / s / sp.gamma(a) * (x / s) ** (a * k - 1) * sp.exp(-((x / s) ** k))),
    "inverse_gamma": law(pdf=s**a / sp.gamma(a) * x ** (-a - 1) * sp.exp(-s / x)),
    "inverse_gaussian": law(pdf=sp.sqrt(s / x**3) * bell(sp.sqrt(s / x) * (x - a) / a)),
    "beta": law((0, 1), pdf=x ** (a - 1) * (1 - x) ** (b - 1) / sp.beta(a, b)),
    "beta_prime": law(pdf=x ** (a - 1) * (1 + x) ** (-a - b) / sp.beta(a, b)),
    "student": law(LINE, pdf=(1 + x**2 / k) ** (-(k + 1) / 2) / sp.sqrt(k) / sp.beta(k / 2, 0.5)),
    "lognormal": law(pdf=bell((sp.log(x) - m) / s) / (s * x)),
    "bimodal_normal": law(LINE, pdf=x**2 * bell(x)),
    "cauchy": law(LINE, pdf=s / sp.pi / (s**2 + (x - m) ** 2)),
    "laplace": law(LINE, pdf=sp.exp(-abs(x - m) / s) / (2 * s)),
    "skew_laplace": law(
        LINE, pdf=a * b / (a + b) * sp.exp(-(a + b) / 2 * abs(x - m) - (a - b) / 2 * (x - m))
    ),
    "pareto": law((s, sp.oo), pdf=a * s**a / x ** (a + 1)),
    "parabola": law((-1, 1), pdf=3 * (1 - x**2) / 4),
    "topp_leone": law((0, 1), pdf=2 * a * (1 - x) * x ** (a - 1) * (2 - x) ** (a - 1)),
    "unit_lindley": law((0, 1), pdf=b**2 / (1 + b) / (1 - x) ** 3 * sp.exp(-b * x / (1 - x))),
    "kw_weibull": law(pdf=a * b * weibull * WEIBULL ** (a - 1) * (1 - WEIBULL**a) ** (b - 1)),
    "beta_exponential": law(pdf=s * sp.exp(-c * s * x) * EXPONENTIAL ** (a - 1) / sp.beta(a, c)),
    "exponentiated_lindley": law(pdf=a * lindley * LINDLEY ** (a - 1)),
    "marshall_olkin": law(pdf=t * s * sp.exp(-s * x) / (1 - (1 - t) * sp.exp(-s * x)) ** 2),
}
BY_HAZARD = {
    "linear": a + b * x,
    "makeham": a + b * sp.exp(c * x),
    "two_poles": 1 / (x + a) / (x + a + b),
    "hjorth": a * x + b / (1 + c * x),
    "modified_weibull": a * (b + c * x) * x ** (b - 1) * sp.exp(c * x),
    "lindley": b**2 * (1 + x) / (b + 1 + b * x),
}


def area(formula, point, lower, upper):
    integrand = function(formula)
    kinks = [point["m"]] if lower < point["m"] < upper else []
    return mpmath.quad(lambda z: integrand({**point, "x": z}), [lower, *kinks, upper])


@pytest.mark.parametrize("name", BY_PDF)
def test_a_pdf_gets_a_closed_cdf_and_survival_function(name):
    density = BY_PDF[name]
    assert not density.cdf.has(sp.Integral) and not density.sf.has(sp.Integral)
    cdf, sf = function(density.cdf), function(density.sf)
    for point in POINTS:
        first, _, last = ({**point, "x": each} for each in places(density, point))
        between = area(density.pdf, point, first["x"], last["x"])
        assert cdf(last) - cdf(first) == pytest.approx(between, rel=1e-9)
        assert cdf(last) + sf(last) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("name", BY_HAZARD)
def test_a_hazard_gets_a_closed_cumulative_hazard(name):
    density = law(hazard=BY_HAZARD[name])
    assert not density.cumulative_hazard.has(sp.Integral)
    point = {**POINTS[1], "x": 1.1}
    expected = area(density.hazard, point, 0, 1.1)
    assert value(density.cumulative_hazard, point) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("name", "far"), [("stacy", 30), ("akash", 200), ("lognormal", 1e9)])
def test_the_survival_function_needs_no_subtraction_in_the_tail(name, far):
    point = {**POINTS[0], "x": far}
    in_doubles = value(BY_PDF[name].sf, point)
    with mpmath.workdps(200):
        assert 0 < in_doubles < 1e-30
        assert mpmath.almosteq(in_doubles, 1 - value(BY_PDF[name].cdf, point), 1e-10, 0)


def test_without_a_rule_the_integral_stands():
    assert isinstance(law(LINE, pdf=2 * bell(x) * Phi(m * x)).cdf, sp.Integral)


def test_a_form_that_is_singular_at_an_allowed_parameter_is_not_used():
    density = law(hazard=a * sp.exp(c * x), ranges={c: Range(0, sp.oo, closed_lower=True)})
    assert isinstance(density.cumulative_hazard, sp.Integral)


def test_a_wrong_rule_is_caught_by_quadrature(monkeypatch):
    monkeypatch.setattr(antiderivative, "primitive", lambda _, domain: [(domain.variable**2,)])
    assert isinstance(law(hazard=3 * x).cumulative_hazard, sp.Integral)
