"""From a formula as written to one that does not cancel, chosen by measurement."""

from .cases import by_cases
from .language import elementary
from .probes import Probes
from .search import Conditioner

__all__ = ["Conditioner", "Probes", "by_cases", "elementary"]
