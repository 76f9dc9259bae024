"""High-precision values of SymPy expressions, with error estimates, in ball arithmetic."""

from .balls import Number
from .evaluation import WORK, evaluate
from .outcomes import Estimate, NoValue, Undefined, Unsettled

__all__ = ["WORK", "Estimate", "NoValue", "Number", "Undefined", "Unsettled", "evaluate"]
