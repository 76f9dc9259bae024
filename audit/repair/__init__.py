"""The smallest edit that makes a failing formula hold, and the float evaluation that finds it."""

from .approximation import approximate
from .finding import find_repair
from .points import mild_points

__all__ = ["approximate", "find_repair", "mild_points"]
