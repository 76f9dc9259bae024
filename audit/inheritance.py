"""Findings that only repeat an earlier mistake."""

from collections.abc import Sequence

from ..papers.paper import Paper
from .results import ClaimResult


def with_inheritance(paper: Paper, results: Sequence[ClaimResult]) -> tuple[ClaimResult, ...]:
    return tuple(results)
