"""The far field that soil reflects. See "Plane waves" and "Screens" in docs/ground.md."""

import numpy as np

from eemmom.arrays import Complexes, Floats
from eemmom.engine.soil.media import fresnel, permittivity, wavenumber, with_screen
from eemmom.engine.workers import Workers
from eemmom.model import FarField, Ground

_RAYS = 20_000  # that are traced at once


def reflections(ground: Ground, frequency: float, cosines: Floats) -> tuple[Complexes, Complexes]:
    """What multiplies the θ and the φ part of a perfect ground's plane reflected wave."""
    return fresnel(permittivity(ground.soil, frequency), cosines)


def reflected_far(
    ground: Ground,
    request: FarField,
    frequency: float,
    points: Floats,
    moments: Complexes,
    theta: Floats,
    phi: Floats,
    workers: Workers,
) -> Complexes:
    """(2, D) the reflected radiation vector along θ̂ and φ̂. The angles are in radians.

    Each point's ray meets the screen, the soil or the second medium, wherever it comes down.
    """
    k, (x, y, z) = wavenumber(frequency), points.T
    images = moments * [-1, -1, 1]
    step = 1 + _RAYS // len(points)
    reflected = np.zeros((2, len(theta)), complex)

    def trace(start: int) -> None:
        polar, azimuth = theta[start : start + step, None], phi[start : start + step, None]
        sine, cosine, east, north = np.sin(polar), np.cos(polar), np.cos(azimuth), np.sin(azimuth)
        run = z * (sine / np.maximum(cosine, 1e-15))
        landing = x + run * east, y + run * north
        vertical, horizontal = _where_rays_land(ground, request, frequency, cosine, *landing)
        waves = np.exp(1j * k * (sine * (x * east + y * north) - cosine * z))
        theta_unit = np.hstack([cosine * east, cosine * north, -sine])
        phi_unit = np.hstack([-north, east, 0 * east])
        for part, (factors, unit) in enumerate([(vertical, theta_unit), (horizontal, phi_unit)]):
            reflected[part, start : start + step] = ((factors * waves) @ images * unit).sum(axis=1)

    workers.map(trace, range(0, len(theta), step))
    return reflected


def _where_rays_land(
    ground: Ground, request: FarField, frequency: float, cosine: Floats, x: Floats, y: Floats
) -> Complexes:
    """(2, D, P) the two reflection coefficients, with the phase of a lower medium's longer path."""
    k, distances = wavenumber(frequency), np.sqrt(x * x + y * y)
    factors = np.ones((2, *x.shape), complex)
    if ground.kind != "perfect":
        factors[:] = reflections(ground, frequency, cosine)
    if request.cliff and (cliff := ground.cliff):
        lower = np.array(fresnel(permittivity(cliff.soil, frequency), cosine))
        beyond = (x if request.cliff == "linear" else distances) >= cliff.distance
        factors = np.where(beyond, lower * np.exp(-2j * k * cliff.depth * cosine), factors)
    if request.screen and (screen := ground.screen) and ground.kind != "perfect":
        inside, epsilon = distances <= screen.radius, permittivity(ground.soil, frequency)
        screened = with_screen(epsilon, screen, k, distances[inside])
        factors[:, inside] = fresnel(screened, np.broadcast_to(cosine, x.shape)[inside])
    return factors
