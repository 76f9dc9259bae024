"""Products as tables of base and exponent, and sums made short by what their terms share."""

from __future__ import annotations

import math
from collections.abc import Iterable

import sympy as sp

from .signs import Domain

Powers = dict[sp.Expr, sp.Expr]

# Past these sizes a sum is left as it is: factoring it could take seconds.
_MOST_TERMS = 120
_MOST_ATOMS = 9
_HIGHEST_DEGREE = 12


def size(expression: sp.Basic) -> int:
    """The number of nodes, as a measure of how long a formula is to read."""
    return 1 + sum(size(argument) for argument in expression.args)


def powers(expression: sp.Expr, domain: Domain, *, split: bool = False) -> Powers:
    """The exponent of each base in a product; `E` is the base of the exponentials.

    A power such as (x/s)^k stays whole unless `split` is true.
    """
    table: Powers = {}

    def enter(base: sp.Expr, exponent: sp.Expr) -> None:
        whole = exponent.is_integer
        if isinstance(base, sp.exp):
            for term in sp.Add.make_args(base.args[0]):
                logs = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.log)]
                if len(logs) == 1 and not (term / logs[0]).has(domain.variable):
                    enter(logs[0].args[0], exponent * term / logs[0])
                else:
                    enter(sp.E, exponent * term)
        elif base.is_Pow and (whole or domain.sign(base.base) == 1 or not base.exp.is_integer):
            enter(base.base, base.exp * exponent)
        elif base.is_Mul and whole:
            for factor in base.args:
                enter(factor, exponent)
        elif base.is_Mul and (split or not _is_monomial(base)):
            signs = [(factor, domain.sign(factor)) for factor in base.args]
            for factor, sign in signs:
                if sign:
                    (enter if sign == 1 else record)(sign * factor, exponent)
            record(sp.Mul(*(sign or factor for factor, sign in signs)), exponent)
        elif split and base.is_Rational and base.q != 1:
            record(sp.Integer(base.p), exponent)
            record(sp.Integer(base.q), -exponent)
        else:
            record(base, exponent)

    def record(base: sp.Expr, exponent: sp.Expr) -> None:
        if base != 1:
            table[base] = table.get(base, sp.S.Zero) + exponent

    enter(expression, sp.S.One)
    _orient(table, domain)
    _absorb_signs(table)
    summed = {base: collected(exponent, domain) for base, exponent in table.items()}
    return {base: exponent for base, exponent in summed.items() if exponent != 0}


def _is_monomial(product: sp.Expr) -> bool:
    pairs = (factor.as_base_exp() for factor in product.args)
    return all(base.is_Atom and exponent.is_Integer for base, exponent in pairs)


def _orient(table: Powers, domain: Domain) -> None:
    """Turn u - 1 into 1 - u where that is the positive one, and merge the two if both occur."""
    for base in list(table):
        exponent = table[base]
        if not exponent.is_Integer:
            continue
        if isinstance(base, sp.sign):
            inner = base.args[0]
            turn, opposite = inner.could_extract_minus_sign(), sp.sign(-inner)
        elif base.is_Add:
            opposite, sign = -base, domain.sign(base)
            turn = sign == -1 or (sign is None and opposite in table)
        else:
            continue
        if turn:
            table[opposite] = table.get(opposite, sp.S.Zero) + table.pop(base)
            table[sp.S.NegativeOne] = table.get(sp.S.NegativeOne, sp.S.Zero) + exponent
    for base, exponent in table.items():
        if exponent.is_Integer and (base == -1 or isinstance(base, sp.sign)):
            table[base] = exponent % 2


def _absorb_signs(table: Powers) -> None:
    """sign(u) |u| is u."""
    for flip in [base for base, k in table.items() if isinstance(base, sp.sign) and k == 1]:
        inner = flip.args[0]
        if table.get(fold := sp.Abs(inner)) == 1:
            del table[flip], table[fold]
            table[inner] = table.get(inner, sp.S.Zero) + 1


def multiplied(table: Powers) -> sp.Expr:
    return sp.Mul(*(base**exponent for base, exponent in table.items()))


def merged(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """A product with each base written once."""
    return multiplied(powers(expression, domain))


def coefficients(expression: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """A sum's terms by their part in the variable, each with the rest as its coefficient."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(expression):
        constant, varying = term.as_independent(variable, as_Add=False)
        inner = coefficients(varying, variable) if varying.is_Add else {varying: sp.S.One}
        for part, weight in inner.items():
            found[part] = found.get(part, sp.S.Zero) + constant * weight
    return found


def collected(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """A sum with like terms gathered, if that is shorter."""
    if not expression.is_Add or size(expression) < 6:
        return expression
    terms = []
    for part, weight in coefficients(expression, domain.variable).items():
        if weight.is_Add:
            weight = min(weight, _gathered(weight), key=size)
        terms.append(weight * part)
    return min(expression, sp.Add(*terms), key=size)


def _gathered(total: sp.Expr) -> sp.Expr:
    """A sum of constants, without its shared factors multiplied out."""
    shared = [f for f in sp.Mul.make_args(total.args[0]) if not f.is_number]
    shared = [f for f in shared if all(f in sp.Mul.make_args(term) for term in total.args)]
    common = sp.Mul(*shared)
    rest = sp.Add(*(term / common for term in total.args))
    return common * (sp.expand_mul(rest) if _term_count(rest) <= _MOST_TERMS else rest)


def factored_sum(terms: Iterable[sp.Expr], domain: Domain) -> sp.Expr:
    """The sum of the terms, as what they share times the shortest form of what is left."""
    nonzero = [term for term in terms if term != 0]
    if len(nonzero) < 2:
        return sp.Add(*nonzero)
    tables = [powers(term, domain) for term in nonzero]
    shared: Powers = {}
    for base in tables[0]:
        if all(base in table for table in tables) and not (base.is_Number and base != -1):
            shared[base] = _shared_exponent([table[base] for table in tables])
    rests = []
    for table in tables:
        left = {b: collected(e - shared.get(b, 0), domain) for b, e in table.items()}
        rests.append(multiplied(left))
    return merged(multiplied(shared) * shortened(sp.Add(*rests), domain), domain)


def _shared_exponent(exponents: list[sp.Expr]) -> sp.Expr:
    if all((exponent - exponents[0]).is_Number for exponent in exponents):
        return exponents[0] + min(exponent - exponents[0] for exponent in exponents)
    splits = [exponent.as_coefficients_dict() for exponent in exponents]
    shared = sp.S.Zero
    for term in splits[0]:
        weights = [split.get(term, 0) for split in splits]
        if term == 1:
            shared += min(weights)
        elif min(weights) > 0 or max(weights) < 0:
            shared += min(weights, key=abs) * term
    return shared


def shortened(total: sp.Expr, domain: Domain) -> sp.Expr:
    """A sum with its like terms gathered, or factored, whichever is shorter."""
    if not total.is_Add:
        return total
    return min(collected(total, domain), factored(total, domain), key=size)


def factored(total: sp.Expr, domain: Domain) -> sp.Expr:
    """A sum factored as a rational function of its other parts, unless it is too long for that."""
    masks = Masks()
    rational = masks.hide(total)
    return merged(masks.show(sp.factor(rational)), domain) if is_small(rational) else total


def is_small(rational: sp.Expr) -> bool:
    """Whether a rational function can be multiplied out and factored in milliseconds."""
    return len(rational.free_symbols) <= _MOST_ATOMS and _term_count(rational) <= _MOST_TERMS


def _term_count(expression: sp.Expr) -> float:
    """About how many terms the expression has when it is multiplied out."""
    if expression.is_Add:
        factors = {factor for term in expression.args for factor in sp.Mul.make_args(term)}
        below = sorted(_term_count(f) for f in factors if f.is_Pow and f.exp.is_negative)
        return sum(_term_count(term) for term in expression.args) * math.prod(below[:-1])
    if expression.is_Mul:
        return math.prod(_term_count(factor) for factor in expression.args)
    if expression.is_Pow and expression.exp.is_Integer:
        degree = abs(int(expression.exp))
        if degree > _HIGHEST_DEGREE:
            return math.inf
        return min(_term_count(expression.base), 1e6) ** degree
    return max((_term_count(argument) for argument in expression.args), default=1)


class Masks:
    """Symbols that stand for whatever is not rational, so that exp(2z) is exp(z) squared."""

    def __init__(self) -> None:
        self._symbols: dict[tuple[sp.Expr, sp.Expr], sp.Symbol] = {}

    def hide(self, expression: sp.Expr) -> sp.Expr:
        if expression.is_Rational or expression.is_Symbol:
            return expression
        if expression.is_Add or expression.is_Mul:
            return expression.func(*(self.hide(argument) for argument in expression.args))
        if not (expression.is_Pow or isinstance(expression, sp.exp)):
            return self._power(expression, sp.S.One)
        base, exponent = expression.as_base_exp()
        whole, rest = exponent.as_coeff_Add()
        if not whole.is_Integer or (base.is_Atom and whole > 0 and rest != 0):
            whole, rest = sp.S.Zero, exponent
        hidden = self.hide(base) ** whole if whole else sp.S.One
        return hidden * self._power(base, rest) if rest != 0 else hidden

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        for (known, unit), symbol in self._symbols.items():
            # Without powsimp, exp(u + v)/exp(u + v) does not cancel.
            if known == base and (multiple := sp.powsimp(exponent / unit)).is_Integer:
                return symbol**multiple
        multiple, _ = exponent.as_coeff_Mul()
        multiple = abs(multiple) if multiple.is_Integer else sp.S.One
        # Numbered names keep the order of the symbols, and so the result, the same on every run.
        symbol = sp.Symbol(f"_mask{len(self._symbols):03}")
        return self._symbols.setdefault((base, exponent / multiple), symbol) ** multiple

    def show(self, rational: sp.Expr) -> sp.Expr:
        return rational.xreplace({s: base**unit for (base, unit), s in self._symbols.items()})
