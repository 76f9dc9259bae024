"""The search for the highest maximum that is no spike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats, Indices
from .bounds import Bounds
from .coordinates import Coordinates
from .errors import FitInputError
from .model import Model
from .newton import Effort
from .ridge import Ridge
from .sample import Sample
from .spikes import SpikeGauge
from .starts import starting_points
from .summits import Summits, reach_summits
from .surface import Surface
from .units import units_for

_GAIN, _STEP = 1e-6, 1e-5
# Iterations, and how many of the runs go on after them.
_ROUNDS = ((30, 8), (40, 4), (80, 2), (150, 0))
_SUMMARY_SIZE = 16
_SEARCH_SIZE = 300
_TIE = 1e-5
# A run that is still rising towards the boundary has reached no estimate. It displaces a maximum
# only if a likelihood-ratio test would reject that maximum beside it.
_HANDICAP = 1.92
# A density may be this much higher at an observation than around it. A proper maximum gets more
# room: data that are nearly all tied have a narrow fit that is right.
_SPIKE, _SPIKE_AT_MAXIMUM = 2.0, 10.0


@dataclass(frozen=True)
class Found:
    surface: Surface
    summit: Summits | None  # of one row; None if no run ended well
    spike: float | None  # an observation on which some run found a higher spike
    unsettled: float | None  # a higher log-likelihood, where a run stopped that found no maximum


def search(
    model: Model, ridge: Ridge, samples: Sequence[Sample], extra: Sequence[Mapping[str, float]]
) -> Found:
    extents = [(s.failures.min(keepdims=True), s.values.max(keepdims=True)) for s in samples]
    coordinates = Coordinates(Bounds(model, extents), units_for(model, samples))
    full = Surface.of(coordinates, samples)
    summary = Surface.of(coordinates, [each.thinned(_SUMMARY_SIZE) for each in samples])
    origin = starting_points(summary, 4 + 4 * ridge.rank + ridge.rank**2)
    origin = np.vstack([origin, *(_given_start(coordinates, each) for each in extra)])
    if not len(origin):
        return Found(full, None, None, None)
    thinned = [each.thinned(_SEARCH_SIZE) for each in samples]
    runs = _Runs(Surface.of(coordinates, thinned), ridge, thinned, origin, origin)
    if any(few is not every for few, every in zip(thinned, samples, strict=True)):
        leaders = runs.leaders(3)
        runs = _Runs(full, ridge, samples, runs.summits.z[leaders], origin[leaders], runs.spike())
    best = runs.best()
    summit = None if best is None else runs.summits[np.array([best])]
    return Found(full, summit, runs.spike(), runs.unsettled())


def _given_start(coordinates: Coordinates, values: Mapping[str, float]) -> Floats:
    model = coordinates.model
    known = model.indexed(values) | model.fixed
    if lacking := [name for j, name in enumerate(model.names) if j not in known]:
        raise FitInputError(f"{model.name}: the start has no value for {', '.join(lacking)}")
    theta = np.array([[known[j] for j in range(len(model.names))]])
    return np.nan_to_num(coordinates.z(theta, np.zeros(1, np.intp)), posinf=10, neginf=-10)


class _Runs:
    """Climbs from every start, giving ever more iterations to ever fewer of them."""

    def __init__(
        self,
        surface: Surface,
        ridge: Ridge,
        samples: Sequence[Sample],
        start: Floats,
        origin: Floats,
        earlier_spike: float | None = None,
    ) -> None:
        self._surface = surface
        self._earlier_spike = earlier_spike
        gauge = SpikeGauge(surface.model, samples)
        self._ratio, self._needle = np.zeros(len(start)), np.zeros(len(start))
        going = np.arange(len(start))
        for iterations, kept in _ROUNDS:
            rows, effort = np.zeros(len(going), np.intp), Effort(iterations, _GAIN, _STEP)
            reached = reach_summits(surface, start, origin[going], rows, ridge, effort)
            if iterations == _ROUNDS[0][0]:
                self.summits = reached
            else:
                self.summits[going] = reached
            theta = surface.coordinates.theta(reached.z, rows)
            self._ratio[going], self._needle[going] = gauge(theta)
            # Runs that were not followed up may be halfway to a spike.
            self._dropped = self.summits.unfinished & ~np.isin(np.arange(len(origin)), going)
            going = self._by_height(self.summits.unfinished & ~self._spiked)[:kept]
            going = going[self.summits.value[going] > self._height() - kept]
            if not going.size:
                break
            start = self.summits.z[going]

    @property
    def _spiked(self) -> Flags:
        return self._ratio > np.where(self.summits.converged, _SPIKE_AT_MAXIMUM, _SPIKE)

    @property
    def _sound(self) -> Flags:
        return (self.summits.converged | self.summits.boundary) & ~self._spiked & ~self._dropped

    def _by_height(self, chosen: Flags) -> Indices:
        indices = np.flatnonzero(chosen & np.isfinite(self.summits.value))
        return indices[np.argsort(-self.summits.value[indices], kind="stable")]

    def _height(self) -> float:
        """The value of the best run."""
        if not self._sound.any():
            return -np.inf
        merit = np.where(self._sound, self.summits.value - _HANDICAP * self.summits.rising, -np.inf)
        return float(self.summits.value[merit.argmax()])

    def best(self) -> int | None:
        """Of the runs that tie for highest, the one whose end is the simplest to state."""
        tied = np.flatnonzero(self._sound & (np.abs(self.summits.value - self._height()) <= _TIE))
        if not tied.size:
            return None
        ends = self.summits[tied]
        remoteness = np.round(np.abs(ends.z * ~ends.loose).sum(axis=1))
        return int(tied[np.lexsort((remoteness, ends.loose.sum(axis=1), ends.boundary))[0]])

    def leaders(self, count: int) -> Indices:
        """The best run and the next best that ended elsewhere; failing those, the highest."""
        best = self.best()
        if best is None:
            return np.argsort(-self.summits.value, kind="stable")[:1]
        order = self._by_height(self._sound & (self.summits.value > self._height() - 1))
        drops = -np.diff(self.summits.value[order], prepend=self._height())
        return np.append(best, order[drops > 100 * _TIE])[:count]

    def spike(self) -> float | None:
        higher = self._by_height(self._spiked & (self.summits.value > self._height()))
        return float(self._needle[higher[0]]) if higher.size else self._earlier_spike

    def unsettled(self) -> float | None:
        followed = ~self._spiked & ~self._dropped
        higher = self._by_height(followed & (self.summits.value > self._height() + 0.01))
        return float(self.summits.value[higher[0]] * self._surface.weight) if higher.size else None
