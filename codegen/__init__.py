"""From a `Density` to a standalone NumPy module."""

from .accuracy import Accuracy, measure_accuracy
from .loading import load_module, module_source
from .scipy_stats import to_scipy
from .writing import Generated, generate

__all__ = [
    "Accuracy",
    "Generated",
    "generate",
    "load_module",
    "measure_accuracy",
    "module_source",
    "to_scipy",
]
