import pytest
import sympy as sp

from densym.derivations import Phi, exponentiated, kumaraswamy_g, marshall_olkin, x
from densym.derivations.catalog import CATALOG, bete, log_logistic, weibull
from densym.derivations.identifiability import identifiability
from tests.derivations.calculus_laws import BY_CDF, LINE, a, b, c, k, law, m, s, t

SHORT = {
    "kw_exponentiated": (kumaraswamy_g(exponentiated(weibull(k, s), c), a, b), {k, s, a * c, b}),
    "scale_in_a_power": (law(sf=sp.exp(-c * (x / s) ** k)), {c / s**k, k}),
    "rate_in_a_power": (law(sf=sp.exp(-c * (s * x) ** k)), {c * s**k, k}),
    "sum": (law(sf=sp.exp(-a * x - b * x - c * x**2)), {a + b, c}),
    "tilted_twice": (marshall_olkin(marshall_olkin(weibull(k, s), t), c), {k, s, c * t}),
    "tilted_log_logistic": (marshall_olkin(log_logistic(k, s), t), {k, s**k * t}),
    "location": (law(LINE, cdf=sp.exp(-c * sp.exp((m - x) / s))), {c * sp.exp(m / s), s}),
    "scale_in_a_log": (law(cdf=Phi((sp.log(x / c) - m) / s)), {m + sp.log(c), s}),
    "moving_end": (law((s, sp.oo), sf=(s / x) ** (a * b)), {a * b, s}),
    "only_the_end": (law((0, a * b), pdf=1 / (a * b)), {a * b}),
    "hazard": (law(hazard=a * b * x**c), {a * b, c}),
}


@pytest.mark.parametrize("name", SHORT)
def test_the_estimable_combinations_are_found(name):
    density, expected = SHORT[name]
    found = identifiability(density)
    assert set(found.combinations) == expected
    assert found.rank == len(expected) and found.complete and not found.identifiable
    assert set(found.ridge) == {p.name for p in density.parameters if p not in expected}


@pytest.mark.parametrize(
    ("name", "combinations"),
    [
        ("bete", ["alpha*(1 - exp(-theta))", "a", "b"]),
        ("peete", ["theta", "alpha", "beta*(1 - exp(-lambda))"]),
        ("kw_ete", ["alpha", "theta", "beta*(1 - exp(-lambda))"]),
        ("bfw", ["alpha", "beta", "p", "q"]),
        ("bepl", ["alpha", "beta", "omega", "a", "b"]),
    ],
)
def test_the_five_papers(name, combinations):
    assert [str(each) for each in identifiability(CATALOG[name]).combinations] == combinations


@pytest.mark.parametrize("name", ["laplace", "pareto", "transmuted_weibull", "makeham"])
def test_an_identifiable_law_is_not_accused(name):
    found = identifiability(BY_CDF[name])
    assert found.identifiable and found.ridge == ()


def test_a_change_point_counts_although_its_score_is_zero():
    assert identifiability(law(hazard=a + b * (1 + sp.sign(x - s)))).identifiable


def test_fixing_a_parameter_can_cure_a_ridge_or_lengthen_it():
    assert identifiability(bete, {"theta": 1}).identifiable
    assert identifiability(bete, {"a": 1}).ridge == ("alpha", "theta", "b")


def test_a_combination_without_a_formula_is_admitted(monkeypatch):
    monkeypatch.setattr("densym.derivations.identifiability.constants_in", lambda *_: [])
    found = identifiability(bete)
    assert (found.rank, found.complete) == (3, False)
    assert "No formula was found for 1 of the 3" in str(found)


def test_the_result_is_typeset_in_a_notebook():
    assert r"$\alpha \left(1 - e^{- \theta}\right)$" in identifiability(bete)._repr_latex_()
