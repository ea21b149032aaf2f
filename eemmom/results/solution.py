"""Everything found for one excitation at one frequency."""

from dataclasses import dataclass
from typing import NamedTuple

from eemmom.arrays import Complexes, Floats, Ints
from eemmom.model import Run
from eemmom.results.circuit import Feeds, Isolation, LoadLoss, Terminals
from eemmom.results.fields import FieldMap, Pattern, SurfaceField


@dataclass(frozen=True, eq=False)
class Segments:
    """The structure's S numbered segments."""

    start: Floats  # (S, 3)
    end: Floats  # (S, 3)
    radius: Floats
    tag: Ints
    shape: Ints  # the index in `Structure.shapes` of the shape that made each
    # (S, 2) NEC-2's I- and I+: the number of the next segment at each end, negative if the two
    # meet start to start or end to end, 0 at a free end, and its own number on a ground.
    neighbours: Ints


class Power(NamedTuple):
    """Where the power goes, in watts."""

    supplied: float  # by the feeds or a current element, or taken from a plane wave
    structure_loss: float
    network_loss: float
    radiated: float  # the integral of the far field over the sphere, or over the sky
    ground_loss: float | None = None  # over soil, all that the three above leave


class Scattering(NamedTuple):
    """The cross sections in m² for the plane wave that comes from (θ, φ)."""

    theta: float
    phi: float
    backward: float
    forward: float  # over a ground, in the direction of the reflected wave
    total: float
    absorption: float  # of the loads and networks
    extinction: float  # from the forward field, by the optical theorem


@dataclass(frozen=True, eq=False)
class Solution:
    """One run at one frequency, and under plane waves for one direction of incidence."""

    run: Run
    frequency: float
    segments: Segments
    currents: Complexes  # (S,) at the segments' centres
    charges: Complexes  # (S,) coulombs per metre, at the centres
    feeds: Feeds  # of length 0 under an incident field
    network_ports: Terminals  # the current is the segment's own
    line_lengths: tuple[float, ...]  # of each of `run.networks`; 0 for a `TwoPort`
    loads: tuple[LoadLoss, ...]
    power: Power
    scattering: Scattering | None  # under a plane wave
    patterns: tuple[Pattern, ...]
    surface_fields: tuple[SurfaceField, ...]
    near_fields: tuple[FieldMap, ...]
    isolations: tuple[Isolation, ...]
    interpolated: bool = False  # taken from a fast sweep's reduced model
