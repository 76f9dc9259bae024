"""A formula tree to boxes: where brackets and multiplication signs are needed.

Nothing is reordered, and the result can be read in one way only. A sum, product, limit or
derivative sign reaches to the end of its term, so it is bracketed when a factor follows.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from ..formula.tree import Node, Path
from . import functions
from .boxes import Box, Colour, Fenced, Glyph, Marked, Row, Scripted, Stack, edge, row
from .symbols import (
    DOT,
    EQUALS,
    MINUS,
    NEGATIVE,
    PLUS,
    RELATIONS,
    SEMICOLON,
    SLASH,
    THIN,
    TIMES,
    applied,
    digits,
    letter,
    listed,
    upright,
    variable,
)

_SUM = Glyph("large", "∑", r"\sum")
_PRODUCT = Glyph("large", "∏", r"\prod")
_INTEGRAL = Glyph("large", "∫", r"\int")
_SECOND_SIZE = variable("n_y")
# For each sum over a sample: its sign, its usual index, an observation's letter, and the size.
_SAMPLES: dict[str, tuple[Glyph, str, str, Box]] = {
    "sum_i": (_SUM, "i", "x", letter("n")),
    "prod_i": (_PRODUCT, "i", "x", letter("n")),
    "sum_j": (_SUM, "j", "y", _SECOND_SIZE),
}
_PAIRS = ("()", "[]", "{}")
_LARGEST_EXPONENT = 20  # in nodes; past it exp(...) reads better than a power of e


class Binding(IntEnum):
    """How firmly a box holds together."""

    RELATION = 0
    SUM = 1
    OPEN = 2  # ends in an operator that would swallow a further factor
    PRODUCT = 3
    FACTOR = 4
    ATOM = 5


class _Laid(NamedTuple):
    box: Box
    binding: Binding
    brackets: int = 0  # how deeply they nest inside


def lay_out(
    node: Node,
    declared: Collection[str] = (),
    *,
    indexed: Collection[str] = (),
    marked: Mapping[Path, Colour] | None = None,
) -> Box:
    """The boxes of a formula.

    No function borrows the letter of a `declared` name. `indexed` names are shorthands that
    depend on x, and so take the index inside a sum over the sample. `marked` subtrees stand out.
    """
    names = (part.text for _, part in node.walk() if part.kind == "name" or _is_shorthand(part))
    used = set(names) - set(functions.CONSTANTS)
    layout = _Layout(frozenset(declared), frozenset({*declared, *used}), indexed, marked or {}, {})
    return layout.whole(node).box


@dataclass(frozen=True)
class _Layout:
    """The state at one place in the tree."""

    declared: frozenset[str]
    taken: frozenset[str]
    indexed: Collection[str]
    marked: Mapping[Path, Colour]
    renamed: Mapping[str, Box]
    path: Path = ()
    in_script: bool = False

    def child(self, node: Node, position: int, at_least: Binding = Binding.RELATION) -> _Laid:
        laid = self.down(position).whole(node.children[position])
        return laid if laid.binding >= at_least else _bracketed(laid)

    def down(self, position: int) -> _Layout:
        return replace(self, path=(*self.path, position))

    def script(self, node: Node, position: int) -> Box:
        return replace(self, in_script=True).child(node, position).box

    def mark(self, box: Box) -> Box:
        return Marked(box, self.marked[self.path]) if self.path in self.marked else box

    def whole(self, node: Node) -> _Laid:
        laid = self.unmarked(node)
        return laid._replace(box=self.mark(laid.box))

    def unmarked(self, node: Node) -> _Laid:
        match node.kind:
            case "number":
                return _number(node.text)
            case "name":
                return self.name(node.text)
            case "call":
                return self.call(node)
            case "add":
                return self.terms(node)
            case "neg":
                operand = self.child(node, 0, Binding.OPEN)
                return _Laid(row(NEGATIVE, operand.box), Binding.SUM, operand.brackets)
            case "mul":
                return self.factors(node)
            case "div":
                return self.quotient(node)
            case "pow":
                base = self.child(node, 0, Binding.ATOM)
                return _Laid(_raised(base.box, self.script(node, 1)), Binding.FACTOR, base.brackets)
            case "relation":
                left, right = (self.child(node, side, Binding.SUM).box for side in (0, 1))
                sides = Row((left, row(RELATIONS[node.text], right)), "terms")
                return _Laid(sides, Binding.RELATION)
            case "tuple" | "list":
                pair = "[]" if node.kind == "list" else "()"
                return _Laid(Fenced(listed(*self.arguments(node)), pair), Binding.ATOM, 1)

    def arguments(self, node: Node) -> list[Box]:
        return [self.child(node, position).box for position in range(len(node.children))]

    def name(self, text: str) -> _Laid:
        if text in self.renamed:
            return _Laid(self.renamed[text], Binding.ATOM)
        if text not in self.declared:
            if text in functions.CONSTANTS:
                return _Laid(functions.CONSTANTS[text], Binding.ATOM)
            quantity = functions.function_box(text, (), self.taken)
            if quantity or "." in text:
                return _Laid(quantity or functions.spelt_out(text, ()), Binding.FACTOR, 1)
        twin = text.replace("_", "")
        looks_alike = twin != text and twin in self.taken and variable(twin) == variable(text)
        return _Laid(letter(text) if looks_alike else variable(text), Binding.ATOM)

    def terms(self, node: Node) -> _Laid:
        first = self.child(node, 0, Binding.SUM if node.children[0].kind == "neg" else Binding.OPEN)
        boxes, brackets = [first.box], first.brackets
        for position, term in enumerate(node.children[1:], 1):
            place = self.down(position)
            if term.kind == "neg":
                sign, laid = MINUS, place.child(term, 0, Binding.OPEN)
            else:
                sign, laid = PLUS, place.unmarked(term)
                laid = laid if laid.binding >= Binding.OPEN else _bracketed(laid)
            boxes.append(place.mark(row(sign, laid.box)))  # a term is marked with its sign
            brackets = max(brackets, laid.brackets)
        return _Laid(Row(tuple(boxes), "terms"), Binding.SUM, brackets)

    def factors(self, node: Node) -> _Laid:
        last = len(node.children) - 1
        laid = [self.child(node, position, Binding.PRODUCT) for position in range(last)]
        laid.append(self.child(node, last, Binding.OPEN))
        boxes = [laid[0].box]
        for factor in laid[1:]:
            sign = _product_sign(boxes[-1], factor.box)
            boxes.append(row(sign, factor.box) if sign else factor.box)
        binding = min(Binding.PRODUCT, laid[-1].binding)
        return _Laid(Row(tuple(boxes), "factors"), binding, max(each.brackets for each in laid))

    def quotient(self, node: Node) -> _Laid:
        top, bottom = self.child(node, 0), self.child(node, 1)
        if self.in_script and top.binding >= Binding.PRODUCT and bottom.binding == Binding.ATOM:
            return _Laid(row(top.box, SLASH, bottom.box), Binding.OPEN, top.brackets)
        return _Laid(Stack(top.box, bottom.box), Binding.FACTOR, max(top.brackets, bottom.brackets))

    def call(self, node: Node) -> _Laid:
        parts, (law, _, function) = node.children, node.text.rpartition(".")
        ranged = len(parts) > 1 and all(
            len(p.children) == 3 and p.kind == "tuple" for p in parts[1:]
        )
        match function, len(parts):
            case ("Sum" | "Product", _) if ranged:
                return self.series(node)
            case ("Integral", _) if ranged:
                return self.integral(node)
            case _, 2 if ranged:
                return self.search(node)
            case _, 1 if function in _SAMPLES:
                return self.over_sample(node)
            case "diff", arity if arity > 1:
                return self.derivative(node)
            case (("limit" | "subs"), 3):
                return self.at_value(node)
            case "hyper", 3:
                return self.hypergeometric(node)
            case "E", 1:
                return self.expectation(node, law)
            case "exp", 1 if "e" not in self.declared and _fits_in_exponent(parts[0]):
                return _Laid(_raised(letter("e"), self.script(node, 0)), Binding.FACTOR)
            case "factorial", 1:
                operand = self.child(node, 0, Binding.ATOM)
                factorial = row(operand.box, Glyph("sign", "!", "!"))
                return _Laid(factorial, Binding.FACTOR, operand.brackets)
            case _, 1 if function in functions.OPERATORS:
                argument = _bracketed(self.child(node, 0))
                box = row(functions.OPERATORS[function], argument.box)
                return _Laid(box, Binding.FACTOR, argument.brackets)
        if _is_shorthand(node):
            return self.shorthand(node)
        arguments = self.arguments(node)
        if (function, len(parts)) in functions.ENCLOSING:
            return _Laid(functions.ENCLOSING[function, len(parts)](*arguments), Binding.ATOM, 1)
        if function in functions.OPERATORS:
            return _Laid(applied(functions.OPERATORS[function], *arguments), Binding.FACTOR, 1)
        usual = functions.function_box(node.text, arguments, self.taken)
        brackets = 0 if function in ("moment", "sqrt") else 1
        return _Laid(usual or functions.spelt_out(node.text, arguments), Binding.FACTOR, brackets)

    def shorthand(self, node: Node) -> _Laid:
        """G(x) is a function of the variable; in w(i, j) the arguments are indices."""
        if node.text in self.indexed or node.children == (Node("name", "x"),):
            return _Laid(applied(letter(node.text), *self.arguments(node)), Binding.FACTOR, 1)
        indices = (self.script(node, position) for position in range(len(node.children)))
        return _Laid(variable(node.text, listed(*indices)), Binding.ATOM)

    def binding(self, node: Node) -> _Layout:
        """The state inside a call whose ranges bind their own variables."""
        bound = {limits.children[0].text for limits in node.children[1:]}
        renamed = {name: box for name, box in self.renamed.items() if name not in bound}
        return replace(self, renamed=renamed, declared=self.declared | bound)

    def ranges(self, node: Node) -> list[tuple[_Layout, Box, Box, Box]]:
        """For each range of a call: its place, its variable and its two ends."""
        return [
            (
                self.down(position),
                self.binding(node).down(position).child(limits, 0).box,
                self.down(position).script(limits, 1),
                self.down(position).script(limits, 2),
            )
            for position, limits in enumerate(node.children[1:], 1)
        ]

    def series(self, node: Node) -> _Laid:
        sign = _SUM if node.text == "Sum" else _PRODUCT
        signs = [
            place.mark(Scripted(sign, row(index, EQUALS, lower), upper, limits=True))
            for place, index, lower, upper in self.ranges(node)
        ]
        return _operating(row(*signs), self.binding(node).child(node, 0, Binding.OPEN))

    def integral(self, node: Node) -> _Laid:
        body = self.binding(node).child(node, 0, Binding.OPEN)
        box = body.box
        for place, by, lower, upper in reversed(self.ranges(node)):
            box = row(place.mark(Scripted(_INTEGRAL, lower, upper)), box, THIN, upright("d"), by)
        return _Laid(box, Binding.OPEN, body.brackets)

    def search(self, node: Node) -> _Laid:
        """A root or a maximum, with the interval in which it is sought below its name."""
        [(place, by, lower, upper)] = self.ranges(node)
        interval = place.mark(row(lower, RELATIONS["<"], by, RELATIONS["<"], upper))
        body = _bracketed(self.binding(node).child(node, 0))
        box = row(Scripted(upright(node.text), interval), body.box)
        return _Laid(box, Binding.FACTOR, body.brackets)

    def over_sample(self, node: Node) -> _Laid:
        sign, usual, observation, size = _SAMPLES[node.text]
        if sign is _SUM and node.children[0] == Node("number", "1"):
            return _Laid(size, Binding.ATOM)
        for name in (usual, "k", "l", "s", *(f"i{k}" for k in range(len(self.taken) + 1))):
            if name not in self.taken:
                break
        index = variable(name)
        renamed = {shorthand: variable(shorthand, index) for shorthand in self.indexed}
        renamed["x"] = variable(observation, index)
        inside = replace(self, renamed={**self.renamed, **renamed}, taken=self.taken | {name})
        operator = Scripted(sign, row(index, EQUALS, digits("1")), size, limits=True)
        return _operating(operator, inside.child(node, 0, Binding.OPEN))

    def derivative(self, node: Node) -> _Laid:
        variables: list[tuple[Box, int]] = []
        for position, part in enumerate(node.children[1:], 1):
            by = self.child(node, position, Binding.ATOM).box
            if variables and part.kind == "number" and part.text.isdecimal():
                variables[-1] = variables[-1][0], variables[-1][1] + int(part.text) - 1
            elif variables and variables[-1][0] == by:
                variables[-1] = by, variables[-1][1] + 1
            else:
                variables.append((by, 1))
        operator = functions.derivative(None, *variables)
        return _operating(operator, self.child(node, 0, Binding.FACTOR))

    def at_value(self, node: Node) -> _Laid:
        moving, value = self.script(node, 1), self.script(node, 2)
        if node.text == "subs":
            body = self.child(node, 0)
            box = Scripted(Fenced(body.box, "[]"), row(moving, EQUALS, value))
            return _Laid(box, Binding.FACTOR, 2)
        approach = row(moving, Glyph("binary", "→", r"\to"), value)
        operator = Scripted(Glyph("upright", "lim", r"\lim"), approach, limits=True)
        return _operating(row(operator, THIN), self.child(node, 0, Binding.OPEN))

    def hypergeometric(self, node: Node) -> _Laid:
        upper, lower = (self.down(side).arguments(node.children[side]) for side in (0, 1))
        before, after = digits(str(len(upper))), digits(str(len(lower)))
        groups = self.down(0).mark(listed(*upper)), self.down(1).mark(listed(*lower))
        inside = listed(*groups, self.child(node, 2).box, separator=SEMICOLON)
        box = row(Scripted(row(), before), Scripted(letter("F"), after), Fenced(inside))
        return _Laid(box, Binding.FACTOR, 1)

    def expectation(self, node: Node, law: str) -> _Laid:
        random = functions.random_variable(law) if law or "X" not in self.taken else letter("x")
        inside = replace(self, renamed={**self.renamed, "x": random}).child(node, 0).box
        box = row(functions.of_law(functions.EXPECTATION, law), Fenced(inside, "[]"))
        return _Laid(box, Binding.FACTOR, 2)


def _is_shorthand(node: Node) -> bool:
    return node.kind == "call" and len(node.text) == 1 and node.text != "E"


def _number(text: str) -> _Laid:
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return _Laid(digits(text), Binding.ATOM)
    size = digits(str(abs(int(exponent))))
    scale = Scripted(digits("10"), above=row(NEGATIVE, size) if int(exponent) < 0 else size)
    return _Laid(row(digits(mantissa), TIMES, scale), Binding.PRODUCT)


def _bracketed(laid: _Laid) -> _Laid:
    """Round brackets innermost, then square ones, then braces, as in print."""
    return _Laid(Fenced(laid.box, _PAIRS[laid.brackets % 3]), Binding.ATOM, laid.brackets + 1)


def _operating(operator: Box, operand: _Laid) -> _Laid:
    return _Laid(row(operator, operand.box), Binding.OPEN, operand.brackets)


def _raised(base: Box, exponent: Box) -> Box:
    if isinstance(base, Scripted) and base.above is None:
        return replace(base, above=exponent)
    return Scripted(base, above=exponent)


def _fits_in_exponent(exponent: Node) -> bool:
    for size, (_, part) in enumerate(exponent.walk(), 1):
        if size > _LARGEST_EXPONENT or part.kind == "tuple" or part.text in _SAMPLES:
            return False
    return True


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
