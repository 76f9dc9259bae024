"""Slips of the pen that turn one number into another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...papers.numbers import Printed, read_number
from .spans import Real, Span, agrees, significant_digits, span

POWERS_OF_TEN = (1, -1, 2, -2, 3, -3)
# With fewer digits than these, a slip of that kind would fit by chance.
_DIGITS_TO_MOVE = 2
_DIGITS_TO_TRANSPOSE = 3
_DIGITS_TO_MISREAD = 4


def mendings(printed: Printed) -> Iterator[tuple[Printed, str]]:
    """Each number that may have been meant, with the slip that leads from it to the printed one."""
    digits = significant_digits(printed)
    if digits >= _DIGITS_TO_MOVE and printed.value:
        yield replace(printed, text=f"{-float(printed):.12g}", value=-printed.value), "a wrong sign"
        for places in POWERS_OF_TEN:
            shift = Fraction(10) ** places
            # Zeros at the end may have been added to fill the column after the slip.
            unit = printed.unit * (10 if printed.text.endswith("0") and digits > 3 else 1)
            value = printed.value * shift
            yield Printed(f"{float(value):.12g}", value, unit * shift), "a slipped decimal point"
    if digits >= _DIGITS_TO_TRANSPOSE:
        text, places_of_digits = printed.text, _digit_places(printed)
        for i, j in zip(places_of_digits, places_of_digits[1:], strict=False):
            if text[i] != text[j]:
                swapped = text[:i] + text[j] + text[i + 1 : j] + text[i] + text[j + 1 :]
                yield read_number(swapped), "transposed digits"


def slip(printed: Printed, true: Real | Span) -> str:
    """The slip that explains a failing number, or nothing."""
    values = true if isinstance(true, Span) else Span(true, true)
    for meant, cause in mendings(printed):
        if span(meant).meets(values):
            return f"{cause}: {printed} for {meant}"
    if significant_digits(printed) >= _DIGITS_TO_MISREAD:
        text = printed.text
        for place in _digit_places(printed)[:-1]:
            for digit in "0123456789":
                meant = read_number(text[:place] + digit + text[place + 1 :])
                if agrees(meant, values.middle):
                    return f"one wrong digit: {printed} for {meant}"
    return ""


def _digit_places(printed: Printed) -> list[int]:
    mantissa = printed.text.lower().partition("e")[0]
    return [place for place, letter in enumerate(mantissa) if letter.isdigit()]
