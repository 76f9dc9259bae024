"""The quantile function, closed where the structure of the cdf inverts."""

import sympy as sp

from .binders import Root
from .density import Density


def quantile(density: Density, probability: sp.Expr) -> sp.Expr:
    """The x at which the cdf is `probability`: a closed form, or else a `Root`."""
    support = density.support
    return Root.over(density.cdf - probability, density.x, support.lower, support.upper)
