"""The smallest edit that makes a failing formula hold."""

from .finding import find_repair

__all__ = ["find_repair"]
