"""Profile likelihoods, followed outwards from the maximum for all parameters at once."""

from collections.abc import Callable, Mapping

import numpy as np

from .arrays import Floats, Indices
from .newton import Effort
from .results import Profile
from .ridge import Ridge
from .summits import Summits, climb
from .surface import Surface

_EFFORT = Effort(iterations=15, gain=1e-6, step=1e-3)
_STEPS = 24
_STRIDE = 0.35  # in the root of the deviance, on whose scale the curve is nearly straight
_LONGEST_STEP = 3.0
_PLATEAU = 12.0  # a curve that is level this far out has reached the end of the range
_HIGHER = 1e-2

OfTheta = Callable[[Floats], Floats]


def profile_curves(
    surface: Surface, ridge: Ridge, summit: Summits, wanted: Mapping[int, OfTheta], critical: float
) -> dict[int, Profile]:
    """A curve for each wanted coordinate, against the given function of `theta`."""
    walks = _Walks(surface, ridge, summit, np.repeat(list(wanted), 2), critical)
    walks.walk()
    walks.close_in()
    curves = {}
    for position, (i, function) in enumerate(wanted.items()):
        sides = (2 * position, 2 * position + 1)
        points = [(summit.z[0], summit.value[0]), *walks.paths[sides[0]], *walks.paths[sides[1]]]
        values = function(walks.theta(np.array([z for z, _ in points])))
        order = np.argsort(values)
        ends = [walks.end(side, function) for side in sides]
        beyond = function(walks.theta(summit.z + np.outer([-1, 1], np.eye(summit.z.shape[1])[i])))
        lower, upper = ends if beyond[0] <= beyond[1] else ends[::-1]
        curves[i] = Profile(
            values=tuple(values[order].tolist()),
            loglik=tuple(float(points[each][1] * surface.weight) for each in order),
            cutoff=float(summit.value[0] * surface.weight - critical**2 / 2),
            interval=(lower, upper),
        )
    return curves


class _Walks:
    """One walk down and one up each coordinate. `root` is the root of the deviance."""

    def __init__(
        self, surface: Surface, ridge: Ridge, summit: Summits, held: Indices, critical: float
    ) -> None:
        self._surface, self._ridge, self._summit = surface, ridge, summit
        self._held, self._critical = held, critical
        count = len(held)
        self._signs = np.resize([-1.0, 1.0], count)
        self._moving = np.arange(summit.z.shape[1]) != held[:, None]
        self.paths: list[list[tuple[Floats, float]]] = [[] for _ in held]
        # The last point inside the interval, and the first outside.
        self._z = np.tile(summit.z, (2, count, 1))
        self._root = np.array([np.zeros(count), np.full(count, np.nan)])
        self._open = summit.heading[0, held] == self._signs

    def theta(self, z: Floats) -> Floats:
        return self._surface.coordinates.theta(z, np.zeros(len(z), np.intp))

    def _visit(self, start: Floats, walks: Indices) -> tuple[Floats, Floats, Floats]:
        rows = np.zeros(len(walks), np.intp)
        points, _ = climb(self._surface, start, rows, self._moving[walks], self._ridge, _EFFORT)
        drop = self._summit.value[0] - points.value
        root = np.sqrt(2 * self._surface.weight * np.maximum(drop, 0))
        return points.z, points.value, np.where(drop < -_HIGHER, np.nan, root)

    def walk(self) -> None:
        summit, held, members = self._summit, self._held, np.arange(len(self._held))
        covariance, loose = summit.covariance[0][held], summit.loose[0, held]
        variance = covariance[members, held]
        direction = np.where(
            loose[:, None],
            summit.heading * summit.heading[0, held, None],
            covariance / variance[:, None],
        )
        direction[members, held] = 1
        step = np.where(loose, 1, np.minimum(_STRIDE * np.sqrt(variance / self._surface.weight), 1))
        z, root = self._z[0].copy(), self._root[0].copy()
        going = np.flatnonzero(~self._open)
        for _ in range(_STEPS):
            if not going.size:
                break
            start = z[going] + (self._signs * step)[going, None] * direction[going]
            reached, values, roots = self._visit(start, going)
            rise = roots - root[going]
            good = rise < 3 * _STRIDE
            kept = going[good]
            direction[kept] = (reached[good] - z[kept]) / (self._signs * step)[kept, None]
            z[kept], root[kept] = reached[good], roots[good]
            for walk, value in zip(kept, values[good], strict=True):
                self._note(walk, z[walk].copy(), value, root[walk])
            growth = np.where(good, np.clip(_STRIDE / np.abs(rise), 0.5, 2), 0.25)
            step[going] = np.minimum(step[going] * growth, _LONGEST_STEP)
            away = np.abs(z - summit.z)[going, held[going]]
            outward = (self._signs * z[members, held])[going] > 0
            level = good & (np.abs(rise) < 2e-3) & (away > _PLATEAU) & outward
            self._open[going] = level & np.isnan(self._root[1, going])
            # NaN marks a point above the maximum: the walk has strayed towards a spike.
            going = going[~level & ~np.isnan(roots) & (root[going] < 1.25 * self._critical)]

    def _note(self, walk: int, z: Floats, value: float, root: float) -> None:
        self.paths[walk].append((z, value))
        if np.isnan(self._root[1, walk]):
            side = int(root > self._critical)
            self._z[side, walk], self._root[side, walk] = z, root

    def _share(self) -> Floats:
        return (self._critical - self._root[0]) / (self._root[1] - self._root[0])

    def close_in(self) -> None:
        """False position on the crossing of the cutoff."""
        walks = np.flatnonzero(~np.isnan(self._root[1]))
        for _ in range(3 if walks.size else 0):
            start = self._z[0] + self._share()[:, None] * (self._z[1] - self._z[0])
            z, _, roots = self._visit(start[walks], walks)
            good = np.isfinite(roots)
            sides = (roots[good] > self._critical).astype(int)
            self._z[sides, walks[good]], self._root[sides, walks[good]] = z[good], roots[good]

    def end(self, walk: int, function: OfTheta) -> float:
        if self._open[walk]:
            z = self._z[:1, walk].copy()
            z[0, self._held[walk]] = self._signs[walk] * np.inf
            return float(function(self.theta(z))[0])
        inside, outside = function(self.theta(self._z[:, walk]))
        return float(inside + self._share()[walk] * (outside - inside))
