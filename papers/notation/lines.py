"""Breaking a long formula into lines, since neither LaTeX displays nor browsers do it."""

import math
from dataclasses import replace
from typing import NamedTuple

from .boxes import Box, Bracket, Decorated, Fenced, Glyph, Marked, Row, Scripted, Stack, row
from .symbols import DOT, MINUS_ONE, SLASH, THIN, TIMES, digits

_INDENT = 1.0  # of each line after the first, in ems
_NARROWEST = 6.0  # a piece this small is never worth splitting
# What a break costs, in lines: for each bracket or product that it lies in, and for a ragged edge.
_NESTING_COST = 0.6
_RAGGED_COST = 0.3


class _Piece(NamedTuple):
    """What stays on one line, and what a break before it would be."""

    box: Box
    is_factor: bool = False
    nesting: int = 0

    @property
    def starting_line(self) -> Box:
        return row(TIMES, _without_sign(self.box)) if self.is_factor else self.box


class _Room(NamedTuple):
    """The width of a line, and what is kept beside the first and the last piece of a box."""

    width: float
    before: float = 0.0
    after: float = 0.0


def break_lines(box: Box, width: float) -> list[Box]:
    """Lines of at most `width` ems that have the same value when read on from one to the next.

    Only a script or a single symbol that is wider than a line stays too wide.
    """
    if box.width <= width:
        return [box]
    pieces = _pieces(box, _Room(width - _INDENT))
    # For each piece, the least cost of setting the rest from there, and where that line ends.
    best = {len(pieces): (0.0, 0)}
    for start in reversed(range(len(pieces))):
        used = pieces[start].starting_line.width + (_INDENT if start else 0.0)
        best[start] = (math.inf, 0)
        for end in range(start + 1, len(pieces) + 1):
            cost = 1 + _RAGGED_COST * (1 - min(used / width, 1)) ** 2 + best[end][0]
            if end < len(pieces):
                cost += _NESTING_COST * pieces[end].nesting
                used += pieces[end].box.width
            best[start] = min(best[start], (round(cost, 6), end))
            if used > width:
                break
    lines: list[Box] = []
    start = 0
    while start < len(pieces):
        end = best[start][1]
        lines.append(row(pieces[start].starting_line, *(p.box for p in pieces[start + 1 : end])))
        start = end
    return lines


def _pieces(box: Box, room: _Room) -> list[_Piece]:
    """Split no further than is needed for each piece to fit."""
    if box.width <= max(room.width - room.before - room.after, _NARROWEST):
        return [_Piece(box)]
    match box:
        case Row(items, "unit"):
            return _unit_pieces(items, room)
        case Row(items, kind):
            return _row_pieces(items, kind == "factors", room)
        case Fenced():
            return _fenced_pieces(box, None, room)
        case Scripted(Fenced() as base):
            return _fenced_pieces(base, box, room)
        case Stack(top, bottom, binomial=False):
            return _pieces(_as_product(top, bottom, room), room)
        case Decorated(body, "sqrt"):
            half = row(digits("1"), SLASH, digits("2"))
            return _pieces(Scripted(Fenced(body, "[]"), above=half), room)
        case Marked(body, colour):
            return [piece._replace(box=Marked(piece.box, colour)) for piece in _pieces(body, room)]
    return [_Piece(box)]


def _row_pieces(items: tuple[Box, ...], are_factors: bool, room: _Room) -> list[_Piece]:
    pieces = []
    for position, item in enumerate(items):
        before = room.before if position == 0 else TIMES.width * are_factors
        after = room.after if position == len(items) - 1 else 0.0
        first, *rest = _pieces(item, _Room(room.width, before, after))
        pieces += [_Piece(first.box, are_factors and position > 0), *rest]
    return _nested(pieces) if are_factors else pieces


def _unit_pieces(items: tuple[Box, ...], room: _Room) -> list[_Piece]:
    """Split the widest item; what stands before and after it stays with its ends."""
    widest = max(range(len(items)), key=lambda position: _splittable_width(items[position]))
    before, after = row(*items[:widest]), row(*items[widest + 1 :])
    inner = _Room(room.width, room.before + before.width, room.after + after.width)
    pieces = _pieces(items[widest], inner)
    pieces[0] = _Piece(row(*before.items, pieces[0].box))
    pieces[-1] = pieces[-1]._replace(box=row(pieces[-1].box, *after.items))
    return pieces


def _splittable_width(box: Box) -> float:
    if isinstance(box, Row) and box.kind == "unit":
        return max(map(_splittable_width, box.items), default=0.0)
    if isinstance(box, Scripted) and not isinstance(box.base, Fenced):
        return 0.0
    return 0.0 if isinstance(box, Glyph) else box.width


def _fenced_pieces(fenced: Fenced, scripts: Scripted | None, room: _Room) -> list[_Piece]:
    opening = Bracket(fenced.pair[0], True, fenced.height)
    closing: Box = Bracket(fenced.pair[1], False, fenced.height)
    if scripts:
        closing = replace(scripts, base=closing)
    pieces = _unit_pieces((opening, Row((fenced.body,), "terms"), closing), room)
    return _nested(pieces) if len(pieces) > 1 else [_Piece(scripts or fenced)]


def _nested(pieces: list[_Piece]) -> list[_Piece]:
    return [piece._replace(nesting=piece.nesting + 1) for piece in pieces]


def _as_product(top: Box, bottom: Box, room: _Room) -> Box:
    """A fraction too wide for a line, in a form that can break and needs no brackets around it."""
    one = digits("1")
    if top != one and Stack(one, bottom).width <= room.width - room.before:
        return Row((Stack(one, bottom), Fenced(top, "[]")), "factors")
    inverse = Scripted(Fenced(bottom, "[]"), above=MINUS_ONE)
    return inverse if top == one else Row((Fenced(top, "[]"), inverse), "factors")


def _without_sign(factor: Box) -> Box:
    match factor:
        case Row((Glyph() as sign, *rest)) if sign in (DOT, THIN):
            return row(*rest)
        case Row((first, *rest)):
            return row(_without_sign(first), *rest)
        case Marked(body, colour):
            return Marked(_without_sign(body), colour)
    return factor
