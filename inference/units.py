"""The natural size of each parameter for data of a given scale.

The module is asked how its parameters answer a change of units or of origin. Where it has an
exact answer, the search runs in coordinates that do not depend on the data's units at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from types import ModuleType

import numpy as np

from .arrays import Flags, Floats
from .model import Model
from .sample import Sample

_PROBABILITIES = np.linspace(0.04, 0.96, 16)
_EXACT = 1e-7


@dataclass(frozen=True)
class Units:
    centre: Floats  # of each parameter that ranges over the whole line
    size: Floats
    log_scale: float  # of the data, where the sizes could not take it up; else 0


def units_for(model: Model, samples: Sequence[Sample]) -> Units:
    powers, locations = _symmetries(model.module)
    quartiles = np.mean([each.quantile([0.25, 0.5, 0.75]) for each in samples], axis=0)
    spread = quartiles[2] - quartiles[0] or np.ptp(samples[0].values)
    lower = model.support_end(0, 0, model.plain_points(1))[0]
    scale = (0 if locations.any() or np.isinf(lower) else abs(quartiles[1])) or spread or 1.0
    centre = np.where(locations[model.origins], quartiles[1], 0.0)
    if powers is None:
        size = np.where(locations[model.origins], scale, 1.0)
        return Units(centre, size, float(np.log(scale)))
    return Units(centre, scale ** powers[model.origins], 0.0)


def plain_units(model: Model) -> Units:
    return Units(np.zeros(len(model.names)), np.ones(len(model.names)), 0.0)


@lru_cache(maxsize=64)
def _symmetries(module: ModuleType) -> tuple[Floats | None, Flags]:
    """The power of the data's unit that each parameter has, if any do, and which are locations."""
    model = Model(module)
    theta = model.plain_points(1)[0]
    x = module.ppf(_PROBABILITIES, *theta)
    scores = module.score(np.tile(theta, (len(x), 1)), x[:, None])
    wider, narrower = (module.logpdf(x * (1 + h), *theta) for h in (1e-6, -1e-6))
    stretching = (wider - narrower) / 2e-6 + 1  # what the parameters have to undo

    def holds(new_theta: Floats, stretch: float, shift: float) -> bool:
        moved = module.logpdf(stretch * x + shift, *new_theta) + np.log(stretch)
        return bool(np.all(np.abs(moved - module.logpdf(x, *theta)) < _EXACT))

    real = [j for j in model.free if not module.INTEGER[j]]
    subsets = [list(s) for n in (1, 2, 3, 4) for s in combinations(real, n)]
    masks = [np.isin(np.arange(len(theta)), subset) for subset in subsets]
    locations = next(
        (m for m in masks if holds(theta + 3.0 * m, 1, 3.0)), np.zeros(len(theta), bool)
    )
    if not np.isfinite(scores[:, real]).all() or not np.isfinite(stretching).all():
        return None, locations
    for subset, mask in zip(subsets, masks, strict=True):
        powers = np.zeros(len(theta))
        powers[subset] = np.linalg.lstsq((scores * theta)[:, subset], -stretching, rcond=1e-9)[0]
        powers = np.round(powers * 12) / 12
        # The scores of a flat density say too little, so plain lengths are tried as well.
        for guess in (powers, mask.astype(float)):
            if holds(theta * 7.0**guess, 7.0, 0) and holds(theta / 7.0**guess, 1 / 7, 0):
                return guess, locations
    return None, locations
