"""The properties of a density that a paper derives, each checked against its definition."""

from .derivation import derive
from .results import Derivation, Result

__all__ = ["Derivation", "Result", "derive"]
