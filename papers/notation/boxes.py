"""The pieces of a typeset formula, each with an estimate of its size in ems.

The estimates follow Computer Modern and err on the large side, since they decide where lines break.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Role = Literal["letter", "word", "upright", "number", "binary", "sign", "large", "space"]
Colour = Literal["red", "green"]

_SCRIPT_SCALE = 0.72
_LINE_HEIGHT = 1.0
_CHARACTER_WIDTH = {"word": 0.55, "upright": 0.56, "number": 0.5, "binary": 1.3, "large": 1.6}


@dataclass(frozen=True)
class Glyph:
    """A symbol, spelt in Unicode and in LaTeX. A `word` is a variable with a long name."""

    role: Role
    text: str
    latex: str

    @property
    def width(self) -> float:
        if self.role == "space":
            return 0.17
        if self.role in _CHARACTER_WIDTH:
            return _CHARACTER_WIDTH[self.role] * len(self.text)
        return 0.82 if self.text.isupper() or self.text in "mwω−" else 0.58

    @property
    def height(self) -> float:
        return 2.2 if self.role == "large" else _LINE_HEIGHT


@dataclass(frozen=True)
class Row:
    """Boxes side by side. A line may break between `terms` or `factors`, never in a `unit`."""

    items: tuple[Box, ...]
    kind: Literal["unit", "terms", "factors"] = "unit"

    @cached_property
    def width(self) -> float:
        return sum(item.width for item in self.items)

    @cached_property
    def height(self) -> float:
        return max((item.height for item in self.items), default=0.0)


@dataclass(frozen=True)
class Fenced:
    """A body between a pair of brackets that grow with it."""

    body: Box
    pair: str = "()"

    @cached_property
    def width(self) -> float:
        return self.body.width + 2 * _bracket_width(self.height)

    @cached_property
    def height(self) -> float:
        return self.body.height

    @property
    def grows(self) -> bool:
        return self.height > _LINE_HEIGHT or self.pair[0] == "|"


@dataclass(frozen=True)
class Bracket:
    """One bracket of a pair that a line break parts, so that its height must be stated."""

    text: str
    opens: bool
    height: float

    @property
    def width(self) -> float:
        return _bracket_width(self.height)


@dataclass(frozen=True)
class Stack:
    """A fraction, or a binomial coefficient."""

    top: Box
    bottom: Box
    binomial: bool = False

    @cached_property
    def width(self) -> float:
        return max(self.top.width, self.bottom.width) + (1.5 if self.binomial else 0.3)

    @cached_property
    def height(self) -> float:
        return self.top.height + self.bottom.height + 0.2


@dataclass(frozen=True)
class Scripted:
    """A base with a subscript, a superscript or both; as `limits` they stand below and above."""

    base: Box
    below: Box | None = None
    above: Box | None = None
    limits: bool = False

    @cached_property
    def width(self) -> float:
        scripts = _SCRIPT_SCALE * max(box.width for box in (self.below, self.above) if box)
        return max(self.base.width, scripts) + 0.2 if self.limits else self.base.width + scripts

    @cached_property
    def height(self) -> float:
        raised = 0.2 * self.above.height if self.above else 0.0
        return self.base.height + (0.6 if self.limits else raised)


@dataclass(frozen=True)
class Decorated:
    """A body under a root sign or an accent."""

    body: Box
    decoration: Literal["sqrt", "bar", "hat", "tilde"]

    @cached_property
    def width(self) -> float:
        return self.body.width + (1.0 if self.decoration == "sqrt" else 0.0)

    @cached_property
    def height(self) -> float:
        return self.body.height + (0.2 if self.decoration == "sqrt" else 0.0)


@dataclass(frozen=True)
class Marked:
    """A body that stands out: red where it is at fault, green where it is mended."""

    body: Box
    colour: Colour

    @property
    def width(self) -> float:
        return self.body.width

    @property
    def height(self) -> float:
        return self.body.height


Box = Glyph | Row | Fenced | Bracket | Stack | Scripted | Decorated | Marked


def _bracket_width(height: float) -> float:
    return min(0.85, 0.42 * height)


def row(*items: Box) -> Row:
    return Row(items)


def edge(box: Box, side: Literal[0, -1]) -> Box:
    """What stands at the left (0) or the right (-1) end of a box, scripts and marks aside."""
    match box:
        case Row(items) if items:
            return edge(items[side], side)
        case Scripted(base):
            return edge(base, side)
        case Marked(body):
            return edge(body, side)
    return box
