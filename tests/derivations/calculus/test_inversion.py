import mpmath
import pytest
import sympy as sp
from scipy import stats

from densym.derivations import Range, x
from densym.derivations.binders import Root
from densym.derivations.calculus.inversion import quantile
from densym.derivations.catalog import bepl, gamma
from densym.derivations.numeric import evaluate
from tests.derivations.calculus_laws import BY_CDF, POINTS, a, b, c, ends, function, law, s, value

u = sp.Symbol("u", positive=True)


@pytest.mark.parametrize("name", BY_CDF)
def test_the_closed_quantile_inverts_the_cdf(name):
    density = BY_CDF[name]
    closed = quantile(density, u)
    assert not closed.has(Root)
    inverse, cdf = function(closed), function(density.cdf)
    with mpmath.workdps(40):
        for point in POINTS:
            lower, upper = ends(density, point)
            for probability in (1e-4, 0.3, 0.999):
                found = inverse({**point, "u": probability})
                assert lower < found < upper
                assert mpmath.almosteq(cdf({**point, "x": found}), probability, 1e-20)


@pytest.mark.parametrize("weight", [-1, 0, 1])
def test_a_transmuted_quantile_holds_where_its_quadratic_degenerates(weight):
    density = BY_CDF["transmuted_weibull"]
    at = {"k": 1.5, "s": 2, "w": weight}
    found = value(quantile(density, u), {**at, "u": 0.3})
    assert value(density.cdf, {**at, "x": found}) == pytest.approx(0.3)


def test_a_coefficient_that_may_be_zero_is_not_divided_by():
    linear_hazard = law(sf=sp.exp(-a * x - b * x**2), ranges={b: Range(0, sp.oo, True)})
    found = value(quantile(linear_hazard, u), {"a": 2, "b": 0, "u": 0.3})
    assert found == pytest.approx(stats.expon(scale=0.5).ppf(0.3))


def test_lindley_takes_the_lower_branch_of_lambert_w():
    (call,) = quantile(bepl, u).atoms(sp.LambertW)
    assert call.args[1] == -1


def test_the_gamma_quantile_agrees_with_scipy():
    found = evaluate(quantile(gamma(a, s), u), {"a": 2.5, "s": 3, "u": 0.2})
    assert float(found) == pytest.approx(stats.gamma(2.5, scale=3).ppf(0.2), rel=1e-12)


def test_a_cdf_that_does_not_invert_gives_a_root():
    found = quantile(law(sf=sp.exp(-a * x - b * x**c)), u)
    assert isinstance(found, Root)
    at = {"a": 1, "b": 1, "c": 3, "u": 1 - float(mpmath.exp(-2))}
    assert float(evaluate(found, at)) == pytest.approx(1)
