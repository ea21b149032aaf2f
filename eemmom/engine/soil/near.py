"""The remainder's E and H at any distance. See "Near fields" in docs/ground.md."""

from collections.abc import Callable
from math import pi
from typing import Literal

import numpy as np

from eemmom.arrays import Complexes, Floats
from eemmom.constants import ETA0
from eemmom.engine.basis import Basis
from eemmom.engine.jit import LANES, scratch
from eemmom.engine.kernels import kernels
from eemmom.engine.soil.media import is_screened, permittivity, wavenumber
from eemmom.engine.soil.screen import screened_fields
from eemmom.engine.soil.table import Extent, specular_share, tabulate
from eemmom.engine.workers import Workers
from eemmom.model import Ground

_MOST_PARTS = 20  # a piece's image is taken to be at least its length over this away
_PAIRS = 100_000  # of a source and an observer, in one task
_LOWEST = 1e-6  # radians: heights below this count as this
_DIFFERENCE = 1e-3  # the step for a curl, against the lesser of a radian and the height


def remainder(
    ground: Ground,
    frequency: float,
    field: Literal["E", "H"],
    points: Floats,
    moments: Complexes,
    observers: Floats,
    workers: Workers,
) -> Complexes:
    """(P, 3) the reflected field of point currents, less `image_factor` times a perfect image's."""
    if not len(observers):
        return np.zeros((0, 3), complex)
    k = wavenumber(frequency)
    sources, places = k * points, k * observers
    if field == "H":
        heights = places[:, 2] + sources[:, 2].min()
        steps = _DIFFERENCE * np.clip(heights, _LOWEST, 1)[:, None]
        places = (places + np.vstack([np.eye(3), -np.eye(3)])[:, None] * steps).reshape(-1, 3)
    find = _finder(ground, frequency, sources, np.ascontiguousarray(moments), places)
    step = LANES * (1 + _PAIRS // (LANES * len(sources)))
    parts = workers.map(
        lambda start: find(places[start : start + step]), range(0, len(places), step)
    )
    found = np.concatenate(parts) * (k**2 / (4 * pi))
    if field == "E":
        return -1j * ETA0 * found
    ahead, behind = found.reshape(2, 3, -1, 3)
    return np.asarray(np.cross(np.eye(3)[:, None], (ahead - behind) / (2 * steps)).sum(axis=0))


def fine_currents(
    basis: Basis, amplitudes: Complexes, observers: Floats
) -> tuple[Floats, Complexes]:
    """Points and moments for `remainder`: more of them where an image is near the observers."""
    heights = np.minimum(basis.start[:, 2], basis.end[:, 2]) + observers[:, 2].min(initial=np.inf)
    wanted = 1.5 * basis.lengths / np.maximum(heights, basis.lengths / _MOST_PARTS)
    parts = np.maximum(np.ceil(wanted), 1).astype(int)
    piece = np.arange(len(basis)).repeat(parts)
    before = np.arange(len(piece)) - (parts.cumsum() - parts)[piece]
    u = ((before[:, None] + basis.positions) / parts[piece, None]).ravel()
    piece = piece.repeat(len(basis.positions))
    constant, linear, square = basis.polynomials(amplitudes)[piece].T
    currents = (constant + u * (linear + u * square)) / (parts[piece] * len(basis.positions))
    spans = (basis.end - basis.start)[piece]
    return basis.start[piece] + u[:, None] * spans, currents[:, None] * spans


def _finder(
    ground: Ground, frequency: float, sources: Floats, moments: Complexes, places: Floats
) -> Callable[[Floats], Complexes]:
    """A function from some of the places to the sum of the remainder's dyad times the moments."""
    k, epsilon = wavenumber(frequency), permittivity(ground.soil, frequency)
    if is_screened(ground) and (screen := ground.screen):
        return lambda some: screened_fields(epsilon, screen, k, sources, moments, some).sum(2).T

    share = specular_share(sources[:, 2].min()) if ground.kind == "fresnel" else 0.0
    table = tabulate(epsilon, Extent.of(sources, places, _LOWEST), share)

    def find(some: Floats) -> Complexes:
        columns = np.pad(some, ((0, -len(some) % LANES), (0, 0)), "edge").T.copy()
        out = np.empty((2, *columns.shape))
        kernels.sum_fields(*table, scratch((18, LANES)), sources, moments, columns, out)
        return np.asarray((out[0] + 1j * out[1]).T[: len(some)])

    return find
