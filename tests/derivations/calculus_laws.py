"""Laws outside the catalogue, and mpmath as the independent route to their values."""

import mpmath
import sympy as sp

from densym.derivations import Density, Phi, Range, positive, real, x
from densym.derivations.binders import SAMPLE_SIZE, SampleSum

a, b, c, k, s, t = positive("a b c k s t")
m, w = real("m w")
LINE = (-sp.oo, sp.oo)
POSITIVE = Range(0, sp.oo)
SIGNED = Range(-1, 1, True, True)

# Shapes on both sides of 1, and both signs of the real parameters.
POINTS = (
    {"a": 1.7, "b": 0.6, "c": 2.3, "k": 1.4, "s": 0.9, "t": 3.1, "m": -0.8, "w": -0.7},
    {"a": 0.45, "b": 1.9, "c": 0.7, "k": 0.8, "s": 1.6, "t": 0.3, "m": 1.2, "w": 0.35},
)

_FUNCTIONS = {
    "Phi": mpmath.ncdf,
    "Phi_inverse": lambda u: mpmath.sqrt(2) * mpmath.erfinv(2 * u - 1),
    "betainc_regularized": lambda p, q, z: mpmath.betainc(p, q, 0, z, regularized=True),
}


def law(support=(0, sp.oo), ranges=None, **definition):
    (formula,) = definition.values()
    symbols = sp.Tuple(formula, *support).free_symbols - {x}
    default = {p: POSITIVE if p.is_positive else Range(*LINE) for p in sorted(symbols, key=str)}
    return Density(**definition, parameters=default | (ranges or {}), support=support, check=False)


def value(formula, at):
    """The formula in mpmath, with symbols matched by name."""
    return function(formula)(at)


def function(formula):
    symbols = sorted(formula.free_symbols, key=str)
    plain = formula.replace(
        lambda node: type(node).__name__ in _FUNCTIONS,
        lambda node: sp.Function("our_" + type(node).__name__)(*node.args),
    )
    ours = {f"our_{name}": each for name, each in _FUNCTIONS.items()}
    # A parameter may share its name with a function, as beta does.
    unnamed = {symbol: sp.Dummy() for symbol in symbols}
    compiled = sp.lambdify(list(unnamed.values()), plain.xreplace(unnamed), [ours, "mpmath"])
    return lambda at: compiled(*(mpmath.mpf(at[symbol.name]) for symbol in symbols))


def over_sample(formula, sample):
    """The formula with its sums over the sample written out."""
    sums = {
        total: sum(total.body.subs(total.variable, sp.Rational(each)) for each in sample)
        for total in formula.atoms(SampleSum)
    }
    return formula.xreplace(sums).subs(SAMPLE_SIZE, len(sample))


def ends(density, at):
    return [value(end, at) for end in (density.support.lower, density.support.upper)]


def places(density, at):
    lower, upper = ends(density, at)
    if mpmath.isinf(lower):
        return [-1.9, 0.3, 2.2] if mpmath.isinf(upper) else [upper - 1.9, upper - 0.3]
    if mpmath.isinf(upper):
        return [lower + step for step in (0.25, 1.1, 2.4)]
    return [lower + share * (upper - lower) for share in (0.15, 0.55, 0.9)]


EXPONENTIAL = 1 - sp.exp(-s * x)
WEIBULL = 1 - sp.exp(-((x / s) ** k))
LINDLEY = 1 - (1 + b * x / (b + 1)) * sp.exp(-b * x)

BY_CDF = {
    "marshall_olkin_lindley": law(cdf=LINDLEY / (1 - (1 - t) * (1 - LINDLEY))),
    "transmuted_weibull": law(cdf=(1 + w) * WEIBULL - w * WEIBULL**2, ranges={w: SIGNED}),
    "alpha_power": law(cdf=(a**EXPONENTIAL - 1) / (a - 1)),
    "signed_poisson": law(cdf=(1 - sp.exp(-m * WEIBULL)) / (1 - sp.exp(-m))),
    "odd_log_logistic": law(cdf=EXPONENTIAL**a / (EXPONENTIAL**a + sp.exp(-a * s * x))),
    "laplace": law(LINE, cdf=(1 + sp.sign(x - m) * (1 - sp.exp(-abs(x - m) / s))) / 2),
    "cauchy": law(LINE, cdf=sp.atan((x - m) / s) / sp.pi + sp.S.Half),
    "cubed_logistic": law(LINE, cdf=1 / (1 + sp.exp(-((x - m) ** 3)))),
    "pareto": law((s, sp.oo), sf=(s / x) ** a),
    "negative_weibull": law((-sp.oo, 0), cdf=sp.exp(-((-x / s) ** k))),
    "topp_leone": law((0, 1), cdf=x**a * (2 - x) ** a),
    "birnbaum_saunders": law(cdf=Phi((sp.sqrt(x / b) - sp.sqrt(b / x)) / a)),
    "modified_weibull": law(sf=sp.exp(-a * x**b * sp.exp(c * x))),
    "makeham": law(sf=sp.exp(-a * x - b * (sp.exp(c * x) - 1))),
}
