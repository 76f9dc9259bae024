"""Climbing from given starts, and telling what kind of place each run has reached."""

from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats, Indices, Rows
from .newton import Effort, Points, ascend
from .ridge import Ridge
from .surface import Surface

_FAR = 2.0  # a run to the boundary has come at least this far in z
_NEAR = 12.0
_LEVEL = 0.02  # promise and curvature of a run that has all but ended


@dataclass
class Summits(Rows):
    """One row a run. A run that is neither `converged` nor `boundary` has failed."""

    z: Floats
    value: Floats
    converged: Flags
    boundary: Flags
    unfinished: Flags  # further iterations would go on climbing
    kinked: Flags  # the maximum is a corner, so the covariance comes from the scores
    heading: Floats  # -1 or 1 for a coordinate that runs to an end, else 0
    loose: Flags  # coordinates that change along a level direction
    covariance: Floats  # of z, leaving out the level directions


def climb(
    surface: Surface, start: Floats, rows: Indices, moving: Flags, ridge: Ridge, effort: Effort
) -> tuple[Points, Flags]:
    """`ascend` with the ridge taken out."""
    if ridge.loses_laws:
        start = ascend(surface, start, rows, moving, effort)[0].z
    return ascend(surface, start, rows, moving & ridge.moving, effort)


def reach_summits(
    surface: Surface, start: Floats, origin: Floats, rows: Indices, ridge: Ridge, effort: Effort
) -> Summits:
    """Climb from `start`. `origin` is where each run first began, which shows where it heads."""
    points, ended = climb(surface, start, rows, np.ones(start.shape, bool), ridge, effort)
    found = np.isfinite(points.value)
    settled = found & ended & (points.promise < effort.flat)
    proper = settled & (points.curvatures[:, 0] > effort.flat)
    escape = _escape(points, origin, settled, effort)
    kinked = np.zeros(len(start), bool)
    stuck = found & ~proper & (~settled | (np.abs(escape).max(axis=1) < _FAR))
    stuck = np.flatnonzero(stuck & (np.abs(points.z - origin).max(axis=1) < _NEAR))
    if stuck.size:
        corners, is_corner = _corners(surface, points[stuck], rows[stuck], ridge, effort)
        points[stuck[is_corner]] = corners[is_corner]
        kinked[stuck[is_corner]] = True
    level = _level_axes(points, settled | kinked, effort)
    longest = np.abs(escape).max(axis=1)
    boundary = found & ~proper & ~kinked & (longest >= _FAR) & (points.promise < _LEVEL)
    running = boundary[:, None] & (np.abs(escape) > np.minimum(0.1 * longest, 1)[:, None])
    variances = np.where(level, 0, 1 / points.curvatures)
    covariance = (points.axes * variances[:, None, :]) @ points.axes.swapaxes(1, 2)
    return Summits(
        z=points.z,
        value=points.value,
        converged=(settled | kinked) & ~boundary,
        boundary=boundary,
        unfinished=~ended & ~kinked,
        kinked=kinked,
        heading=np.where(running, np.sign(escape), 0),
        loose=running | (np.sum(points.axes**2 * level[:, None, :], axis=2) > 1e-4),
        covariance=covariance * np.outer(ridge.moving, ridge.moving),
    )


def _level_axes(points: Points, settled: Flags, effort: Effort) -> Flags:
    return points.curvatures < np.where(settled, effort.flat, _LEVEL)[:, None]


def _escape(points: Points, origin: Floats, settled: Flags, effort: Effort) -> Floats:
    """How far each coordinate has come along the level directions."""
    axes = points.axes * _level_axes(points, settled, effort)[:, None, :]
    travelled, remote = (
        np.einsum("bij,bkj,bk->bi", axes, axes, each) for each in (points.z - origin, points.z)
    )
    # A run may have begun far out on the plateau.
    began_there = (np.abs(travelled).max(axis=1) < _FAR) & (np.abs(remote).max(axis=1) > _FAR)
    return np.where(began_there[:, None], remote, travelled)


def _corners(
    surface: Surface, points: Points, rows: Indices, ridge: Ridge, effort: Effort
) -> tuple[Points, Flags]:
    """Finish runs that stopped on a crease, as the Laplace law has at every observation."""
    is_corner = _from_scores(surface, points, rows, ridge).curvatures[:, 0] > _LEVEL
    active = np.flatnonzero(is_corner)
    k = points.z.shape[1]
    masks = [ridge.moving & (np.arange(k) != i) for i in np.flatnonzero(ridge.moving)]
    for _ in range(6):
        if not active.size:
            break
        before = points.value[active]
        for mask in [*masks, ridge.moving]:  # holding the creased parameter frees the others
            moving = np.tile(mask, (len(active), 1))
            points[active] = ascend(surface, points.z[active], rows[active], moving, effort)[0]
        active = active[points.value[active] > before + effort.gain]
    is_corner[active] = False
    chosen = np.flatnonzero(is_corner)
    if chosen.size:
        points[chosen] = _from_scores(surface, points[chosen], rows[chosen], ridge)
        for offset in 1e-3 * np.vstack([np.eye(k), -np.eye(k)]):
            drop = points.value[chosen] - surface.value(points.z[chosen] + offset, rows[chosen])
            is_corner[chosen] &= np.isfinite(drop) & (drop > -effort.flat)
    return points, is_corner


def _from_scores(surface: Surface, points: Points, rows: Indices, ridge: Ridge) -> Points:
    products = surface.score_products(points.z, rows)
    products = np.where(np.outer(ridge.moving, ridge.moving), products, np.eye(len(ridge.moving)))
    products[~np.isfinite(products).all(axis=(1, 2))] = 0
    curvatures, axes = np.linalg.eigh(products)
    return Points(points.z, points.value, curvatures, axes, np.zeros_like(points.slopes))
