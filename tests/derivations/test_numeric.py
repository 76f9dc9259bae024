from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from scipy import special

from densym.derivations import InputError
from densym.derivations.binders import ArgMax, PeakCount, Root
from densym.derivations.functions import (
    Phi_inverse,
    betainc_regularized,
    betaincinv,
    differentiate,
    gammaincinv,
)
from densym.derivations.numeric import Undefined, Unsettled, evaluate

i, j = sp.symbols("i j", integer=True, nonnegative=True)
a, b, t = sp.symbols("a b t", positive=True)
y = sp.Symbol("y", real=True)
AT = {"a": Fraction(37, 100), "b": Fraction(17, 10)}

mp = mpmath.mp.clone()
mp.dps = 60
A, B = mp.mpf(37) / 100, mp.mpf(17) / 10


def series(term, *indices):
    return sp.Sum(term, *[(index, 0, sp.oo) for index in reversed(indices)])


def assert_encloses(estimate, expected, digits):
    """The stated error is honest, and small."""
    assert abs(mp.convert(estimate.value) - expected) <= estimate.error + mp.mpf(10) ** -55
    assert estimate.digits >= digits


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (series(1 / (j + 1) ** 2, j), mp.pi**2 / 6),
        (series((-1) ** j / (j + 1), j), mp.log(2)),
        (series(sp.log(j + 1) / (j + 1) ** 2, j), -mp.zeta(2, derivative=1)),
        (series((-30) ** j / sp.factorial(j), j), mp.exp(-30)),
        (series((1 + (-1) ** j) / 2**j, j), mp.mpf(8) / 3),
        (series(sp.binomial(j, 40) / 2**j, j), 2),
        (
            series((-1) ** j * sp.binomial(a - 1, j) / (j + b) ** 2, j),
            mp.beta(A, B) * (mp.digamma(A + B) - mp.digamma(B)),
        ),
        (
            series((-1) ** (i + j) * sp.binomial(b, i) * sp.binomial(a * (i + 1), j) / 2**j, i, j),
            2**-A * (1 - 2**-A) ** B,
        ),
        (series(1 / (sp.gamma(3 - j) * sp.factorial(j)), j), 2),
        (sp.Sum(1 / j, (j, 3, 2)), 0),
        (sp.Product(j + a, (j, 0, 3)), mp.rf(A, 4)),
    ],
    ids=str,
)
def test_sums(expression, expected):
    assert_encloses(evaluate(expression, AT, digits=12), expected, 12)


def test_terms_that_turn_asymptotic_late_do_not_fool_the_acceleration():
    # The terms fall like j^-0.37 up to j = 20 or so, and like j^-2.37 after.
    term = (-1) ** j * sp.binomial(a - 1, j) * sp.lowergamma(2, (b + j) / 20) / (b + j) ** 2
    expected = mp.quad(
        lambda z: z * mp.exp(-B * z) * (-mp.expm1(-z)) ** (A - 1), [0, 0.01, mp.mpf(1) / 20]
    )
    assert_encloses(evaluate(series(term, j), AT, digits=8), expected, 7)


@pytest.mark.parametrize(
    "expression",
    [
        series(2**j, j),
        series(1 / (j + 1), j),
        series((-1) ** j, j),
        series(sp.factorial(j) * (-sp.Rational(1, 1000)) ** j, j),
        series((-1) ** j * sp.binomial(-a, j), j),
        series(
            (-1) ** (i + j) * sp.binomial(-b - 1, i) * sp.binomial(a * i, j) / (j + 1) ** 2, i, j
        ),
        sp.Integral(1 / (1 + t), (t, 0, sp.oo)),
        sp.Integral(sp.exp(-t) / t, (t, 0, sp.oo)),
        sp.Integral(sp.exp(t / 100 - sp.log(t) ** 2), (t, 0, sp.oo)),
    ],
    ids=str,
)
def test_divergence_is_found(expression):
    with pytest.raises(Undefined, match="diverges"):
        evaluate(expression, AT, digits=10)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (sp.Integral(t ** (a / 10 - 1) * sp.exp(-t), (t, 0, sp.oo)), mp.gamma(A / 10)),
        (sp.Integral(t ** (a - 1) * (1 - t) ** (a - 1), (t, 0, 1)), mp.beta(A, A)),
        (sp.Integral(sp.exp(-((y - 1000) ** 2) * 10**4), (y, -sp.oo, sp.oo)), mp.sqrt(mp.pi) / 100),
        (sp.Integral(sp.exp(-sp.Abs(y - b)), (y, -sp.oo, sp.oo)), 2),
        (sp.Integral((1 + t) ** (-1 - a / 10), (t, 0, sp.oo)), 10 / A),
        (sp.Integral((y - b) ** (a - 1) * sp.exp(b - y), (y, b, sp.oo)), mp.gamma(A)),
        (sp.Integral(t, (t, b, a)), (A**2 - B**2) / 2),
        (sp.Integral(sp.exp((sp.I - 1) * t), (t, 0, sp.oo)), mp.mpc(0.5, 0.5)),
    ],
    ids=str,
)
def test_integrals(expression, expected):
    assert_encloses(evaluate(expression, AT), expected, 18)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (1 - (1 - sp.exp(-(10**6) * b)) ** a, A * mp.exp(-(10**6) * B)),
        (sp.log(1 - sp.exp(-(10**6) * b)), -mp.exp(-(10**6) * B)),
        (betainc_regularized(a, b, a), mp.betainc(A, B, 0, A, regularized=True)),
        (
            sp.hyper([a, a, 1 - b], [a + 1, a + 1], 1 - a / 100),
            mp.hyp3f2(A, A, 1 - B, A + 1, A + 1, 1 - A / 100),
        ),
        (sp.LambertW(-a / 2, -1), mp.lambertw(-A / 2, -1)),
        (differentiate(sp.lowergamma(a, b), a), mp.diff(lambda s: mp.gammainc(s, 0, B), A)),
        (sp.log(-a) - sp.log(-b), mp.log(A / B)),
        (sp.airyai(a), mp.airyai(A)),
        (Root.over(t * sp.exp(t) - b, t, 0, sp.oo), mp.lambertw(B)),
        (ArgMax.over(t**b * sp.exp(-t), t, 0, sp.oo), B),
        (ArgMax.over(t**-a * sp.exp(-t), t, 0, sp.oo), 0),
        (PeakCount.over(sp.exp(-(y**2)) + sp.exp(-((y - 4) ** 2)), y, -sp.oo, sp.oo), 2),
        (sp.Limit((1 + a / t) ** t, t, sp.oo), mp.exp(A)),
    ],
    ids=str,
)
def test_functions_roots_and_limits(expression, expected):
    assert_encloses(evaluate(expression, AT), expected, 20)


@pytest.mark.parametrize("u", [1e-40, 0.3, 0.999999])
def test_inverse_functions(u):
    pairs = [
        (betaincinv(a, b, t), special.betaincinv(0.37, 1.7, u)),
        (gammaincinv(b, t), special.gammaincinv(1.7, u)),
        (Phi_inverse(t), special.ndtri(u)),
    ]
    for expression, expected in pairs:
        assert float(evaluate(expression, {**AT, "t": u})) == pytest.approx(
            expected, rel=1e-11, abs=0
        )


def test_poles_and_complex_values_are_reported():
    with pytest.raises(Undefined, match="pole"):
        evaluate(sp.gamma(a - 2), {"a": 1})
    with pytest.raises(Undefined, match="not real"):
        float(evaluate(sp.sqrt(a - 2), {"a": 1}))
    with pytest.raises(Unsettled, match="zero times a pole"):
        evaluate((a - 1) * sp.gamma(a - 1), {"a": 1})


def test_the_budget_is_counted_in_work():
    expression = series(
        (-1) ** (i + j) * sp.binomial(b, i) * sp.binomial(a * (i + 1), j) / 2**j, i, j
    )
    assert evaluate(expression, AT, digits=9).work == evaluate(expression, AT, digits=9).work
    with pytest.raises(Unsettled, match="budget"):
        evaluate(expression, AT, work=500)


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match='"b"'):
        evaluate(a + b, {"a": 1})
