"""The integral of the far field over the sphere. See "Radiated power" in docs/fields.md."""

from functools import lru_cache
from math import ceil, fsum, hypot, pi

import numpy as np

from eemmom.arrays import Floats
from eemmom.engine.fields.directions import Directions
from eemmom.engine.fields.far import ISOTROPIC, both_ways, far_field, volts_per_moment
from eemmom.engine.fields.space import Currents, Space, in_lanes
from eemmom.engine.kernels import kernels

# Sizes and distances are in radians: metres times the wavenumber.
_TINY = 0.03  # the pairs of a smaller structure could cancel to round-off
_PARKED_DISTANCE = 200.0
_PARKED_SHARE = 0.01  # of the summed moments
_MOST_RINGS = 512
_MOST_AZIMUTHS = 1024
_FEW_POINTS = 400  # whose pairs take no longer than any rule


def radiated_power(space: Space, currents: Currents) -> float:
    """The watts that cross the sphere at infinity, or the half of it above a ground."""
    reach = _reach(space, currents)
    if max(reach) > _PARKED_DISTANCE / 2:
        core, parked = _split_off_parked(space, currents)
        if len(parked.points):
            apart = _by_pairs(space._replace(ground=None) if space.soil else space, parked)
            return radiated_power(space, core) + apart

    axis = space.normal if space.ground else reach.index(max(reach))
    rings, azimuths = _order(reach, axis, bool(space.soil))
    if not space.soil and max(reach) > _TINY:
        too_large = rings == _MOST_RINGS or azimuths == _MOST_AZIMUTHS
        if too_large or len(currents.points) <= max(_FEW_POINTS, rings * azimuths):
            return _by_pairs(space, currents)
    return _by_rule(space, currents, axis, rings, azimuths)


def _reach(space: Space, currents: Currents) -> list[float]:
    """Half of each side of the box that holds the currents and their image."""
    coordinates = currents.points.T.copy()
    low, high = coordinates.min(axis=1), coordinates.max(axis=1)
    if space.ground:
        low[space.normal] = -high[space.normal]
    reach: list[float] = ((high - low) * (space.wavenumber / 2)).tolist()
    return reach


def _split_off_parked(space: Space, currents: Currents) -> tuple[Currents, Currents]:
    """The core, and currents so weak and so far from it that their powers simply add."""
    points, moments = currents
    sizes = np.linalg.norm(moments, axis=1)
    distances = space.wavenumber * np.linalg.norm(points - points[sizes.argmax()], axis=1)
    order = distances.argsort()
    within, ordered = sizes[order].cumsum(), distances[order]
    gaps = (np.diff(ordered) > _PARKED_DISTANCE) & (within[:-1] >= (1 - _PARKED_SHARE) * within[-1])
    core, parked = np.split(order, [gaps.argmax() + 1 if gaps.any() else len(order)])
    return Currents(points[core], moments[core]), Currents(points[parked], moments[parked])


def _order(reach: list[float], axis: int, soil: bool) -> tuple[int, int]:
    """How many rings of constant θ a hemisphere needs, and how many azimuths on each."""

    def degree(size: float) -> float:  # of the spherical harmonics in the power pattern
        return float(2 * size + 5 * size ** (1 / 3) + 6)

    whole, across = degree(hypot(*reach)), degree(hypot(reach[axis - 1], reach[axis - 2]))
    rings = whole / 2 + 16 if soil else whole / 4
    return min(4 * ceil(rings / 4), _MOST_RINGS), min(8 * ceil(across / 8), _MOST_AZIMUTHS)


def _by_rule(space: Space, currents: Currents, axis: int, rings: int, azimuths: int) -> float:
    directions, weights = _hemisphere(axis, rings, azimuths, bool(space.soil))
    if space.ground:
        squares = np.abs(far_field(space, currents, directions)).T ** 2
    else:
        vectors = both_ways(space, currents, directions.frames).reshape(-1, 4)
        squares = np.abs(vectors * volts_per_moment(space)) ** 2
    return ISOTROPIC * float((weights @ squares).sum())


@lru_cache(maxsize=8)
def _hemisphere(axis: int, rings: int, azimuths: int, soil: bool) -> tuple[Directions, Floats]:
    """Directions about an axis, and the share of the whole sphere that each stands for."""
    if soil:  # cos θ = t² crowds the horizon, where good soil's reflection changes fast
        nodes, weights = _gauss(rings)
        cosines, weights = (1 + nodes) ** 2 / 4, weights * (1 + nodes) / 2
    else:  # the other hemisphere, or the image, makes the integrand even
        cosines, weights = (half[rings:] for half in _gauss(2 * rings))
    theta = np.repeat(np.degrees(np.arccos(cosines)), azimuths)
    about_z = Directions.at(theta, np.tile(np.arange(azimuths) * (360 / azimuths), rings))
    frames = np.roll(about_z.units, axis + 1, axis=1).reshape(9, -1)
    return about_z._replace(frames=frames), np.repeat(weights / (2 * azimuths), azimuths)


def _gauss(size: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes on (-1, 1) and their weights, by Newton's method."""
    nodes = -np.cos(pi * (np.arange(size) + 0.75) / (size + 0.5))
    for _ in range(4):
        before, value = np.ones(size), nodes
        for n in range(2, size + 1):
            before, value = value, (2 - 1 / n) * nodes * value - (1 - 1 / n) * before
        slope = size * (before - nodes * value) / (1 - nodes**2)
        nodes = nodes - value / slope
    return nodes, 2 / ((1 - nodes**2) * slope**2)


def _by_pairs(space: Space, currents: Currents) -> float:
    def columns(of: Currents) -> Floats:
        return in_lanes(
            np.hstack([space.wavenumber * of.points, of.moments.real, of.moments.imag]).T
        )

    tests = columns(currents)
    sources = [tests, columns(currents.image(space.mirror))] if space.ground else [tests]
    sums: list[float] = []

    def add(start: int, stop: int) -> None:
        out = np.empty(1)
        for source in sources:
            kernels.sum_pairs(tests, source, start, stop, out)
            sums.append(out.item())

    space.share(add, tests.shape[1], tests.shape[1])
    return ISOTROPIC * abs(volts_per_moment(space)) ** 2 * max(fsum(sums), 0.0)
