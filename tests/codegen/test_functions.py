"""Every function that a definition may call, with its derivatives, as an exponential law's rate."""

import mpmath
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from densym.codegen import load_module
from densym.derivations import Density, positive, x
from densym.derivations.functions import Phi_inverse

a, b = positive("a b")
AT = (0.7, 0.4)
RATES = [
    sp.LambertW(a * b) - sp.LambertW(-a * b, -1),
    sp.erfinv(a * b) + sp.erf(a - b) + sp.asinh(b - a) + 1,
    sp.digamma(3 * a + b) + sp.polygamma(2, a) ** 2 + sp.zeta(3, a * b),
    sp.gamma(a - 1) ** 2 + sp.loggamma(b) + sp.binomial(a + b, b),
    sp.acos(a * b) + sp.tan(a) + sp.sinh(b) + sp.atanh(a * b) + sp.acosh(1 + a),
    sp.besselk(a, b) + sp.expint(a, b) + sp.uppergamma(b - a, a),
    sp.polylog(1 + a, b) + sp.zeta(1 + a),
    sp.hyper([a], [a + b], -b) + sp.hyper([2, a], [a + 1], -b),
    sp.Max(a, b) ** 2 * sp.Min(a, b) + sp.Piecewise((a**3, a < b), (a * b**3, True)),
]


def assert_derivatives(rate, true_rate):
    module = load_module(
        Density(sf=sp.exp(-rate * x), parameters={a: (0, 1), b: (0, 1)}, check=False)
    )
    value, score, hessian = module.loglik_score_hessian(AT, [1.0], event=[0])
    orders = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    expected = [-float(mpmath.re(mpmath.diff(true_rate, AT, order))) for order in orders]
    assert_allclose([value, *score, *hessian[0], hessian[1, 1]], expected, rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("rate", RATES, ids=range(len(RATES)))
def test_against_mpmath(rate):
    assert_derivatives(rate, sp.lambdify((a, b), rate, "mpmath"))


def test_the_normal_quantile():
    rate = 2 + Phi_inverse(a * b)
    assert_derivatives(rate, lambda p, q: 2 + mpmath.sqrt(2) * mpmath.erfinv(2 * p * q - 1))
