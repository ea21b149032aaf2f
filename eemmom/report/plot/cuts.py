"""Circles of directions out of a solution's patterns, and the levels on them."""

from typing import NamedTuple

import numpy as np

from eemmom.arrays import Floats, Ints
from eemmom.results import Pattern, Solution
from eemmom.results.fields import Component
from eemmom.results.ratios import decibels

SPAN_DB = 40  # shown below the peak


class Cut(NamedTuple):
    """Some of a pattern's directions. In elevation, a negative θ lies at φ + 180°."""

    pattern: Pattern
    rows: Ints
    degrees: Floats
    is_azimuth: bool

    @property
    def fixed(self) -> float:
        """The angle that does not vary."""
        return float((self.pattern.theta if self.is_azimuth else self.pattern.phi)[self.rows[-1]])

    @property
    def name(self) -> str:
        """Where the cut lies."""
        return f"{'θ' if self.is_azimuth else 'φ'} = {self.fixed:g}°"


def levels(solution: Solution, pattern: Pattern, component: Component = "total") -> Floats:
    """The gain in dBi, or under a plane wave the cross section in dBsm."""
    if solution.scattering:
        return decibels(solution.cross_section(pattern, component))
    return pattern.component_gain_db(component)


def unit(solution: Solution) -> str:
    """That of `levels`."""
    return "dBsm" if solution.scattering else "dBi"


def finest_grid(solution: Solution) -> Pattern | None:
    """Of the patterns over both θ and φ that have any field, the one with most directions."""
    grids = (p for p in solution.patterns if min(shape(p)) > 1 and p.gain.any())
    return max(grids, key=lambda pattern: len(pattern.theta), default=None)


def shape(pattern: Pattern) -> tuple[int, int]:
    """How many values of φ, and of θ."""
    return pattern.request.phi.size, pattern.request.theta.size


def cuts(solution: Solution) -> list[Cut]:
    """The patterns that are cuts. If none is in azimuth or in elevation, that through the peak."""
    found = [
        Cut(p, np.arange(len(p.theta)), p.phi if shape(p)[1] == 1 else p.theta, shape(p)[1] == 1)
        for p in solution.patterns
        if min(shape(p)) == 1 < len(p.theta) and p.gain.any()
    ]
    if grid := finest_grid(solution):
        peak = np.argmax(grid.gain >= grid.gain.max() * (1 - 1e-6))
        theta, phi = grid.theta[peak], grid.phi[peak]
        if all(cut.is_azimuth for cut in found):
            found.append(elevation(grid, phi))
        if not any(cut.is_azimuth for cut in found):
            is_polar = abs(np.sin(np.radians(theta))) < 0.2  # where an azimuth cut is a small ring
            across = found[0].fixed + 90
            found.append(elevation(grid, across) if is_polar else azimuth(grid, theta))
    return found


def azimuth(grid: Pattern, theta: float) -> Cut:
    """The cut at the grid's θ that is nearest to `theta`."""
    rows = _nearest(grid.theta, theta)
    return Cut(grid, rows, grid.phi[rows], True)


def elevation(grid: Pattern, phi: float) -> Cut:
    """The cut at the grid's φ that is nearest to `phi`, and the opposite one if it is there."""
    front = _nearest(grid.phi, phi)
    back = _nearest(grid.phi, grid.phi[front[0]] + 180)[::-1]
    if not np.isclose((grid.phi[back[0]] - grid.phi[front[0]]) % 360, 180):
        back = back[:0]
    return Cut(grid, np.append(back, front), np.append(-grid.theta[back], grid.theta[front]), False)


def _nearest(angles: Floats, wanted: float) -> Ints:
    best = np.argmin(np.abs((angles - wanted + 180) % 360 - 180))
    return np.flatnonzero(angles == angles[best])
