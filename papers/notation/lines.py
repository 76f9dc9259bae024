"""Breaking a long formula into lines, since neither LaTeX displays nor browsers do it."""

from dataclasses import replace
from typing import NamedTuple

from .boxes import Box, Bracket, Decorated, Fenced, Glyph, Marked, Row, Scripted, Stack, row
from .symbols import DOT, MINUS_ONE, SLASH, THIN, TIMES, digits

INDENT = 1.0  # of each line after the first, in ems
_NARROWEST = 8.0  # a piece this small is never worth splitting


class _Piece(NamedTuple):
    """What stays on one line."""

    box: Box
    is_factor: bool = False  # it multiplies the piece before it


def break_lines(box: Box, width: float) -> list[Box]:
    """Lines of at most `width` ems that have the same value when read on from one to the next.

    Only an exponent, a subscript or a single symbol that is wider than a line stays too wide.
    """
    if box.width <= width:
        return [box]
    lines: list[list[Box]] = [[]]
    room = width
    for piece in _pieces(box, width - INDENT - TIMES.width):
        start = piece.box
        if lines[-1] and start.width > room:
            start = row(TIMES, _without_sign(start)) if piece.is_factor else start
            lines.append([])
            room = width - INDENT
        lines[-1].append(start)
        room -= start.width
    return [row(*line) for line in lines]


def _pieces(box: Box, width: float) -> list[_Piece]:
    """Split no further than is needed for each piece to fit."""
    if box.width <= max(width, _NARROWEST):
        return [_Piece(box)]
    match box:
        case Row(items, "unit"):
            return _unit_pieces(items, width)
        case Row(items, kind):
            pieces = _pieces(items[0], width)
            for item in items[1:]:
                first, *rest = _pieces(item, width)
                pieces += [_Piece(first.box, kind == "factors"), *rest]
            return pieces
        case Fenced():
            return _fenced_pieces(box, None, width)
        case Scripted(Fenced() as base):
            return _fenced_pieces(base, box, width)
        case Stack(top, bottom, binomial=False):
            return _pieces(_as_product(top, bottom, width), width)
        case Decorated(body, "sqrt"):
            half = row(digits("1"), SLASH, digits("2"))
            return _pieces(Scripted(Fenced(body, "[]"), above=half), width)
        case Marked(body, colour):
            return [p._replace(box=Marked(p.box, colour)) for p in _pieces(body, width)]
    return [_Piece(box)]


def _unit_pieces(items: tuple[Box, ...], width: float) -> list[_Piece]:
    """Split the widest item; what stands before and after it stays with its ends."""
    widest = max(range(len(items)), key=lambda position: items[position].width)
    before, after = row(*items[:widest]), row(*items[widest + 1 :])
    pieces = _pieces(items[widest], width - max(before.width, after.width))
    if len(pieces) == 1:
        pieces = _pieces(items[widest], width - before.width - after.width)
    pieces[0] = _Piece(row(*before.items, pieces[0].box))
    pieces[-1] = pieces[-1]._replace(box=row(pieces[-1].box, *after.items))
    return pieces


def _fenced_pieces(fenced: Fenced, scripts: Scripted | None, width: float) -> list[_Piece]:
    opening = Bracket(fenced.pair[0], True, fenced.height)
    closing: Box = Bracket(fenced.pair[1], False, fenced.height)
    if scripts:
        closing = replace(scripts, base=closing)
    if closing.width > fenced.body.width:
        return [_Piece(scripts or fenced)]
    return _unit_pieces((opening, fenced.body, closing), width)


def _as_product(top: Box, bottom: Box, width: float) -> Box:
    """A fraction too wide for a line, in a form that can break and needs no brackets around it."""
    one = digits("1")
    if bottom.width + 1 <= width:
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
