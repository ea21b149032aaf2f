"""What lies around the structure: the ground, and fields that fall on it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from eemmom.model.item import Item
from eemmom.model.requests import Steps
from eemmom.model.structure import Axis, Point


class Soil(NamedTuple):
    """A lossy medium. A negative conductivity is the imaginary relative permittivity itself."""

    permittivity: float
    conductivity: float


class Screen(NamedTuple):
    """Radial wires on the ground, centred on the origin."""

    wires: int
    radius: float
    wire_radius: float


class Cliff(NamedTuple):
    """A second medium that starts `distance` from the origin and lies `depth` lower."""

    soil: Soil
    distance: float
    depth: float


@dataclass(frozen=True)
class Ground(Item):
    """A half-space below the plane where the coordinate `axis` is 0. Soil needs the axis z.

    `fresnel` reflects with plane-wave coefficients and `sommerfeld` is exact. `mininec` finds the
    currents over a perfect ground and the far field over the soil.
    """

    kind: Literal["perfect", "fresnel", "sommerfeld", "mininec"] = "perfect"
    soil: Soil | None = None
    screen: Screen | None = None
    cliff: Cliff | None = None
    axis: Axis = "z"


@dataclass(frozen=True)
class PlaneWaves(Item):
    """Plane waves that come from each (θ, φ) in turn, θ stepping fastest.

    At the origin E = amplitude · (major + j · axial_ratio · minor). The major axis lies `tilt` from
    θ̂ towards φ̂ and the minor one 90° further on, so a positive ratio is a right-handed wave.
    """

    theta: Steps
    phi: Steps
    tilt: float = 0.0
    axial_ratio: float = 0.0
    amplitude: float = 1.0


@dataclass(frozen=True)
class CurrentElement(Item):
    """An infinitesimal dipole in space, of `moment` ampere metres."""

    position: Point
    elevation: float  # of its direction, above the xy plane
    azimuth: float
    moment: float
