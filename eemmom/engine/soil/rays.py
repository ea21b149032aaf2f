"""The remainder from the plane waves about the reflected ray. See docs/ground.md."""

import cmath
from math import pi

import numpy as np

from eemmom.arrays import Complexes, Floats
from eemmom.engine.soil.media import fresnel, static_factor

_STEP = 0.6
# The path of steepest descent, moved aside from the surface wave's pole and the branch points.
_DESCENT = _STEP * np.arange(-7, 8) - 1.3j
_EIGHTH = cmath.exp(1j * pi / 4)


def specular(
    vertical: Complexes, horizontal: Complexes, ranges: Floats, cosine: Floats
) -> Complexes:
    """(..., 4) A, B, C and D of a perfect image whose two polarisations are weighted so."""
    whole = 1 - 1j / ranges - 1 / ranges**2
    radial = vertical * (3 * whole - 2)
    twist = (vertical - horizontal) * whole / np.maximum(1 - cosine**2, 1e-12)
    parts = horizontal * whole, twist - radial, -radial * cosine
    return np.stack([*parts, vertical * whole - radial * cosine**2], axis=-1)


def by_saddle_point(epsilon: complex, distances: Floats, heights: Floats) -> Complexes:
    """(X, 4) Sommerfeld's A, B, C and D at far points, with errors of the order of 1/R².

    They are means over complex directions: a line of them in the plane of incidence, which holds
    the surface wave, each leaning out of that plane by the one angle that Hermite's rule needs.
    """
    ranges = np.hypot(distances, heights)[:, None]
    sine, cosine = distances[:, None] / ranges, heights[:, None] / ranges
    half_sine = _DESCENT * -_EIGHTH / np.sqrt(2 * ranges)
    half_cosine = np.sqrt(1 - half_sine**2)
    turn_sine, turn_cosine = 2 * half_sine * half_cosine, 1 - 2 * half_sine**2
    weights = np.exp(-(_DESCENT**2)) / (half_cosine * np.sqrt(turn_cosine))
    lean = 1 - 0.5j / (ranges * turn_cosine)
    outward = lean * (sine * turn_cosine + cosine * turn_sine)
    upward = lean * (cosine * turn_cosine - sine * turn_sine)

    a, b = np.array(fresnel(epsilon, upward, _root(epsilon, upward))) - static_factor(epsilon)
    level, sideways = 1 - upward**2, 1 - lean**2
    mixed = (a * upward**2 - b) / level
    parts = [
        b + mixed * sideways,
        mixed * (outward**2 - sideways) / sine**2,
        -a * upward * outward / sine,
        a * level,
    ]
    return np.asarray((np.array(parts) * weights).sum(axis=2) / weights.sum(axis=1)).T


def _root(epsilon: complex, cosine: Complexes) -> Complexes:
    """√(ε - sin²θ). Where its branch points are near the path, their cuts run beside it."""
    if epsilon.real < 1 or abs(epsilon) > 2:
        return np.sqrt(epsilon - 1 + cosine**2)
    branch = 1j * cmath.sqrt(epsilon - 1)
    return _EIGHTH * np.sqrt((cosine - branch) / _EIGHTH) * np.sqrt((cosine + branch) / _EIGHTH)
