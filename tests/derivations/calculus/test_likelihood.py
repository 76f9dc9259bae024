import mpmath
import pytest
import sympy as sp

from densym.derivations import exponentiated, x
from densym.derivations.binders import SAMPLE_SIZE, SampleSum
from densym.derivations.calculus.likelihood import likelihood
from densym.derivations.catalog import bepl, exponential, gamma
from densym.derivations.numeric import evaluate
from tests.derivations.calculus_laws import (
    BY_CDF,
    POINTS,
    a,
    function,
    k,
    law,
    over_sample,
    s,
    value,
)

SAMPLE = ("0.4", "1.3", "2.1")
LAWS = {"bepl": bepl} | {
    name: BY_CDF[name]
    for name in ("marshall_olkin_lindley", "transmuted_weibull", "laplace", "birnbaum_saunders")
}


@pytest.mark.parametrize("name", LAWS)
def test_score_and_hessian_are_the_derivatives_of_the_log_likelihood(name):
    density = LAWS[name]
    found, pdf, names = likelihood(density), function(density.pdf), density.parameter_names
    point = POINTS[0] | {"alpha": 1.3, "beta": 0.7, "omega": 2.2}

    def check(formula, *variables):
        def loglik(*theta):
            at = dict(zip(names, theta, strict=True))
            return sum(mpmath.log(pdf({**at, "x": each})) for each in SAMPLE)

        true = mpmath.diff(loglik, [point[p] for p in names], [variables.count(p) for p in names])
        written_out = over_sample(found.expanded(formula), SAMPLE)
        assert value(written_out, point) == pytest.approx(true, rel=1e-10, abs=1e-12)

    check(found.loglik)
    for index, p in enumerate(names):
        check(found.score[p], p)
        for q in names[index:]:
            check(found.hessian[q, p], p, q)


def test_a_derivative_in_the_shape_of_an_incomplete_gamma_has_the_right_value():
    found = likelihood(exponentiated(gamma(k, s / k), a))

    def loglik(shape):
        rate = shape / 2
        cdf = mpmath.gammainc(shape, 0, rate * 1.5, regularized=True)
        pdf = rate**shape * 1.5 ** (shape - 1) * mpmath.exp(-rate * 1.5) / mpmath.gamma(shape)
        return mpmath.log(3 * cdf**2 * pdf)

    for order, formula in enumerate((found.score["k"], found.hessian["k", "k"]), 1):
        ours = evaluate(found.expanded(formula), {"k": 1.75, "s": 2, "a": 3}, samples=[[1.5]])
        assert float(ours) == pytest.approx(mpmath.diff(loglik, 1.75, order), rel=1e-9)


def test_constants_stand_outside_the_sums():
    score = likelihood(exponential(s)).score["s"]
    (total,) = score.atoms(SampleSum)
    assert total.body == total.variable
    assert score == SAMPLE_SIZE / s - total


def test_shorthands_use_only_earlier_ones_and_keep_the_hessian_short():
    found = likelihood(bepl)
    known, observed = {*bepl.parameters, bepl.x}, {bepl.x}
    for shorthand in found.shorthands:
        symbols = shorthand.definition.free_symbols
        assert symbols <= known
        assert shorthand.per_observation == bool(symbols & observed)
        known.add(shorthand.symbol)
        observed |= {shorthand.symbol} if shorthand.per_observation else set()
    assert max(sp.count_ops(element) for element in found.hessian.values()) < 70
    assert found.shorthands_of(found.hessian["a", "b"]) == ()
    assert [each.symbol.name for each in found.shorthands_of(found.score["a"])] == ["u"]


def test_a_shorthand_never_takes_the_name_of_a_parameter():
    u, v = sp.symbols("u v", positive=True)
    found = likelihood(law(cdf=(1 - sp.exp(-u * x - u * x**2)) ** v))
    assert found.shorthands
    assert not {each.symbol.name for each in found.shorthands} & {"u", "v"}
