"""When an integral is finite, from the leading term of its integrand at each end."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from ..asymptotics import Approach, End, Leading, OutOfReach
from ..density import Density
from ..ends import moment_condition
from ..expansion.monomials import spread
from ..expansion.search import relation
from ..signs import Domain

# None says that no rule tells, and (false,) that the integral is infinite.
Conditions = tuple[sp.Basic, ...] | None

_ENDS: tuple[End, ...] = ("lower", "upper")


def integrable(integrand: sp.Expr, domain: Domain, ends: Iterable[End] = _ENDS) -> Conditions:
    conditions = []
    for end in ends:
        approach = Approach(domain.where_real(integrand), end)
        try:
            term = approach.leading(integrand)
            if term.exponent != 0:
                spare = -approach.leading(term.exponent).coefficient
            else:
                spare = term.power + (-1 if approach.point.is_infinite else 1)
        except OutOfReach:
            return None
        conditions.append(_positive(spare, domain))
    return simplest(conditions)


def moment_exists(density: Density, order: sp.Expr, domain: Domain) -> Conditions:
    if not order.is_positive:
        return integrable(density.x**order * density.pdf, domain)
    condition = moment_condition(density, order)
    return None if condition is None else simplest(sp.And.make_args(condition))


def mgf_exists(density: Density, t: sp.Expr, domain: Domain) -> tuple[Conditions, Conditions]:
    """When E exp(t X) is finite, and when it is the sum of its Taylor series at zero."""
    finite, analytic = [], []
    for end, outwards in (("lower", -t), ("upper", t)):
        if not getattr(density.support, end).is_infinite:
            continue
        approach = Approach(density.domain.where_real(density.pdf), end)
        try:
            exponent = approach.leading(density.pdf).exponent
            decay = approach.leading(exponent) if exponent != 0 else Leading(sp.S.Zero)
        except OutOfReach:
            return None, None
        # The tail is exp(-rate |x|^shape), or lighter still if the exponent is exponential.
        rate, shape = -decay.coefficient, -decay.power
        if decay.exponent != 0:
            continue
        if shape == 1 and decay.log_power == 0:
            finite.append(_positive(rate - outwards, domain))
            analytic += [_positive(rate - t, domain), _positive(rate + t, domain)]
        else:
            light = _positive(shape - 1, domain)
            finite.append(sp.Or(light, sp.Le(t, 0) if end == "upper" else sp.Ge(t, 0)))
            analytic.append(light)
    return simplest(finite), simplest(analytic)


def _positive(formula: sp.Expr, domain: Domain) -> sp.Basic:
    formula = spread(formula)
    sign = domain.sign(formula)
    if formula == 0 or sign == -1:
        return sp.false
    return sp.true if sign == 1 else relation(formula)


def simplest(conditions: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
    """The conditions without those that are true or repeat another."""
    kept = [condition for condition in conditions if condition != sp.true]
    if sp.false in kept:
        return (sp.false,)
    distinct: list[sp.Basic] = []
    for condition in kept:
        if not any(implies(other, condition) for other in distinct):
            distinct = [other for other in distinct if not implies(condition, other)]
            distinct.append(condition)
    return tuple(distinct)


def implies(stronger: sp.Basic, weaker: sp.Basic) -> bool:
    """Whether one inequality's margin is a positive multiple of the other's, or plainly more."""
    strict = sp.StrictLessThan | sp.StrictGreaterThan
    if not (isinstance(stronger, strict) and isinstance(weaker, strict)):
        return stronger == weaker
    small, large = (spread(each.gts - each.lts) for each in (stronger, weaker))
    more, times = large - small, sp.factor_terms(large) / sp.factor_terms(small)
    return any(Domain.of(each).sign(each) == 1 for each in (more, times))
