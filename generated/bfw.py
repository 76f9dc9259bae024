# Written by `densym generate` from the definition below. Do not edit: generate it again.
"""The bfw distribution.

    cdf(x) = betainc_regularized(p, q, 1 - exp(-exp(alpha*x - beta/x)))
    x in (0, oo)
    alpha in (0, oo)
    beta in (0, oo)
    p in (0, oo)
    q in (0, oo)

Its functions, variates and likelihood, accurate in both tails. Outside the support a function
takes its limit value. A parameter out of range gives NaN.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial, wraps
from itertools import combinations_with_replacement
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, NDArray
from scipy import special

NAME = "bfw"
PARAMETERS = ("alpha", "beta", "p", "q")
LABELS = ("alpha", "beta", "p", "q")
RANGES = ((0.0, np.inf), (0.0, np.inf), (0.0, np.inf), (0.0, np.inf))
CLOSED = ((False, False), (False, False), (False, False), (False, False))
INTEGER = (False, False, False, False)


def logpdf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """The log of the density."""
    return _broadcast(_log_density, _LAW, x, alpha, beta, p, q)


def pdf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """The density."""
    logarithm = _broadcast(_log_density, _LAW, x, alpha, beta, p, q)
    return _exp(logarithm)


def logcdf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """log P(X <= x), finite even where the probability underflows."""
    return _broadcast(_log_below, _LAW, x, alpha, beta, p, q)


def cdf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """P(X <= x)."""
    logarithm = _broadcast(_log_below, _LAW, x, alpha, beta, p, q)
    return _exp(logarithm)


def logsf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """log P(X > x), finite even where the probability underflows."""
    return _broadcast(_log_above, _LAW, x, alpha, beta, p, q)


def sf(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """P(X > x)."""
    logarithm = _broadcast(_log_above, _LAW, x, alpha, beta, p, q)
    return _exp(logarithm)


def hazard(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> _Array:
    """The density over P(X > x)."""
    logarithm = _broadcast(_log_hazard, _LAW, x, alpha, beta, p, q)
    return _exp(logarithm)


def cumhazard(
    x: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
) -> _Array:
    """The cumulative hazard, -log P(X > x)."""
    logarithm = _broadcast(_log_above, _LAW, x, alpha, beta, p, q)
    return 0.0 - logarithm


def ppf(
    probability: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
) -> _Array:
    """The x at which P(X <= x) is the given probability."""
    return _quantiles(_LAW, _LOWER, _UPPER, probability, alpha, beta, p, q)


def isf(
    probability: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
) -> _Array:
    """The x at which P(X > x) is the given probability."""
    return _quantiles(_LAW, _UPPER, _LOWER, probability, alpha, beta, p, q)


def rvs(
    alpha: ArrayLike,
    beta: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
    size: _Size = None,
    rng: _Seed = None,
) -> _Array:
    """Random variates. `rng` is a NumPy generator or a seed."""
    return _from_gammas(_LAW, _gamma_shapes, _variate, size, rng, alpha, beta, p, q)


def support(alpha: ArrayLike, beta: ArrayLike, p: ArrayLike, q: ArrayLike) -> tuple[_Real, _Real]:
    """The lower and the upper end of the support."""
    return _ends(_support, alpha, beta, p, q)


def ranges(
    alpha: ArrayLike,
    beta: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
) -> tuple[tuple[_Real, _Real], ...]:
    """The ends of each parameter's range, which may depend on the parameters before it."""
    return _ends(_ranges, alpha, beta, p, q)


def loglik_score_hessian(
    theta: ArrayLike,
    x: ArrayLike,
    *,
    event: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> tuple[_Real, _Array, _Array]:
    """The log-likelihood, its gradient and its Hessian, in one pass over the data.

    `theta` has shape (k,), or (B, k) for B results at once; `x` has shape (n,) or (B, n).
    `event` is 1 for an observed failure and 0 for a right-censored time.
    """
    return _likelihood(_LAW, 2, theta, x, event, weights)


def loglik(
    theta: ArrayLike,
    x: ArrayLike,
    *,
    event: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> _Real:
    """The log-likelihood; see `loglik_score_hessian`."""
    return _likelihood(_LAW, 0, theta, x, event, weights)[0]


def score(
    theta: ArrayLike,
    x: ArrayLike,
    *,
    event: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> _Array:
    """The gradient of the log-likelihood; see `loglik_score_hessian`."""
    return _likelihood(_LAW, 1, theta, x, event, weights)[1]


def hessian(
    theta: ArrayLike,
    x: ArrayLike,
    *,
    event: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> _Array:
    """The second derivatives of the log-likelihood; see `loglik_score_hessian`."""
    return _likelihood(_LAW, 2, theta, x, event, weights)[2]


# The formulas, rearranged so that no step cancels. Each `_sums` adds its term over the
# observations; a `slope` there is a first-order weight of the chain rule, a `bend` a second-order.


def _support(alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    return (0.0, np.inf)


def _ranges(alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    return ((0.0, np.inf), (0.0, np.inf), (0.0, np.inf), (0.0, np.inf))


def _logpdf(x: _Real, alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    beta_over_x = beta / x
    alpha_x = alpha * x
    # z1 = exp(alpha*x - beta/x)
    z1 = np.exp((x * alpha_x - beta) / x)
    # G1 = 1 - exp(-z1)
    minus_log_G1 = np.log1p(1.0 / np.expm1(z1))
    stage1 = np.log(alpha + beta_over_x / x) - (p - 1.0) * minus_log_G1
    return stage1 - special.betaln(p, q) - (beta_over_x + q * z1 - alpha_x)


def _logpdf_sums(
    order: int,
    dot: _Formula,
    ones: _Real,
    n: _Real,
    x: _Real,
    alpha: _Real,
    beta: _Real,
    p: _Real,
    q: _Real,
) -> _Real:
    inverse_x = 1.0 / x
    inverse_x_squared = inverse_x * inverse_x
    stage1 = alpha + beta * inverse_x_squared
    p_minus_one = p - 1.0
    x_squared = x * x
    # z1 = exp(alpha*x - beta/x)
    z1 = np.exp(inverse_x * (alpha * x_squared - beta))
    expm1_z1 = np.expm1(z1)
    inverse_expm1_z1 = 1.0 / expm1_z1
    # G1 = 1 - exp(-z1)
    minus_log_G1 = np.log1p(inverse_expm1_z1)
    sum_minus_log_G1 = dot(minus_log_G1, ones)
    scalar1 = dot(np.log(stage1), ones) - p_minus_one * sum_minus_log_G1
    sum_inverse_x = dot(inverse_x, ones)
    sum_z1 = dot(z1, ones)
    sum_x = dot(x, ones)
    scalar2 = beta * sum_inverse_x + q * sum_z1 - alpha * sum_x
    value = scalar1 - n * special.betaln(p, q) - scalar2
    if order == 0:
        return (value,)

    inverse_stage1 = 1.0 / stage1
    slope1 = p_minus_one / expm1_z1 - q
    z1_slope1 = z1 * slope1
    d_alpha = sum_x + dot(inverse_stage1, ones) + dot(x, z1_slope1)
    scalar3 = dot(inverse_stage1, inverse_x_squared) - sum_inverse_x
    d_beta = scalar3 - dot(inverse_x, z1_slope1)
    p_plus_q = p + q
    digamma_p_plus_q = special.digamma(p_plus_q)
    d_p = -(n * (special.digamma(p) - digamma_p_plus_q) + sum_minus_log_G1)
    d_q = -(sum_z1 + n * (special.digamma(q) - digamma_p_plus_q))
    if order == 1:
        return (value, d_alpha, d_beta, d_p, d_q)

    z1_over_expm1_z1 = z1 / expm1_z1
    bend1 = slope1 - p_minus_one * (1.0 + inverse_expm1_z1) * z1_over_expm1_z1
    z1_bend1 = z1 * bend1
    d2_alpha_alpha = dot(x_squared, z1_bend1) - dot(inverse_stage1, inverse_stage1)
    inverse_stage1_squared = inverse_stage1 * inverse_stage1
    d2_alpha_beta = -(dot(inverse_x_squared, inverse_stage1_squared) + dot(z1, bend1))
    d2_alpha_p = dot(x, z1_over_expm1_z1)
    d2_alpha_q = -dot(x, z1)
    total1 = dot(inverse_x_squared * inverse_x_squared, inverse_stage1_squared)
    d2_beta_beta = dot(inverse_x_squared, z1_bend1) - total1
    d2_beta_p = -dot(inverse_x, z1_over_expm1_z1)
    d2_beta_q = dot(inverse_x, z1)
    zeta1 = special.zeta(2.0, p_plus_q)
    d2_p_p = -(n * (special.zeta(2.0, p) - zeta1))
    d2_p_q = n * zeta1
    d2_q_q = -(n * (special.zeta(2.0, q) - zeta1))
    return (
        value,
        d_alpha,
        d_beta,
        d_p,
        d_q,
        d2_alpha_alpha,
        d2_alpha_beta,
        d2_alpha_p,
        d2_alpha_q,
        d2_beta_beta,
        d2_beta_p,
        d2_beta_q,
        d2_p_p,
        d2_p_q,
        d2_q_q,
    )


def _logcdf(x: _Real, alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    # z1 = exp(alpha*x - beta/x)
    z1 = np.exp((alpha * x * x - beta) / x)
    # G1 = 1 - exp(-z1)
    minus_log_G1 = np.log1p(1.0 / np.expm1(z1))
    # G2 = betainc_regularized(p, q, G1)
    minus_log_G2 = np.log1p(np.exp(-_beta_logit(p, q, z1 - minus_log_G1)))
    return -minus_log_G2


def _logsf(x: _Real, alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    # z1 = exp(alpha*x - beta/x)
    z1 = np.exp((alpha * x * x - beta) / x)
    # G1 = 1 - exp(-z1)
    minus_log_G1 = np.log1p(1.0 / np.expm1(z1))
    # S1 = betainc_regularized(q, p, exp(-z1))
    minus_log_S1 = np.log1p(np.exp(_beta_logit(p, q, z1 - minus_log_G1)))
    return -minus_log_S1


def _logsf_sums(
    order: int,
    dot: _Formula,
    ones: _Real,
    n: _Real,
    x: _Real,
    alpha: _Real,
    beta: _Real,
    p: _Real,
    q: _Real,
) -> _Real:
    x_squared = x * x
    # z1 = exp(alpha*x - beta/x)
    z1 = np.exp((alpha * x_squared - beta) / x)
    expm1_z1 = np.expm1(z1)
    inverse_expm1_z1 = 1.0 / expm1_z1
    # G1 = 1 - exp(-z1)
    minus_log_G1 = np.log1p(inverse_expm1_z1)
    z1_minus_minus_log_G1 = z1 - minus_log_G1
    exp1 = np.exp(_beta_logit(p, q, z1_minus_minus_log_G1))
    # S1 = betainc_regularized(q, p, exp(-z1))
    minus_log_S1 = np.log1p(exp1)
    value = -dot(minus_log_S1, ones)
    if order == 0:
        return (value,)

    slopes1 = _beta_logit_slopes(p, q, z1_minus_minus_log_G1)
    slope1 = slopes1[2]
    slope2 = 1.0 + inverse_expm1_z1
    one_plus_exp1 = 1.0 + exp1
    slope3 = exp1 / one_plus_exp1
    z1_slope3 = z1 * slope3
    slope2_z1_slope3 = slope2 * z1_slope3
    x_slope2_z1_slope3 = x * slope2_z1_slope3
    d_alpha = -dot(slope1, x_slope2_z1_slope3)
    slope4 = slope2_z1_slope3 / x
    d_beta = dot(slope1, slope4)
    slope5 = slopes1[0]
    d_p = -dot(slope5, slope3)
    slope6 = slopes1[1]
    d_q = -dot(slope6, slope3)
    if order == 1:
        return (value, d_alpha, d_beta, d_p, d_q)

    slope1_slope2 = slope1 * slope2
    bend1 = slope1 * slope1 / one_plus_exp1 + slopes1[8]
    bend1_over_expm1_z1 = bend1 / expm1_z1
    bend2 = slope1_slope2 / expm1_z1 - bend1 - 2.0 * bend1_over_expm1_z1
    bend3 = z1 * (bend2 - bend1_over_expm1_z1 / expm1_z1) - slope1_slope2
    bend3_z1_slope3 = bend3 * z1_slope3
    d2_alpha_alpha = dot(x_squared, bend3_z1_slope3)
    d2_alpha_beta = -dot(bend3, z1_slope3)
    bend4 = slope5 / one_plus_exp1
    bend5 = slope1 * bend4 + slopes1[5]
    d2_alpha_p = -dot(bend5, x_slope2_z1_slope3)
    bend6 = slope6 / one_plus_exp1
    bend7 = slope1 * bend6 + slopes1[7]
    d2_alpha_q = -dot(bend7, x_slope2_z1_slope3)
    d2_beta_beta = dot(1.0 / x_squared, bend3_z1_slope3)
    d2_beta_p = dot(bend5, slope4)
    d2_beta_q = dot(bend7, slope4)
    slope3_bend4 = slope3 * bend4
    d2_p_p = -(dot(slope5, slope3_bend4) + dot(slopes1[3], slope3))
    d2_p_q = -(dot(slope6, slope3_bend4) + dot(slopes1[4], slope3))
    d2_q_q = -(dot(slope6 * slope3, bend6) + dot(slopes1[6], slope3))
    return (
        value,
        d_alpha,
        d_beta,
        d_p,
        d_q,
        d2_alpha_alpha,
        d2_alpha_beta,
        d2_alpha_p,
        d2_alpha_q,
        d2_beta_beta,
        d2_beta_p,
        d2_beta_q,
        d2_p_p,
        d2_p_q,
        d2_q_q,
    )


def _gamma_shapes(alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    return (p, q)


def _variate(v: _Real, alpha: _Real, beta: _Real, p: _Real, q: _Real) -> _Real:
    scalar1 = 4.0 * alpha * beta
    # S1 = -v/(v + 1) + 1
    minus_log_S1 = np.log1p(v)
    log_minus_log_S1 = np.log(minus_log_S1)
    sqrt1 = np.sqrt(scalar1 + log_minus_log_S1 * log_minus_log_S1)
    log_minus_log_S1_sqrt1 = log_minus_log_S1 * sqrt1
    excess1 = np.expm1(0.5 * np.log1p(scalar1 / log_minus_log_S1 / log_minus_log_S1))
    stage1 = log_minus_log_S1 * excess1 * np.heaviside(-log_minus_log_S1_sqrt1, 0.0)
    stage2 = (sqrt1 + log_minus_log_S1) * np.heaviside(log_minus_log_S1_sqrt1, 1.0)
    return 0.5 / alpha * (stage2 - stage1)


# The helpers below are the same for every density that needs them.

_Array: TypeAlias = NDArray[np.float64]

# A float, an array or a _Wide: the formulas run on any of them.
_Real: TypeAlias = Any

_Formula: TypeAlias = Callable[..., _Real]

_LOG_2 = 0.6931471805599453


class _Wide(NDArrayOperatorsMixin):
    """mantissa * 2**exponent. A method named after a NumPy function stands in for it.

    `before` is the exponent that the number would have if none of its terms had cancelled.
    A zero of exponent -inf is absolute: as a factor it switches off even inf and NaN.
    """

    def __init__(self, mantissa: _Real, exponent: _Real = 0.0, before: _Real = -np.inf) -> None:
        self.mantissa, shift = np.frexp(mantissa)
        plain_zero = (self.mantissa == 0) & (exponent != -np.inf)
        self.exponent = np.where(plain_zero, -1e308, np.float64(exponent) + shift)
        self.before = np.maximum(self.exponent, before)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: _Real) -> _Wide:
        operands = [each if isinstance(each, _Wide) else _Wide(each) for each in inputs]
        if rule := getattr(_Wide, ufunc.__name__, None):
            return rule(*operands)
        result = _Wide(ufunc(*map(_narrow, operands)))
        if len(operands) == 1 and ufunc(0.0) == 0:  # linear near zero, as sin is
            tiny = operands[0].exponent < -300
            return result.unless(tiny, operands[0] * (ufunc(1e-100) / 1e-100))
        return result

    def narrow(self, exponent: _Real = 0.0) -> _Array:
        """self / 2**exponent as an ordinary floating-point number."""
        shift = np.fmin(np.fmax(self.exponent - exponent, -2200), 2200)
        return np.ldexp(self.mantissa, shift.astype(np.int32))

    def unless(self, condition: _Real, other: _Wide) -> _Wide:
        mantissa = np.where(condition, other.mantissa, self.mantissa)
        return _Wide(mantissa, np.where(condition, other.exponent, self.exponent))

    def trusted(self) -> _Array:
        """As a result: NaN if its terms cancelled down to their last five digits."""
        value = _narrow(self)
        noise = (self.before > np.maximum(self.exponent, 0) + 36) & np.isfinite(self.mantissa)
        return np.where(noise, np.nan, np.where(value < -1e303, -np.inf, value))

    def add(self, other: _Wide) -> _Wide:
        exponent = np.maximum(self.exponent, other.exponent)
        mantissa = self.narrow(exponent) + other.narrow(exponent)
        return _Wide(mantissa, exponent, np.maximum(self.before, other.before))

    def subtract(self, other: _Wide) -> _Wide:
        return self.add(other.negative())

    def negative(self) -> _Wide:
        return _Wide(-self.mantissa, self.exponent, self.before)

    def multiply(self, other: _Wide) -> _Wide:
        off = np.minimum(self.exponent, other.exponent) == -np.inf
        mantissa = np.where(off, 0.0, self.mantissa * other.mantissa)
        exponent = np.maximum(self.exponent + other.exponent, -1e308)
        return _Wide(mantissa, np.where(off, -np.inf, np.where(np.isinf(mantissa), 0, exponent)))

    def divide(self, other: _Wide) -> _Wide:
        off = self.exponent == -np.inf
        mantissa = np.where(off, 0.0, self.mantissa / other.mantissa)
        exponent = np.where(np.isinf(mantissa), 0, self.exponent - other.exponent)
        return _Wide(mantissa, np.where(off, -np.inf, exponent))

    def vecdot(self, other: _Wide) -> _Wide:
        terms = self.multiply(other)
        exponent = terms.exponent.max(axis=-1, keepdims=True)
        return _Wide(terms.narrow(exponent).sum(axis=-1, keepdims=True), exponent)

    def exp(self) -> _Wide:
        # Past 1e306 the power stops growing, and `trusted` reads its logarithm as infinite.
        power = np.where(np.isinf(self.mantissa), self.mantissa, self.narrow().clip(-1e306, 1e306))
        far = (np.abs(power) > 700) & np.isfinite(power)
        whole = np.where(far, np.rint(power / _LOG_2), 0.0)
        mantissa = np.where(far, np.exp2(power / _LOG_2 - whole), np.exp(power))
        return _Wide(mantissa, np.where(mantissa == 0, -np.inf, whole))

    def log(self) -> _Wide:
        exponent = np.where(np.abs(self.exponent) < 1000, 0.0, self.exponent)
        return _Wide(np.log(self.narrow(exponent)) + exponent * _LOG_2)

    def expm1(self) -> _Wide:
        near = _Wide(np.expm1(self.narrow())).unless(self.exponent < -300, self)
        return near.unless(self.narrow() > 700, self.exp())

    def log1p(self) -> _Wide:
        near = _Wide(np.log1p(self.narrow())).unless(self.exponent < -300, self)
        return near.unless(self.exponent > 300, self.log())

    def sqrt(self) -> _Wide:
        half = np.floor(self.exponent / 2)
        return _Wide(np.sqrt(self.narrow(2 * half)), half)

    def heaviside(self, at_zero: _Wide) -> _Wide:
        step = np.heaviside(self.mantissa, at_zero.narrow())
        return _Wide(step, np.where(step == 0, -np.inf, 0.0))


def _narrow(value: _Real) -> _Real:
    if isinstance(value, tuple):
        return tuple(_narrow(each) for each in value)
    return value.narrow().astype(np.float64) if isinstance(value, _Wide) else value


def _evaluate(formula: _Formula, *arguments: _Real) -> _Real:
    """Run `formula` on doubles, and once more on wide numbers if any step left their range."""
    try:
        with np.errstate(all="raise"):
            return formula(*arguments)
    except FloatingPointError:
        with np.errstate(all="ignore"):
            result = formula(*map(_Wide, arguments))
            return result.trusted() if isinstance(result, _Wide) else _narrow(result)


def _on_doubles(function: _Formula) -> _Formula:
    """Let a function that minds its own range take part in a formula."""

    @wraps(function)
    def adapted(*arguments: _Real) -> _Real:
        with np.errstate(all="ignore"):
            result = function(*map(_narrow, arguments))
        if not any(isinstance(each, _Wide) for each in arguments):
            return result
        return tuple(map(_Wide, result)) if isinstance(result, tuple) else _Wide(result)

    return adapted


# Observations a pass: a block stays in cache, and its dot products on one OpenBLAS thread.
_BLOCK = 10_000


class _Law(NamedTuple):
    ranges: _Formula
    closed: tuple[tuple[bool, bool], ...]
    integer: tuple[bool, ...]
    support: _Formula
    logpdf: _Formula
    logcdf: _Formula
    logsf: _Formula
    logpdf_sums: _Formula
    logsf_sums: _Formula


def _allowed(law: _Law, parameters: Sequence[_Real]) -> _Real:
    """Where every parameter lies in its range."""
    allowed = np.True_
    rules = zip(parameters, law.ranges(*parameters), law.closed, law.integer, strict=True)
    for value, (lower, upper), (with_lower, with_upper), integer in rules:
        allowed = allowed & (value >= lower if with_lower else value > lower)
        allowed = allowed & (value <= upper if with_upper else value < upper)
        if integer:
            allowed = allowed & (value == np.floor(value))
    return allowed


@np.errstate(all="ignore")
def _broadcast(function: _Formula, law: _Law, x: ArrayLike, *parameters: ArrayLike) -> _Array:
    """Apply function(law, x, parameters) block by block, where the parameters are allowed."""
    given = [np.asarray(each, dtype=np.float64) for each in (x, *parameters)]
    result = np.full(np.broadcast_shapes(*(each.shape for each in given)), np.nan)
    points = np.broadcast_to(given[0], result.shape).reshape(-1)
    columns = [
        each.flat[0] if each.size == 1 else np.broadcast_to(each, result.shape).reshape(-1)
        for each in given[1:]
    ]
    for start in range(0, result.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        values = _take(columns, block)
        usable = _allowed(law, values) & ~np.isnan(points[block])
        if usable.any():
            computed = function(law, points[block][usable], _take(values, usable))
            result.reshape(-1)[block][usable] = computed
    return result[()]


def _take(values: Sequence[_Real], where: _Real) -> list[_Real]:
    """Index the arrays and keep the scalars, on which a formula spends next to nothing."""
    return [each[where] if np.ndim(each) else each for each in values]


def _on_support(
    formula: _Formula, law: _Law, x: _Array, parameters: Sequence[_Real], below: float, above: float
) -> _Array:
    lower, upper = law.support(*parameters)
    result = np.where(x <= lower, below, above)
    inside = (lower < x) & (x < upper)
    if inside.any():
        result[inside] = _evaluate(formula, x[inside], *_take(parameters, inside))
    return result


def _log_below(law: _Law, x: _Array, parameters: Sequence[_Real]) -> _Array:
    return np.minimum(_on_support(law.logcdf, law, x, parameters, -np.inf, 0.0), 0.0)


def _log_above(law: _Law, x: _Array, parameters: Sequence[_Real]) -> _Array:
    return np.minimum(_on_support(law.logsf, law, x, parameters, 0.0, -np.inf), 0.0)


def _log_density(law: _Law, x: _Array, parameters: Sequence[_Real]) -> _Array:
    result = _on_support(law.logpdf, law, x, parameters, -np.inf, -np.inf)
    for end, inward in zip(law.support(*parameters), (1, -1), strict=True):
        at_end = (x == end) & np.isfinite(x)
        if at_end.any():
            step = inward * np.maximum(8 * np.abs(np.spacing(x[at_end])), 1e-300)
            near, far = (
                _evaluate(law.logpdf, x[at_end] + each, *_take(parameters, at_end))
                for each in (step, 64 * step)
            )
            result[at_end] = _log_limit(near, far)
    return result


def _log_limit(near: _Array, far: _Array) -> _Array:
    """The limit of a logarithm, from two values on the way: it has settled or it is infinite."""
    return np.where(np.abs(near - far) > 1e-6, np.sign(near - far) * np.inf, near)


def _log_hazard(law: _Law, x: _Array, parameters: Sequence[_Real]) -> _Array:
    log_above = _log_above(law, x, parameters)
    result = _log_density(law, x, parameters) - log_above
    # Out here the two logarithms cancel, so the slope of the cumulative hazard is measured.
    remote = (log_above < -1e6) & np.isfinite(log_above)
    if remote.any():
        result[remote] = _log_hazard_by_difference(law, x[remote], _take(parameters, remote))
    result[log_above == -np.inf] = np.inf
    endless = (x == np.inf) & (law.support(*parameters)[1] == np.inf)
    if endless.any():
        near, far = (
            _log_hazard(law, np.full(endless.sum(), each), _take(parameters, endless))
            for each in (1e100, 1e50)
        )
        result[endless] = _log_limit(near, far)
    return result


def _log_hazard_by_difference(law: _Law, x: _Array, parameters: Sequence[_Real]) -> _Array:
    lower, upper = law.support(*parameters)
    step = 1e-5 * np.minimum(np.minimum(x - lower, upper - x), np.maximum(np.abs(x), 1.0))
    before, here, after = (-_log_above(law, x + each, parameters) for each in (-step, 0, step))
    return np.log(here) + np.log(np.log(after / before) / ((x + step) - (x - step)))


@np.errstate(all="ignore")
def _exp(logarithm: _Array) -> _Array:
    return np.exp(logarithm)


@np.errstate(all="ignore")
def _ends(formula: _Formula, *parameters: ArrayLike) -> _Real:
    return formula(*(np.asarray(each, dtype=np.float64)[()] for each in parameters))


_Size: TypeAlias = int | tuple[int, ...] | None

_Seed: TypeAlias = np.random.Generator | np.random.SeedSequence | int | None


def _quantiles(law: _Law, near: _Formula, far: _Formula, q: ArrayLike, *at: ArrayLike) -> _Array:
    """Invert whichever tail is the smaller: `near` holds q, and `far` holds 1 - q."""

    def invert(law: _Law, q: _Array, parameters: Sequence[_Real]) -> _Array:
        result = np.full(q.shape, np.nan)
        for inverse, tail, chosen in ((near, q, q <= 0.5), (far, 1 - q, q > 0.5)):
            chosen = chosen & (tail >= 0)
            if chosen.any():
                result[chosen] = inverse(law, tail[chosen], _take(parameters, chosen))
        return result

    return _broadcast(invert, law, q, *at)


def _solved(side: int, law: _Law, tail: _Array, at: Sequence[_Real]) -> _Array:
    """The point that cuts off `tail` on the lower (0) or upper (1) side, by Newton's method.

    It solves for log(-log tail) in the log of the distance to an end. A step that leaves the
    bracket or gains too little gives way to bisection, which ends within 64 halvings.
    """
    log_tail, outward = (law.logsf, 1) if side else (law.logcdf, -1)
    ends = [np.broadcast_to(np.float64(end), tail.shape) for end in law.support(*at)]
    result = ends[side].copy()
    index = np.flatnonzero(tail > 0)
    low, high = (end[index] for end in ends)
    x = _start(side, law, tail[index], at, low, high)
    last_miss = np.full(index.shape, np.inf)
    while index.size:
        parameters, target = _take(at, index), np.log(tail[index])
        log_p = np.minimum(_evaluate(log_tail, x, *parameters), -1e-300)
        miss = np.log1p((log_p - target) / target) + np.zeros(x.shape)
        low, high = np.where(outward * miss > 0, (low, x), (x, high))
        log_slope = _evaluate(law.logpdf, x, *parameters) - log_p - np.log(-log_p)
        stepped = _moved(x, -outward * miss, log_slope, ends[0][index], ends[1][index])
        middle = _middle(low, high)
        converged = (np.abs(miss * target) < 1e-9) & (low <= stepped) & (stepped <= high)
        squeezed = (middle == low) | (middle == high)
        # Past the last double before an end, the quantile is that end.
        edge = np.where(low == ends[0][index], low, high)
        # An end that was rounded may lie a few doubles outside the true one.
        gap = np.minimum(x - ends[0][index], ends[1][index] - x)
        lost = np.where(gap < 8 * np.abs(np.spacing(x)), x, np.nan)
        result[index] = np.where(np.isnan(miss), lost, np.where(converged, stepped, edge))
        trusted = (low < stepped) & (stepped < high) & (np.abs(miss) < 0.7 * last_miss)
        x, last_miss = np.where(trusted, stepped, middle), np.where(trusted, np.abs(miss), np.inf)
        going = ~(converged | squeezed | np.isnan(miss))
        index, x, low, high, last_miss = _take((index, x, low, high, last_miss), going)
    return result


def _start(
    side: int, law: _Law, tail: _Array, at: Sequence[_Real], low: _Array, high: _Array
) -> _Array:
    """A first guess: read off a table when many quantiles of one law are wanted."""
    x = np.where(np.isfinite(low), low + 1 + np.abs(low), np.minimum(high - 1 - np.abs(high), 0))
    x = np.where(np.isfinite(high - low), (low + high) / 2, np.nan_to_num(x))
    if tail.size < 500 or any(map(np.ndim, at)):
        return x
    depth = np.log(-np.log(tail))
    grid = np.linspace(depth.min(), depth.max(), 100)
    guess = np.interp(depth, grid, _solved(side, law, np.exp(-np.exp(grid)), at))
    return np.where((low < guess) & (guess < high), guess, x)


def _moved(x: _Array, rise: _Array, log_slope: _Array, lower: _Array, upper: _Array) -> _Array:
    """One Newton step, taken in log(distance to the nearer end), or in asinh(x) with no end."""
    end = np.where(x - lower <= upper - x, lower, upper)
    scale = np.where(np.isfinite(end), x - end, np.hypot(1.0, x))
    step = rise * np.sign(scale) * np.exp(-log_slope - np.log(np.abs(scale)))
    from_end = np.where(np.abs(step) < 1, x + scale * np.expm1(step), end + scale * np.exp(step))
    return np.where(np.isfinite(end), from_end, x * np.cosh(step) + scale * np.sinh(step))


def _middle(low: _Array, high: _Array) -> _Array:
    """The double that has as many doubles between it and `low` as between it and `high`."""
    first, last = (np.sign(end).astype(np.int64) * abs(end).view(np.int64) for end in (low, high))
    rank = (first >> 1) + (last >> 1) + (first & last & 1)
    return np.sign(rank) * np.abs(rank).view(np.float64)


def _shape(size: _Size, *parameters: ArrayLike) -> tuple[int, ...]:
    needed = np.broadcast_shapes(*map(np.shape, parameters))
    shape = needed if size is None else np.broadcast_shapes(size)
    if np.broadcast_shapes(shape, needed) != shape:
        raise ValueError(f"size {size} does not hold parameters of shape {needed}")
    return shape


def _from_gammas(
    law: _Law, shapes: _Formula, formula: _Formula, size: _Size, rng: _Seed, *at: ArrayLike
) -> _Array:
    """Variates as a formula of one gamma variate, or of the ratio of two."""
    generator = np.random.default_rng(rng)

    def draw(law: _Law, blank: _Array, parameters: Sequence[_Real]) -> _Array:
        logs = [_log_gamma_variates(each, blank.size, generator) for each in shapes(*parameters)]
        x = _evaluate(partial(_of_exp, formula), logs[0] - sum(logs[1:]), *parameters)
        return np.clip(x, *law.support(*parameters))

    return _broadcast(draw, law, np.zeros(_shape(size, *at)), *at)


def _log_gamma_variates(shape: _Real, count: int, generator: np.random.Generator) -> _Array:
    if np.all(shape >= 1):
        return np.log(generator.standard_gamma(shape, count))
    # A variate of small shape may lie below the smallest double; its logarithm does not.
    boosted = np.log(generator.standard_gamma(shape + 1, count))
    return boosted - generator.standard_exponential(count) / shape


def _of_exp(formula: _Formula, logarithm: _Real, *parameters: _Real) -> _Real:
    return formula(np.exp(logarithm), *parameters)


_ONES = np.ones(_BLOCK)


def _likelihood(
    law: _Law,
    order: int,
    theta: ArrayLike,
    x: ArrayLike,
    event: ArrayLike | None,
    weights: ArrayLike | None,
) -> tuple[_Real, _Real, _Real]:
    """The log-likelihood and its derivatives up to `order`."""
    theta, x, k = np.asarray(theta, dtype=np.float64), np.asarray(x), len(law.closed)
    if theta.shape == (k,) and x.ndim == 1 and event is None and weights is None:
        sums = _sample_sums(law, order, theta, x)
    else:
        sums = _batch_sums(law, order, theta, x, event, weights)
    if sums.ndim == 1:
        return float(sums[0]), sums[1 : k + 1], sums[_square(k)] if order == 2 else None
    return sums[:, 0], sums[:, 1 : k + 1], sums[:, _square(k)] if order == 2 else None


@cache
def _square(k: int) -> NDArray[np.intp]:
    """Where each element of the Hessian stands among the sums."""
    places = np.zeros((k, k), dtype=np.intp)
    places[np.triu_indices(k)] = np.arange(k * (k + 1) // 2) + k + 1
    return np.maximum(places, places.T)


@np.errstate(all="raise")
def _sample_sums(law: _Law, order: int, theta: _Array, x: _Array) -> _Array:
    """The short way, for one sample inside the support whose terms fit in doubles."""
    n, values = len(x), theta.tolist()
    try:
        parameters = tuple(map(np.float64, values))
        lower, upper = law.support(*parameters)
        ordinary = n > 0 and not any(law.integer)
        for value, (least, most) in zip(values, law.ranges(*parameters), strict=True):
            ordinary = ordinary and least < value < most
        if ordinary and n <= _BLOCK:
            x = x.astype(np.float64, copy=False)
            if x[x.argmin()] > lower and (upper == np.inf or x[x.argmax()] < upper):
                sums = law.logpdf_sums(order, np.ndarray.dot, _ONES[:n], float(n), x, *parameters)
                return np.array(sums)
    except FloatingPointError:
        ordinary = False
    if n <= _BLOCK:
        return _batch_sums(law, order, theta, x, None, None)
    # Once a large array has been freed, the allocator keeps the blocks' memory between passes.
    np.empty(64 * _BLOCK)
    blocks = (_sample_sums(law, order, theta, x[i : i + _BLOCK]) for i in range(0, n, _BLOCK))
    with np.errstate(all="ignore"):
        return sum(blocks, np.zeros(1))


@np.errstate(all="ignore")
def _batch_sums(
    law: _Law,
    order: int,
    theta: _Array,
    x: ArrayLike,
    event: ArrayLike | None,
    weights: ArrayLike | None,
) -> _Array:
    k = len(law.closed)
    if theta.ndim not in (1, 2) or theta.shape[-1] != k:
        raise ValueError(f"theta must have shape ({k},) or (B, {k}), not {theta.shape}")
    data = [np.atleast_1d(1 if each is None else each) for each in (x, event, weights)]
    lengths_agree = all(each.shape[-1] in (1, data[0].shape[-1]) for each in data)
    if not lengths_agree or any(each.ndim > 2 for each in data):
        raise ValueError("x must have shape (n,) or (B, n), and event and weights must match it")
    shape = np.broadcast_shapes((*theta.shape[:-1], 1), *(each.shape for each in data))
    count, n = (1, *shape)[-2:]
    theta = np.broadcast_to(theta, (count, k))
    allowed = np.broadcast_to(_allowed(law, list(theta.T)), count)
    sums = np.full((count, (1, 1 + k, 1 + k + k * (k + 1) // 2)[order]), np.nan)
    sums[allowed] = 0.0
    usable, height = np.flatnonzero(allowed), max(1, 2 * _BLOCK // max(n, 1))
    for top in range(0, len(usable), height):
        rows = usable[top : top + height]
        parameters = list(theta[rows].T[:, :, None] if len(rows) > 1 else theta[rows[0]])
        for left in range(0, n, _BLOCK):
            block = [_cut(each, rows, slice(left, left + _BLOCK)) for each in data]
            sums[rows] += _block_sums(law, order, parameters, *block)
    return sums if len(shape) == 2 else sums[0]


def _cut(data: _Array, rows: _Real, columns: slice) -> _Array:
    part = np.atleast_2d(data[..., columns] if data.shape[-1] > 1 else data)
    return np.asarray(part[rows] if len(part) > 1 else part, dtype=np.float64)


def _block_sums(
    law: _Law, order: int, parameters: Sequence[_Real], x: _Array, event: _Array, weights: _Array
) -> _Array:
    if ((event != 0) & (event != 1)).any():
        raise ValueError("event must be 1 for an observed failure and 0 for a censored time")
    if (weights < 0).any():
        raise ValueError("weights must not be negative")
    lower, upper = law.support(*parameters)
    inside = (lower < x) & (x < upper)
    if inside.all() and event.all():
        return _weighted_sums(law.logpdf_sums, order, parameters, x, weights)
    on_end = ((x == lower) | (x == upper)) & np.isfinite(x)
    observed = weights * (event * (inside | on_end))
    sums = _weighted_sums(law.logpdf_sums, order, parameters, x, observed)
    if (on_end & (observed != 0)).any():  # there the density is a limit
        points, shares, *at = np.broadcast_arrays(x, observed, *parameters)
        logs = _log_density(law, points.ravel(), [each.ravel() for each in at])
        sums[:, 0] = np.sum(shares * logs.reshape(points.shape), axis=-1, where=shares != 0)
    if not event.all():
        censored = weights * ((1 - event) * inside)
        sums = sums + _weighted_sums(law.logsf_sums, order, parameters, x, censored)
    impossible = np.where(event, ~(inside | on_end), x >= upper) & (weights != 0)
    failure = np.r_[-np.inf, np.full(sums.shape[1] - 1, np.nan)]
    sums = np.where(impossible.any(axis=-1, keepdims=True), failure, sums)
    return np.where((np.isnan(x) & (weights != 0)).any(axis=-1, keepdims=True), np.nan, sums)


def _weighted_sums(
    formula: _Formula, order: int, parameters: Sequence[_Real], x: _Array, weights: _Array
) -> _Array:
    """One row of sums a sample. An observation of weight 0 is never evaluated."""
    uniform, counted = bool((weights == 1).all()), weights != 0
    if not counted.all():
        x, weights, counted = np.broadcast_arrays(x, weights, counted)
        kept = counted.any(axis=0) | (np.arange(x.shape[1]) == 0)
        x, weights, counted = x[:, kept], weights[:, kept], counted[:, kept]
        stand_in = np.fmax.reduce(np.where(counted, x, np.nan), axis=-1, keepdims=True)
        x = np.where(counted, x, stand_in)
    sums = _guarded_sums(formula, order, parameters, x, None if uniform else weights)
    return np.where(counted.any(axis=-1, keepdims=True), sums, 0.0)


def _guarded_sums(
    formula: _Formula, order: int, parameters: Sequence[_Real], x: _Array, weights: _Real
) -> _Array:
    """Work in doubles, or in wide numbers if that fails."""
    ones = _ONES[: x.shape[1]]
    count = np.sum(ones if weights is None else weights * ones, axis=-1, keepdims=True)

    def dot(first: _Real, second: _Real) -> _Real:
        total = np.vecdot(first if weights is None else first * weights, second)
        return total if isinstance(total, _Wide) else total[..., None]

    shape = np.broadcast_shapes(x.shape, *map(np.shape, (weights, *parameters)))
    try:
        with np.errstate(all="raise"):
            sums = formula(order, dot, ones, count, x, *parameters)
        # A sample that lies wholly in a far tail has no other terms to outweigh the rounding.
        failed = order == 2 and shape[0] == 1 and bool(np.all(sums[0] < -50 * count))
    except FloatingPointError:
        failed = True
    if failed:
        if shape[0] == 1 and shape[1] > 600:
            return _sums_by_halves(formula, order, parameters, x, weights)
        # So far out, the Hessian's terms grow large and cancel: take what digits the machine has.
        kind = np.longdouble if order == 2 and shape[0] == 1 else np.float64
        inputs = (_Wide(np.asarray(each, dtype=kind)) for each in (x, *parameters))
        value, *slopes = formula(order, dot, ones, count, *inputs)
        sums = _narrow(((_Wide(0.0) + value).trusted(), *slopes))
    table = np.empty((shape[0], len(sums)))
    for place, column in enumerate(sums):
        table[:, place : place + 1] = column
    return table


def _sums_by_halves(
    formula: _Formula, order: int, parameters: Sequence[_Real], x: _Array, weights: _Real
) -> _Array:
    """Split a sample at its median, to close in on the outliers that need wide numbers."""
    halves = []
    for columns in np.array_split(np.argsort(x[0]), 2):
        shares = None if weights is None else np.broadcast_to(weights, x.shape)[:, columns]
        halves.append(_guarded_sums(formula, order, parameters, x[:, columns], shares))
    return halves[0] + halves[1]


def _logit(log_tail: _Array, side: _Real) -> _Array:
    """From the log of the lower tail (side 1) or of the upper (side -1)."""
    return side * (log_tail - np.log(-np.expm1(log_tail)))


def _logit_slopes(
    log_tail: _Array, side: _Real, first: Sequence[_Real], second: Sequence[_Real]
) -> tuple[_Array, ...]:
    """From the slopes of the log of a tail."""
    odds = 1 / np.expm1(-log_tail)
    pairs = zip(second, combinations_with_replacement(first, 2), strict=True)
    bends = [bend + odds * one * other for bend, (one, other) in pairs]
    return tuple(side * (1 + odds) * each for each in (*first, *bends))


# A jet stacks f, f_a, f_b, f_aa, f_ab and f_bb on its first axis; or f alone.
def _jet_product(f: _Array, g: _Array) -> _Array:
    product = f[0] * g
    if len(f) > 1:
        product[1:] += f[1:] * g[0]
        product[3:5] += f[1] * g[1:3]
        product[3] += f[1] * g[1]
        product[4:] += f[2] * g[1:3]
        product[5] += f[2] * g[2]
    return product


def _jet_ratio(size: int, above: Sequence[_Real], below: Sequence[_Real]) -> _Array:
    """The jet of a ratio of linear factors, each given as (value, slope in a, slope in b)."""
    factors = [(value, da, db, 0, 0, 0) for value, da, db in above]
    for value, da, db in below:
        u, v = da / value, db / value
        factors.append(tuple(c / value for c in (1, -u, -v, 2 * u * u, 2 * u * v, 2 * v * v)))
    jets = np.array(np.broadcast_arrays(*(c for each in factors for c in each[:size])))
    product = jets[:size]
    for start in range(size, len(jets), size):
        product = _jet_product(product, jets[start : start + size])
    return product


def _jet_log1p_ratio(f: _Array, g: _Array) -> _Array:
    """The jet of log(1 + f/g), where the value of g is 1."""
    if len(f) == 1:
        return np.log1p(f)
    inverse = np.concatenate([g[:1], -g[1:3], 2 * g[[1, 1, 2]] * g[[1, 2, 2]] - g[3:]])
    ratio = _jet_product(f, inverse)
    jet = ratio / (1 + ratio[0])
    jet[0] = np.log1p(ratio[0])
    jet[3:] -= jet[[1, 1, 2]] * jet[[1, 2, 2]]
    return jet


def _log_fraction(
    numerators: Callable[..., tuple[_Array, _Array]], size: int, z: _Array, *shapes: _Real
) -> _Array:
    """The jet of log(1 + c1 z/(1 + c2 z/(1 + ...))), or NaN where it does not settle.

    numerators(size, m, *shapes) gives the jets of c(2m - 1) and c(2m).
    """
    result = np.full((size, z.size), np.nan)
    index = np.arange(z.size)
    # Each convergent is 1 + excess/denominator, and the second axis holds these two.
    older, newer = np.zeros((2, size, 2, z.size))
    older[0, 0] = newer[0, 1] = 1
    for start in range(1, 20000, 6):
        at, scale = _take(shapes, index), z[index]
        odd, even = numerators(size, np.arange(start, start + 6.0)[:, None], *at)
        for m in range(6):
            for c in (odd[:, m, None], even[:, m, None]):
                older, newer = newer, newer + _jet_product(c, older) * scale
        older, newer = older / newer[0, 1], newer / newer[0, 1]
        estimate = _jet_log1p_ratio(newer[:, 0], newer[:, 1])
        change = np.abs(estimate - result[:, index]) / (1 + np.abs(estimate))
        going = ~(change.max(axis=0) < 1e-13 + 1e-15 * sum(at)) & ~np.isnan(estimate[0])
        result[:, index] = estimate
        index, older, newer = index[going], older[..., going], newer[..., going]
        if not index.size:
            break
    result[:, index] = np.nan
    return result


def _by_side(below: _Real, lower: _Real, upper: _Real, count: int, *arguments: _Real) -> _Array:
    """`count` results: from `lower` where `below` holds, from `upper` elsewhere."""
    result = np.empty((count, *np.shape(below)))
    flat = [np.broadcast_to(each, below.shape).ravel() for each in arguments]
    flat[:-1] = [a if np.ndim(a) == 0 else b for a, b in zip(arguments[:-1], flat, strict=False)]
    for function, chosen in ((lower, below.ravel()), (upper, ~below.ravel())):
        if chosen.any():
            result.reshape(count, -1)[:, chosen] = function(*_take(flat, chosen))
    return result


def _beta_numerators(size: int, m: _Array, a: _Real, b: _Real) -> tuple[_Array, _Array]:
    shared = (a + 2 * m - 1, 1, 0)
    above = [(1 - a - m, -1, 0), (a + b + m - 1, 1, 1)]
    odd = _jet_ratio(size, above, [(a + 2 * (m - 1), 1, 0), shared])
    return odd, _jet_ratio(size, [(m * (b - m), 0, m)], [shared, (a + 2 * m, 1, 0)])


def _log_beta_tail(size: int, a: _Real, b: _Real, t: _Array) -> tuple[_Array, _Array]:
    log_power = a * special.log_expit(t) + b * special.log_expit(-t)
    fraction = _log_fraction(_beta_numerators, size, special.expit(t), a, b)
    return log_power - special.betaln(a, b) - np.log(a) - fraction[0], fraction


def _lower_beta_logit(a: _Real, b: _Real, t: _Array) -> _Array:
    log_tail = np.log(special.betainc(a, b, special.expit(t)))
    deep = (log_tail < -100) | (t < -600)
    if deep.any():
        log_tail[deep] = _log_beta_tail(1, *_take((a, b, t), deep))[0]
    return _logit(log_tail, 1)


@_on_doubles
def _beta_logit(a: _Real, b: _Real, t: _Real) -> _Array:
    """The logit of I_z(a, b), where t is the logit of z."""

    def upper(a: _Real, b: _Real, t: _Array) -> _Array:
        return -_lower_beta_logit(b, a, -t)

    return _by_side(t < np.log((a + 1) / (b + 1)), _lower_beta_logit, upper, 1, a, b, t)[0]


def _lower_beta_slopes(a: _Real, b: _Real, t: _Array) -> _Array:
    log_tail, (log_f, f_a, f_b, f_aa, f_ab, f_bb) = _log_beta_tail(6, a, b, t)
    psi, bend = special.digamma(a + b), special.zeta(2, a + b)
    slope = a * np.exp(log_f)
    first = [
        special.log_expit(t) + psi - special.digamma(a + 1) - f_a,
        special.log_expit(-t) + psi - special.digamma(b) - f_b,
        slope,
    ]
    second = [
        bend - special.zeta(2, a + 1) - f_aa,
        bend - f_ab,
        slope * (1 / a + f_a),
        bend - special.zeta(2, b) - f_bb,
        slope * f_b,
        slope * (-a * np.expm1(log_f) - (a + b) * special.expit(t)),
    ]
    return np.array(_logit_slopes(log_tail, 1, first, second))


@_on_doubles
def _beta_logit_slopes(a: _Real, b: _Real, t: _Real) -> tuple[_Array, ...]:
    def upper(a: _Real, b: _Real, t: _Array) -> list[_Array]:
        db, da, dt, bb, ab, bt, aa, at, tt = _lower_beta_slopes(b, a, -t)
        return [-da, -db, dt, -aa, -ab, at, -bb, bt, -tt]

    return tuple(_by_side(t < np.log((a + 1) / (b + 1)), _lower_beta_slopes, upper, 9, a, b, t))


_LAW = _Law(_ranges, CLOSED, INTEGER, _support, _logpdf, _logcdf, _logsf, _logpdf_sums, _logsf_sums)
_LOWER = partial(_solved, 0)
_UPPER = partial(_solved, 1)
