"""The mathematics: a `Density`, the generators that build one, and what follows from it."""

from .density import Density, x
from .errors import InputError
from .functions import Phi, betainc_regularized
from .generators import (
    beta_g,
    exponentiated,
    kumaraswamy_g,
    marshall_olkin,
    poisson_compound,
    power_transform,
    transmuted,
)
from .ranges import Range, positive, real

__all__ = [
    "Density",
    "InputError",
    "Phi",
    "Range",
    "beta_g",
    "betainc_regularized",
    "exponentiated",
    "kumaraswamy_g",
    "marshall_olkin",
    "poisson_compound",
    "positive",
    "power_transform",
    "real",
    "transmuted",
    "x",
]
