"""High-precision values of SymPy expressions, with error estimates, in ball arithmetic."""

from .balls import Number
from .evaluation import WORK, evaluate
from .outcomes import Estimate, Nonexistent, NoValue, Undefined, Unsettled

__all__ = [
    "WORK",
    "Estimate",
    "NoValue",
    "Nonexistent",
    "Number",
    "Undefined",
    "Unsettled",
    "evaluate",
]
