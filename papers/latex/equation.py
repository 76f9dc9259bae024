"""Reading LaTeX: a definition, or a printed equation with its left side and its conditions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ...derivations.errors import InputError
from ..formula import limits
from ..formula.binding import in_terms_of_x
from ..formula.tree import Node, call, name, neg
from .brackets import outermost
from .display import Tokens, split_display
from .grammar import parse_row
from .headings import heading, heading_of_definition, heading_of_pattern
from .page import Page
from .pieces import Row, ambiguous, spelling
from .quantities import LAW_LETTERS, RARE, likelihood_length
from .reader import Reader
from .rows import ungrouped
from .symbols import Symbols

_POINT_LETTERS = frozenset("xyztuvws")
_OF_A_POINT = ("pdf", "cdf", "sf", "hazard", "cumulative_hazard", "reverse_hazard")


@dataclass(frozen=True)
class Equation:
    printed: tuple[Node, ...]  # each member of a chain of equalities
    conditions: tuple[Node, ...]  # relations
    is_set_to_zero: bool  # it reads "formula = 0", with no left side


def read_formula(text: str, symbols: Symbols, is_open: bool = False) -> Node:
    """The last side. With `is_open`, undeclared letters stay names."""
    with _pointing_into(text):
        return _read(text, split_display(text).sides[-1], symbols, is_open=is_open)


def read_definition(text: str, symbols: Symbols) -> Node:
    """A shorthand, which may hold letters that are declared only where it is used."""
    with _pointing_into(text):
        sides = split_display(text).sides
        if len(sides) > 1 and heading(sides[0]) is None:
            span = sides[0][0].span[0], sides[0][-1].span[1]
            raise InputError("the left side must be one symbol, such as w_j or G(x)", span=span)
        return _read(text, sides[-1], symbols, is_open=True)


def read_kind(text: str) -> str | None:
    """The "cdf" of F(x) = ..., whatever subscript the letter has."""
    with _pointing_into(text):
        found = heading_of_definition(text)
    return LAW_LETTERS.get(found.symbol.text) if found and found.arguments else None


def check_pattern(pattern: str) -> None:
    with _pointing_into(pattern):
        heading_of_pattern(pattern)


def read_left_side(text: str, symbols: Symbols) -> Node | None:
    """The quantity or the shorthand that an equation is about, if its notation tells."""
    with _pointing_into(text):
        *sides, last = split_display(text).sides
        for position, side in enumerate(sides):
            try:
                row = _row(side)
                reader = Reader(symbols, Page.of(row))
                is_curve = spelling(row) in {"L(u", "L(p"} - {f"L({p}" for p in symbols.parameters}
                if row and likelihood_length(reader, row) == len(row) and not is_curve:
                    node = _likelihood([*sides, last][position + 1])
                else:
                    node = _read(text, side, symbols, is_open=True, reads_rare=True)
            except InputError:
                continue
            if node is not None and _is_subject(node, symbols):
                return node
        return None


def _likelihood(other_side: Tokens) -> Node | None:
    """L is the likelihood in some papers and its logarithm in others."""
    words = {token.text for _, token in outermost(other_side)}
    has_logs, has_terms = words & {"sum", "log", "ln"}, words & {"+", "-", "sum"}
    if "prod" in words:
        return None if has_logs or has_terms else call("exp", name("loglik"))
    return name("loglik") if has_logs and has_terms else None


def _is_subject(node: Node, symbols: Symbols) -> bool:
    if node.kind == "call" and node.text.rpartition(".")[2] in _OF_A_POINT:
        point = node.children[0].text  # H(X) and H(\rho) are entropies
        return point in _POINT_LETTERS and point not in symbols.parameters
    return symbols.has_quantity(node) or node.text in symbols.shorthands


def read_equation(text: str, symbols: Symbols, subject: Node) -> Equation:
    """The sides that the text equates with `subject`."""
    with _pointing_into(text):
        display = split_display(text)
        sides = list(display.sides)
        is_zero = len(sides) > 1 and [token.text for token in sides[-1]] == ["0"]
        has_left = len(sides) > 1 and _is_left_side(text, sides[0], symbols, subject)
        if len(sides) > 1 and not has_left and not is_zero:
            span = sides[0][0].span[0], sides[0][-1].span[1]
            cause = f"the left side does not stand for {subject}; give only the side that does"
            raise InputError(cause, span=span)
        is_set_to_zero = is_zero and not has_left
        has_baseline = has_left and _is_labelled(sides[0], symbols)
        is_rare = any(part.text.rpartition(".")[2] in RARE for _, part in subject.walk())
        sides = sides[has_left:]
        sides = sides[:-1] if is_zero and len(sides) > 1 else sides
        printed: list[Node] = []
        for side in sides:
            try:
                node = _read(text, side, symbols, has_baseline=has_baseline, reads_rare=is_rare)
            except InputError:
                if side is sides[-1] or not _is_label(side):
                    raise
                continue
            if node != subject or (side is sides[-1] and not printed):
                _check_not_circular(node, subject, side)
                printed.append(node)
        conditions = tuple(_conditions(text, display.conditions, symbols))
        return Equation(tuple(printed), conditions, is_set_to_zero)


def read_conditions(text: str, symbols: Symbols) -> tuple[Node, ...]:
    """The relations printed after a formula."""
    with _pointing_into(text):
        return tuple(_conditions(text, split_display(text).conditions, symbols))


def _is_label(side: Tokens) -> bool:
    """Whether the side only names something, like U_a, Var(X) or P(X < x)."""
    kinds = [token.kind for _, token in outermost(side) if token.kind not in ("THIN", "SPACE")]
    symbols = [token for token in side if token.kind in ("LETTER", "WORD", "NUMBER")]
    has_sum = any(token.text in ("+", "-", "*", "/") for _, token in outermost(side))
    is_plain = not {"FRACTION", "OPERATOR", "ROOT"} & set(kinds) and not has_sum
    has_arithmetic = any(token.text in ("+", "*") or token.kind == "FRACTION" for token in side)
    return is_plain and not has_arithmetic and side[0].kind != "OPEN" and len(symbols) <= 12


def _is_left_side(text: str, side: Tokens, symbols: Symbols, subject: Node) -> bool:
    """False for the n/a of a rearranged likelihood equation, n/a = sum of x_i."""
    if _is_label(side) or any(token.text == "partial" for token in side):
        return True
    if not symbols.has_quantity(subject):
        return True
    try:
        node = _read(text, side, symbols)
    except InputError:
        return not any(token.text in ("sum", "+", "-") for _, token in outermost(side))
    return symbols.has_quantity(node) or any(part.text == "Integral" for _, part in node.walk())


def _is_labelled(side: Tokens, symbols: Symbols) -> bool:
    """Like f_{BG}(x), whose subscript sets it apart from a plain f(x)."""
    found = heading(side)
    if found is None or found.symbol.text not in LAW_LETTERS or found.symbol.text in ("M", "Q"):
        return False
    label = spelling(found.symbol.below)
    return label.isalpha() and len(label) > 1


def _check_not_circular(printed: Node, subject: Node, side: Tokens) -> None:
    """In g(x) = a f(x) F(x)^(a-1), a formula for the pdf, f is not that pdf."""
    is_letter = subject.kind == "call" and subject.text in _OF_A_POINT
    for _, part in printed.walk() if is_letter and printed != subject else ():
        if part == subject and any(
            t.span[0] == (part.span or (0,))[0] and t.kind == "LETTER" for t in side
        ):
            advice = "define a baseline's under [let]"
            raise ambiguous(part.span or (0, 0), f"{subject} itself", "another law's", advice)


def _conditions(text: str, parts: Sequence[Tokens], symbols: Symbols) -> Iterator[Node]:
    """The relations among declared names; in `a, b > 1` each of the list has its own."""
    listed: list[Tokens] = []
    for part in parts:
        cuts = [position for position, token in outermost(part) if token.kind == "RELATION"]
        if not cuts:
            listed.append(part)
            continue
        sides = [part[a + 1 : b] for a, b in pairwise([-1, *cuts, len(part)])]
        signs = [part[position].text for position in cuts]
        relations = [(each, signs[0], sides[1]) for each in listed if len(cuts) == 1]
        listed = []
        for left, sign, right in [*relations, *zip(sides, signs, sides[1:], strict=False)]:
            try:
                yield from _relations(text, left, sign, right, symbols)
            except InputError as error:
                # One about a name that the claim does not have cannot restrict it.
                if error.cause.startswith("ambiguous"):
                    raise


def _relations(text: str, left: Tokens, sign: str, right: Tokens, symbols: Symbols) -> list[Node]:
    subject = _read(text, left, symbols)
    if sign != "in":
        sides = [("==" if sign == "=" else sign, _read(text, right, symbols))]
    elif right and right[0].kind == "OPEN" and right[0].text in "([":
        inside = right[1:-1]
        comma = next((p for p, token in outermost(inside) if token.text == ","), 0)
        lower, upper = (_read(text, end, symbols) for end in (inside[:comma], inside[comma + 1 :]))
        sides = [(">=" if right[0].text == "[" else ">", lower)]
        sides += [("<=" if right[-1].text == "]" else "<", upper)]
    elif right and right[0].text in ("N", "Z", "{"):
        sides = [("==", call("floor", subject))]
    elif [token.text for token in right] == ["R"]:
        sides = [(">", neg(name("oo")))]
    else:
        sides = []
    span = left[0].span[0], right[-1].span[1] if right else left[-1].span[1]
    return [Node("relation", each, (subject, other), span, text) for each, other in sides]


def _row(side: Tokens) -> Row:
    return ungrouped(parse_row(side))


def _read(text: str, side: Tokens, symbols: Symbols, **manner: Any) -> Node:
    row = _row(side)
    node = Reader(symbols, Page.of(row), **manner).value(row)
    if len(row) > 1 and row[-1].text == "(" and not row[-1].has_scripts:
        last = node
        while last.kind in ("add", "neg"):
            last = last.children[-1]
        if last.kind == "mul" and last.children[-1].kind == "number" and row[-2].kind != "sign":
            raise ambiguous(row[-1].span, "a factor", "the equation's number", "remove or move it")
    limits.check_nesting(node)
    return replace(in_terms_of_x(node, symbols.variable), source=text)


@contextmanager
def _pointing_into(text: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise limits.too_deep(None) from None
    except InputError as error:
        raise error.within("", text) from None
