"""Drafting a paper file from a LaTeX or Markdown manuscript."""

from .draft import drafted

__all__ = ["drafted"]
