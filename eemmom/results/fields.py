"""Fields in space."""

from dataclasses import dataclass

from eemmom.arrays import Bools, Complexes, Floats
from eemmom.model import FarField, GroundWave, NearField


@dataclass(frozen=True, eq=False)
class Pattern:
    """The far field r·E·exp(jkr) in volts, in a flat list of directions, θ stepping fastest.

    Directions below a ground are listed too, with no field.
    """

    request: FarField
    theta: Floats
    phi: Floats
    e_theta: Complexes
    e_phi: Complexes
    visible: Bools  # False below a ground
    scale: float  # times |r·E|² gives gain as a ratio, or σ/λ² under a plane wave
    noise: float  # a field below this many volts is round-off


@dataclass(frozen=True, eq=False)
class SurfaceField:
    """E over a ground, surface wave included, height stepping fastest."""

    request: GroundWave
    height: Floats
    phi: Floats
    e_theta: Complexes
    e_phi: Complexes
    e_radial: Complexes


@dataclass(frozen=True, eq=False)
class FieldMap:
    """Near E in V/m, or H in A/m."""

    request: NearField
    points: Floats  # (P, 3) Cartesian
    field: Complexes  # (P, 3) Cartesian
