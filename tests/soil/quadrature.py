"""Sommerfeld's integrals one point at a time, on another path and with SciPy's functions."""

import numpy as np
from scipy.special import hankel1e, hankel2e, jv

ROOTS, WEIGHTS = np.polynomial.legendre.leggauss(16)


def line(*corners):
    """Gauss points and weights along a polygon."""
    corners = np.concatenate(corners)
    middles, halves = (corners[1:] + corners[:-1]) / 2, np.diff(corners) / 2
    return (middles[:, None] + np.outer(halves, ROOTS)).ravel(), np.outer(halves, WEIGHTS).ravel()


def direct(epsilon, distance, height):
    """The remainder's ρρ, φφ, ρz and zz parts, times R·exp(jR). Lengths are in radians."""
    reach, index = np.hypot(distance, height), np.sqrt(epsilon)
    lift = min(0.5, 1 / reach)
    turn = 2 + (index.real if -index.imag * distance < 40 else 0) + 3 / reach
    turn = min(turn, 2 + 60 / height)
    # Above the real axis, clear of the branch points and the pole, in panels that grow away from 1.
    near = np.linspace(0, 2, int(2 / lift) + 2)
    rest = np.geomspace(2, turn, 200), np.arange(2, turn, 3 / reach)
    beside = index.real + np.outer([-1, 1], lift * 1.5 ** np.arange(40)).ravel()
    rest = np.unique(np.concatenate([*rest, beside[(beside > 2) & (beside < turn)]]))
    points, steps = line([0], near[1:-1] + 1j * lift, rest + 1j * lift, [turn])
    total = _integrands(epsilon, points, height, lambda n: jv(n, points * distance)) @ steps

    away = np.append(0, np.geomspace(0.01, 60, 40)) / reach
    if distance < height:
        points, steps = line(turn + away)
        total += _integrands(epsilon, points, height, lambda n: jv(n, points * distance)) @ steps
    else:  # each Hankel function decays on its own side of the real axis
        for sign, hankel in ((1, hankel1e), (-1, hankel2e)):
            points, steps = line(turn + away * (height + sign * 1j * distance) / reach)
            x = points * distance
            waves = [hankel(n, x) * np.exp(sign * 1j * x) / 2 for n in (0, 1, 2)]
            total += _integrands(epsilon, points, height, waves.__getitem__) @ steps
    return total * reach * np.exp(1j * reach)


def _integrands(epsilon, radial, height, bessel):
    air = np.sqrt(radial**2 - 1)
    soil = np.sqrt(radial**2 - epsilon)
    if radial[0].real > 1 and radial[-1].imag < 0:  # carry on the root of the real axis
        soil = np.where((soil.imag < 0) & (radial.real < np.sqrt(epsilon).real), -soil, soil)
    static = (epsilon - 1) / (epsilon + 1)
    a = (epsilon * air - soil) / (epsilon * air + soil) - static
    b = (soil - air) / (soil + air) - static
    even, odd = (b - a * air**2) / 2 * bessel(0), (b + a * air**2) / 2 * bessel(2)
    parts = [even + odd, even - odd, a * air * radial * bessel(1), a * radial**2 * bessel(0)]
    return np.array(parts) * np.exp(-air * height) * radial / air
