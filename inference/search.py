"""The search for the highest maximum that is no spike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .bounds import Bounds
from .coordinates import Coordinates
from .errors import FitInputError
from .model import Model
from .ridge import Ridge
from .runs import Runs
from .sample import Sample
from .starts import starting_points
from .summits import Summits
from .surface import Surface
from .symmetry import scaling
from .units import units_for

_SUMMARY_SIZE = 16
_SEARCH_SIZE = 300

# Where runs start, where they first began, and a spike that was met on the way.
_Starts = tuple[Floats, Floats, float | None]


@dataclass(frozen=True)
class Found:
    surface: Surface
    summits: Summits | None  # the best first; None if no run ended well
    spike: float | None  # an observation on which some run found a higher spike
    unsettled: float | None  # a higher log-likelihood, where a run stopped that found no maximum


def search(
    model: Model, ridge: Ridge, samples: Sequence[Sample], extra: Sequence[Mapping[str, float]]
) -> Found:
    coordinates = _coordinates(model, samples)
    thinned = [each.thinned(_SEARCH_SIZE) for each in samples]
    start, origin, spike = _from_unit_scale(coordinates, ridge, thinned) or _scattered(
        coordinates, ridge, thinned
    )
    given = [_given_start(coordinates, each) for each in extra]
    start, origin = np.vstack([start, *given]), np.vstack([origin, *given])
    runs = Runs(Surface.of(coordinates, thinned), ridge, thinned, start, origin, spike)
    full = Surface.of(coordinates, samples)
    if any(few is not every for few, every in zip(thinned, samples, strict=True)):
        leaders = runs.leaders(3)
        runs = Runs(full, ridge, samples, runs.summits.z[leaders], origin[leaders], runs.spike())
    return Found(full, runs.ranked(), runs.spike(), runs.unsettled())


def _coordinates(model: Model, samples: Sequence[Sample]) -> Coordinates:
    extents = [(s.failures.min(keepdims=True), s.values.max(keepdims=True)) for s in samples]
    return Coordinates(Bounds(model, extents), units_for(model, samples))


def _scattered(coordinates: Coordinates, ridge: Ridge, samples: Sequence[Sample]) -> _Starts:
    summary = Surface.of(coordinates, [each.thinned(_SUMMARY_SIZE) for each in samples])
    points = starting_points(summary, 4 + 4 * ridge.rank + ridge.rank**2)
    return points, points, None


def _from_unit_scale(
    coordinates: Coordinates, ridge: Ridge, samples: Sequence[Sample]
) -> _Starts | None:
    """Search on data of scale 1, and carry the best runs over.

    This is for laws such as exp(-a x^k), whose valleys wind more the further the scale is from 1.
    """
    model, rule = coordinates.model, scaling(coordinates.model.module)
    factor = float(np.exp(coordinates.units.log_scale))
    if rule is None or rule.is_plain or len(samples) > 1 or rule.multiples[list(model.fixed)].any():
        return None
    shrunk = [Sample(each.values / factor, each.event, each.weights) for each in samples]
    own = _coordinates(model, shrunk)
    start, origin, _ = _scattered(own, ridge, shrunk)
    runs = Runs(Surface.of(own, shrunk), ridge, shrunk, start, origin)
    leaders, spike = runs.leaders(4), runs.spike()
    rows = np.zeros(len(leaders), np.intp)
    start, origin = (
        coordinates.z(rule.apply(own.theta(z[leaders], rows), factor), rows)
        for z in (runs.summits.z, origin)
    )
    return start, origin, spike and spike * factor


def _given_start(coordinates: Coordinates, values: Mapping[str, float]) -> Floats:
    model = coordinates.model
    known = model.indexed(values) | model.fixed
    if lacking := [name for j, name in enumerate(model.names) if j not in known]:
        raise FitInputError(f"{model.name}: the start has no value for {', '.join(lacking)}")
    theta = np.array([[known[j] for j in range(len(model.names))]])
    return np.nan_to_num(coordinates.z(theta, np.zeros(1, np.intp)), posinf=10, neginf=-10)
