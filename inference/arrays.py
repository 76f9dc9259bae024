"""Array types, and records of arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass
class Rows:
    """Arrays with one row for each member of a batch, which are indexed together."""

    def __getitem__(self, chosen: Flags | Indices) -> Self:
        return type(self)(**{name: array[chosen] for name, array in vars(self).items()})

    def __setitem__(self, chosen: Flags | Indices, other: Self) -> None:
        for name, array in vars(self).items():
            array[chosen] = getattr(other, name)
