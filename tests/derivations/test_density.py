import pickle

import pytest
import sympy as sp
from scipy import stats

from densym.derivations import (
    Density,
    InputError,
    Range,
    beta_g,
    exponentiated,
    kumaraswamy_g,
    marshall_olkin,
    poisson_compound,
    positive,
    power_transform,
    real,
    reference,
    transmuted,
    x,
)
from densym.derivations.catalog import CATALOG, exponential, flexible_weibull, weibull
from densym.derivations.validity import check_distribution

a, b, k = positive("a b k")
(mu,) = real("mu")


@pytest.mark.parametrize(
    "definition",
    [
        {"cdf": 1 - sp.exp(-((x / b) ** k))},
        {"sf": sp.exp(-((x / b) ** k))},
        {"pdf": k / b * (x / b) ** (k - 1) * sp.exp(-((x / b) ** k))},
        {"hazard": k / b * (x / b) ** (k - 1)},
    ],
    ids=lambda definition: next(iter(definition)),
)
def test_any_one_function_gives_all_the_others(definition):
    density = Density(**definition, parameters=[k, b])
    law, at = stats.weibull_min(1.7, scale=0.8), {"k": 1.7, "b": 0.8}
    expected = {
        "pdf": law.pdf(0.6),
        "logpdf": law.logpdf(0.6),
        "cdf": law.cdf(0.6),
        "sf": law.sf(0.6),
        "hazard": law.pdf(0.6) / law.sf(0.6),
        "reverse_hazard": law.pdf(0.6) / law.cdf(0.6),
        "cumulative_hazard": -law.logsf(0.6),
        "quantile": law.ppf(0.6),
    }
    for name, value in expected.items():
        assert float(reference(density, name, 0.6, at=at)) == pytest.approx(value, rel=1e-13), name


@pytest.mark.parametrize(
    ("density", "at", "law"),
    [
        (
            lambda: Density(cdf=x**a, parameters=[a], support=(0, 1)),
            {"a": 0.4},
            stats.powerlaw(0.4),
        ),
        (
            lambda: Density(sf=(b / x) ** a, parameters=[a, b], support=(b, sp.oo)),
            {"a": 3.5, "b": 1.5},
            stats.pareto(3.5, scale=1.5),
        ),
        (
            lambda: Density(
                pdf=sp.exp(-sp.Abs(x - mu) / b) / (2 * b),
                parameters=[mu, b],
                support=(-sp.oo, sp.oo),
            ),
            {"mu": -1.3, "b": 0.7},
            stats.laplace(-1.3, 0.7),
        ),
    ],
    ids=["bounded", "moving end", "real line"],
)
def test_supports_of_every_kind(density, at, law):
    density = density()
    for name, value in {"mean": law.mean(), "variance": law.var(), "median": law.median()}.items():
        assert float(reference(density, name, at=at)) == pytest.approx(value, rel=1e-13), name


G = stats.expon(scale=1 / 0.7).cdf(1.2)


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (lambda g: beta_g(g, a, b), stats.beta(0.4, 2.5).cdf(G)),
        (lambda g: kumaraswamy_g(g, a, b), 1 - (1 - G**0.4) ** 2.5),
        (lambda g: exponentiated(g, a), G**0.4),
        (lambda g: poisson_compound(g, b), stats.truncexpon(2.5).cdf(2.5 * G)),
        (lambda g: marshall_olkin(g, b), G / (G + 2.5 * (1 - G))),
        (lambda g: transmuted(g, a), 1.4 * G - 0.4 * G**2),
        (lambda g: power_transform(g, b), stats.expon(scale=1 / 0.7).cdf(1.2**2.5)),
    ],
)
def test_generators(build, expected):
    density = build(exponential(k))
    value = reference(density, "cdf", 1.2, at={"k": 0.7, "a": 0.4, "b": 2.5})
    assert float(value) == pytest.approx(expected, rel=1e-13)


def test_a_generator_sets_the_range_of_its_parameter_and_refuses_a_number_outside_it():
    density = transmuted(weibull(k, b), a)
    assert density.ranges[density.parameter("a")] == Range(-1, 1, True, True)
    with pytest.raises(InputError, match=r"outside \[-1, 1\]"):
        transmuted(weibull(k, b), 2)


@pytest.mark.parametrize("name", CATALOG)
def test_the_catalogue_holds_distributions(name):
    density = CATALOG[name]
    check_distribution(density)
    mass = reference(density, "moment", 0, at=dict.fromkeys(density.parameter_names, 0.8))
    assert abs(mass.value - 1) < 1e-15


@pytest.mark.parametrize(
    ("definition", "complaint"),
    [
        ({"pdf": sp.exp(-a * x)}, r"at a=[\d.]+ the mass is not 1: the pdf integrates to 0\."),
        ({"pdf": 1 / (a + x)}, "integrates to infinity"),
        ({"pdf": a * sp.exp(-a * x) * (2 - a * x)}, r"x=[\d.]+ the pdf is negative"),
        ({"cdf": sp.exp(-a * x)}, r"x=[\d.]+ the cdf falls"),
        ({"cdf": 1 - sp.exp(-a * x) * (1 + sp.sin(9 * x) / 9)}, "cdf"),
        ({"cdf": (1 - sp.exp(-a * x)) / 2}, "tends to 0.5 instead of 1"),
        ({"sf": 1 - sp.exp(-a * x)}, "the survival function rises"),
        ({"hazard": sp.exp(-a * x)}, "instead of infinity"),
        ({"cdf": sp.sqrt(1 - 2 * sp.exp(-a * x))}, "not real"),
    ],
)
def test_what_is_no_distribution_is_refused_with_a_point(definition, complaint):
    with pytest.raises(InputError, match=f"not a distribution: .*{complaint}"):
        Density(**definition, parameters=[a])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"parameters": [a]}, "exactly one"),
        ({"cdf": 1 - sp.exp(-a * x)}, 'unknown parameter "a"'),
        ({"cdf": "1 - exp(-x)"}, "not a str"),
        ({"cdf": 1 - sp.exp(-x), "name": "../up"}, "must be a letter"),
        ({"cdf": 1 - sp.exp(-x), "parameters": [x]}, "is taken"),
    ],
)
def test_a_malformed_definition_is_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        Density(**arguments)


def test_fixing_parameters_gives_the_sub_model():
    sub_model = CATALOG["bete"].fixed({"a": 1, "b": 1})
    assert sub_model.parameter_names == ("alpha", "theta")
    assert sub_model.cdf == CATALOG["ete"].cdf


def test_a_density_survives_pickling():
    assert pickle.loads(pickle.dumps(CATALOG["bepl"])) == CATALOG["bepl"]


def test_a_deep_composition_keeps_to_its_own_symbols():
    r, s, w = positive("r s w")
    density = beta_g(transmuted(flexible_weibull(r, s), w), a, b)
    assert density.pdf.free_symbols == {*density.parameters, density.x}
