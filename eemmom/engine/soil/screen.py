"""The remainder over a radial screen. See "Screens" in docs/ground.md."""

import numpy as np

from eemmom.arrays import Array, Complexes, Floats
from eemmom.engine.soil.media import fresnel, with_screen
from eemmom.engine.soil.rays import specular
from eemmom.model import Screen


def screened_fields(
    epsilon: complex, screen: Screen, k: float, sources: Floats, moments: Array, observers: Floats
) -> Complexes:
    """(3, observers, sources) each source's reflected field, less that of its perfect image."""
    (x, y, z), (source_x, source_y, source_z) = observers.T[..., None], sources.T
    east, north, heights = x - source_x, y - source_y, np.maximum(z + source_z, 1e-12)
    ranges = np.sqrt(east**2 + north**2 + heights**2)
    landing = np.hypot(source_x + east * source_z / heights, source_y + north * source_z / heights)
    vertical, horizontal = fresnel(with_screen(epsilon, screen, k, landing / k), heights / ranges)
    functions = specular(vertical - 1, horizontal - 1, ranges, heights / ranges)
    a, b, c, d = np.moveaxis(functions, 2, 0) * (np.exp(-1j * ranges) / ranges)
    east, north, (mx, my, mz) = east / ranges, north / ranges, moments.T
    inward = east * mx + north * my
    outward = c * mz - b * inward
    return np.array([east * outward - a * mx, north * outward - a * my, d * mz - c * inward])
