"""Tidying a row before it is read: words from letters, invisible groups, an integral's extent."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...derivations.errors import InputError
from .pieces import ELEMENTARY, Piece, Row, ambiguous, is_operator, lone_symbol, span_of, terms

IsKnown = Callable[[str], bool]

_BARE_WORDS = ELEMENTARY | {"erf", "erfc", "min", "max", "Var", "var", "sqrt"}


def ungrouped(row: Row) -> Row:
    """The row without braces that only group, at every depth. Print shows none of them."""
    result: list[Piece] = []
    for position, piece in enumerate(row):
        rows = tuple(map(ungrouped, piece.rows))
        piece = replace(
            piece, rows=rows, below=ungrouped(piece.below), above=ungrouped(piece.above)
        )
        inside = rows[0] if piece.kind == "group" else ()
        if piece.kind != "group":
            result.append(piece)
        elif not inside and piece.has_scripts and not piece.below and result:  # (a){}^2
            result[-1] = _with_scripts(result[-1], piece)
        elif piece.has_scripts:
            result.append(_with_scripts(inside[0], piece) if len(inside) == 1 else piece)
        elif _ends_in_function(result) and len(inside) > 1:
            result.append(replace(piece, kind="fence", text="("))  # \exp{-x}
        else:
            _check_group(inside, result[-1:], row[position + 1 : position + 2])
            result += inside
    return tuple(result)


def _ends_in_function(row: list[Piece]) -> bool:
    if row and row[-1].kind == "word":
        return is_operator(row[-1])
    return "".join(piece.text for piece in row[-3:]).endswith(("exp", "ln", "log"))


def _with_scripts(base: Piece, group: Piece) -> Piece:
    if base.above and group.above:
        raise ambiguous(group.span, "a power of the power", "a power inside the exponent")
    if (base.below and group.below) or base.kind == "sign":
        raise InputError("this script belongs to nothing", span=group.span)
    return replace(
        base,
        span=(min(base.span[0], group.span[0]), group.span[1]),
        below=base.below or group.below,
        above=base.above or group.above,
        primes=base.primes + group.primes,
    )


def _check_group(inside: Row, before: list[Piece], after: Row) -> None:
    apart = ("+", ",", ";", "=", "|")
    touches = any(not p.is_sign(*apart) for p in before) or any(
        not p.is_sign(*apart, "-") for p in after
    )
    if touches and inside and len(terms(inside)) > 1:
        shown = "separate terms, which is what the braces print"
        raise ambiguous(span_of(inside), "one bracketed sum", shown)


def with_words(row: Row, names: frozenset[str], is_known: IsKnown) -> Row:
    """Letters that spell a function or a declared name, such as `ln` or `rate`, as one word."""
    result: list[Piece] = []
    position = 0
    while position < len(row):
        run = _longest_word(row, position, names)
        word = "".join(piece.text for piece in run)
        if run and all(is_known(piece.text) for piece in run if piece.kind == "letter"):
            if _is_tight(run) and run[-1].kind == "letter":
                product = "*".join(piece.text for piece in run)
                advice = r"write it with a backslash or in \mathrm, or space the letters"
                raise ambiguous(span_of(run), f'"{word}"', f'"{product}"', advice)
            run = run if _is_tight(run) else ()
        if run:
            result.append(replace(run[-1], kind="word", text=word, span=span_of(run)))
        else:
            result.append(row[position])
        position += len(run) or 1
    return tuple(result)


def _longest_word(row: Row, start: int, names: frozenset[str]) -> Row:
    found: Row = ()
    word = ""
    for end, piece in enumerate(row[start : start + 32], start + 1):
        if not (
            (piece.kind == "letter" and len(piece.text) == 1) or (word and piece.kind == "number")
        ):
            break
        word += piece.text
        run = row[start:end]
        is_word = word in _BARE_WORDS or word in names
        if len(run) > 1 and is_word and (_is_tight(run) or word in ("exp", "log")):
            found = run
        if piece.has_scripts:
            break
    return found


def _is_tight(run: Row) -> bool:
    return run[-1].span[0] - run[0].span[0] == len(run) - 1


def with_integrals(row: Row, is_known: IsKnown) -> Row:
    """Each integral, from its sign to its differential, as one piece."""
    if not any(_is_integral(piece) for piece in row):
        return row
    row = tuple(_differentials_outside(row, is_known))
    result: list[Piece] = []
    opened: list[int] = []
    position = 0
    while position < len(row):
        piece = row[position]
        if _is_differential(row, position, is_known):
            variable = row[position + 1]
            if not opened:
                raise InputError("this differential closes no integral", span=piece.span)
            start = opened.pop()
            sign, *body = result[start:]
            span = sign.span[0], variable.span[1]
            result[start:] = [
                replace(sign, kind="integral", span=span, rows=(tuple(body), (variable,)))
            ]
            position += 2
            continue
        opened += [len(result)] if _is_integral(piece) else []
        result.append(piece)
        position += 1
    if opened:
        cause = "this integral has no differential, such as dx"
        raise InputError(cause, span=result[opened[-1]].span)
    return tuple(result)


def _is_integral(piece: Piece) -> bool:
    return piece.kind == "operator" and piece.text == "int"


def _is_differential(row: Row, position: int, is_known: IsKnown) -> bool:
    """Where d is also a variable, an italic dx counts only at the end of a term."""
    d, rest = row[position], row[position + 2 : position + 3]
    if d.text != "d" or d.has_scripts or not lone_symbol(row[position + 1 : position + 2]):
        return False
    ends_term = not rest or rest[0].is_sign("+", "-") or rest[0].text == "d"
    if rest and rest[0].is_bracket and row[position + 1].text.isupper():
        raise InputError("write dF(x) as f(x) dx", span=(d.span[0], rest[0].span[1]))
    return d.style == "upright" or not is_known("d") or ends_term


def _differentials_outside(row: Row, is_known: IsKnown) -> Iterator[Piece]:
    r"""\frac{x dx}{1 + x} as \frac{x}{1 + x} dx."""
    for piece in row:
        top = piece.rows[0] if piece.kind == "frac" and not piece.has_scripts else ()
        is_derivative = bool(top) and piece.rows[1][0].text == "d"
        is_sure = len(top) > 1 and (top[-2].style == "upright" or not is_known("d"))
        is_factor = is_sure and not is_derivative and len(terms(top)) == 1
        if not (is_factor and _is_differential(top, len(top) - 2, is_known)):
            yield piece
        else:
            yield replace(
                piece, rows=(top[:-2] or (Piece("number", "1", top[0].span),), piece.rows[1])
            )
            yield from top[-2:]
