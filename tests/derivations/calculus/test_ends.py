import mpmath
import pytest
import sympy as sp

from densym.derivations import Phi, Range, x
from densym.derivations.calculus.asymptotics import limit
from densym.derivations.calculus.ends import end_behaviour, moment_condition
from densym.derivations.calculus.signs import Domain
from densym.derivations.catalog import bepl, bfw, lognormal, weibull
from tests.derivations.calculus_laws import BY_CDF, LINE, POINTS, a, b, c, k, law, m, s, value

r = sp.Symbol("r", positive=True)
LAWS = BY_CDF | {
    "bepl": bepl,
    "bfw": bfw,
    "additive_weibull": law(sf=sp.exp(-a * x - b * x**c)),
    "twice_cancelled": law(cdf=(1 - (1 + x) * sp.exp(-x)) ** a),
    "power_normal": law(LINE, cdf=Phi(x) ** a),
}
OTHERS = {"alpha": 1.3, "beta": 0.7, "omega": 2.2, "p": 1.2, "q": 0.6}


def holds(condition, point):
    return bool(condition.subs({p: point[p.name] for p in condition.free_symbols}))


@pytest.mark.parametrize("end", ["lower", "upper"])
@pytest.mark.parametrize("name", LAWS)
def test_the_pdf_over_its_leading_term_tends_to_one(name, end):
    density = LAWS[name]
    cases = end_behaviour(density, end)
    for point in (each | OTHERS for each in POINTS):
        (case,) = (case for case in cases if holds(case.condition, point))
        with mpmath.workdps(650 if name == "bepl" else 400):
            edge = value(getattr(density.support, end), point)
            inward = 1 if end == "lower" else -1
            light = case.leading.exponent != 0 and name != "additive_weibull"
            far = 300 if light else 1e30
            step = 1e-3 if name == "bfw" else 1e-20
            near = -inward * far if mpmath.isinf(edge) else edge + inward * mpmath.mpf(step)
            ratio = value(density.pdf, {**point, "x": near}) / value(
                case.formula, {**point, "x": near}
            )
        assert ratio == pytest.approx(1, abs=0.15 if light else 1e-3)


def test_the_limit_comes_as_cases_in_the_shape():
    (case,) = end_behaviour(weibull(k, s), "lower")
    assert dict(case.limits) == {k < 1: sp.oo, sp.Eq(k, 1): 1 / s, k > 1: 0}


def test_a_closed_end_of_a_range_gets_its_own_case():
    density = BY_CDF["transmuted_weibull"]
    powers = {str(case.condition): case.leading.power for case in end_behaviour(density, "lower")}
    assert powers == {"Ne(w, -1)": k - 1, "Eq(w, -1)": 2 * k - 1}


@pytest.mark.parametrize(
    ("density", "condition"),
    [
        (law(sf=(1 + (x / s) ** c) ** -a), a * c > r),
        (BY_CDF["cauchy"], r < 1),
        (BY_CDF["topp_leone"], sp.true),
        (lognormal(m, s), sp.true),
    ],
)
def test_when_a_moment_exists(density, condition):
    assert moment_condition(density, r) == condition


def test_a_logarithmic_tail_can_save_the_moment_at_the_edge():
    condition = moment_condition(law((sp.E, sp.oo), sf=(sp.E / x) ** a / sp.log(x) ** b), r)
    tried = [{"a": 2, "r": 2, "b": 1.5}, {"a": 2, "r": 2, "b": 0.5}, {"a": 2, "r": 2.1, "b": 3}]
    assert [holds(condition, point) for point in tried] == [True, False, False]


def test_a_minimum_is_read_on_the_branch_that_reaches_the_end():
    density = law(sf=sp.exp(-a * sp.Min(x, x**2)))
    (lower,), (upper,) = (end_behaviour(density, end) for end in ("lower", "upper"))
    assert (lower.formula, upper.formula) == (2 * a * density.x, a * sp.exp(-a * density.x))


def test_limits_with_cancellation_and_without_a_value():
    z = sp.Symbol("x", positive=True)
    domain = Domain(z, Range(0, sp.oo))
    assert limit(z * (sp.sqrt(z**2 + a) - z), domain, "upper") == a / 2
    assert limit((1 + a / z) ** z, domain, "upper") == sp.exp(a)
    assert limit(sp.sin(z), domain, "upper") is None
    assert limit(z ** (a - 1), domain, "lower") is None
