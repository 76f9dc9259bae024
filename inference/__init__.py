"""Fit, compare and simulate, on any generated module."""

from .errors import FitInputError

__all__ = ["FitInputError"]
