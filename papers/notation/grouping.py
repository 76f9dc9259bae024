"""The rules for brackets and for the sign between two factors."""

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from .boxes import Box, Fenced, Glyph, Row, Scripted, Stack, edge, row
from .symbols import DOT, THIN

_PAIRS = ("()", "[]", "{}")


class Binding(IntEnum):
    """How firmly a box holds together."""

    RELATION = 0
    SUM = 1
    OPEN = 2  # ends in an operator that would swallow a further factor
    PRODUCT = 3
    FACTOR = 4
    ATOM = 5


class Laid(NamedTuple):
    box: Box
    binding: Binding
    brackets: int = 0  # how deeply they nest inside


def bracketed(laid: Laid) -> Laid:
    """Round brackets innermost, then square ones, then braces, as in print."""
    return Laid(Fenced(laid.box, _PAIRS[laid.brackets % 3]), Binding.ATOM, laid.brackets + 1)


def operating(operator: Box, operand: Laid) -> Laid:
    return Laid(row(operator, operand.box), Binding.OPEN, operand.brackets)


def raised(base: Box, exponent: Box) -> Box:
    if isinstance(base, Scripted) and base.above is None:
        return replace(base, above=exponent)
    return Scripted(base, above=exponent)


def product(factors: list[Laid]) -> Laid:
    if len(factors) == 1:
        return factors[0]
    boxes = [factors[0].box]
    for factor in factors[1:]:
        sign = _product_sign(boxes[-1], factor.box)
        boxes.append(row(sign, factor.box) if sign else factor.box)
    binding = min(Binding.PRODUCT, factors[-1].binding)
    return Laid(Row(tuple(boxes), "factors"), binding, max(each.brackets for each in factors))


def _product_sign(left: Box, right: Box) -> Glyph | None:
    """A dot where numbers would run together, a thin space where words would."""
    end, start = edge(left, -1), edge(right, 0)
    roles = [box.role if isinstance(box, Glyph) else "" for box in (end, start)]
    fraction = isinstance(start, Stack) and not start.binomial
    if roles[1] == "number" or (roles[0] == "number" and fraction):
        return DOT
    if start == row() or {"word", "upright", "sign"} & set(roles):
        return THIN
    return None
