"""Claims about printed numbers: tables, fits and statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..paper import Claim
    from ..schema import ClaimKeys


class NumberClaim:
    """The body of such a claim."""


def is_about_numbers(keys: ClaimKeys) -> bool:
    return False


def read_number_claims(keys: ClaimKeys, claim: Claim) -> list[Claim]:
    """`claim` has its scope, pins, conditions and samples, and no body yet."""
    return [claim]
