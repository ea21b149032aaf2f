"""Everything found for one excitation at one frequency."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eemmom.arrays import Complexes, Floats, Ints
from eemmom.constants import ISOTROPIC, LIGHT_SPEED
from eemmom.model import Run
from eemmom.results.circuit import Feeds, Isolation, LoadLoss, Terminals
from eemmom.results.fields import Component, FieldMap, Pattern, SurfaceField
from eemmom.results.ratios import decibels, ratio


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

    @cached_property
    def centre(self) -> Floats:
        """(S, 3) the middle of each segment."""
        return (self.start + self.end) / 2

    @cached_property
    def length(self) -> Floats:
        """The length of each segment."""
        return np.asarray(np.linalg.norm(self.end - self.start, axis=1))


class Power(NamedTuple):
    """Where the power goes, in watts."""

    supplied: float  # by the feeds or a current element, or taken from a plane wave
    structure_loss: float
    network_loss: float
    radiated: float  # the integral of the far field over the sphere, or over the sky
    ground_loss: float | None = None  # over soil, all that the three above leave

    @property
    def loss(self) -> float:
        """What the loads and networks take."""
        return self.structure_loss + self.network_loss

    @property
    def efficiency(self) -> float:
        """NEC-2's efficiency: the share of the supply that the loads and networks leave."""
        return float(ratio(self.supplied - self.loss, self.supplied))

    @property
    def radiation_efficiency(self) -> float:
        """The share of the supply that reaches the far field."""
        return float(ratio(self.radiated, self.supplied))

    @property
    def residual(self) -> float:
        """The share of the supply that is found twice, or if negative not at all."""
        found = self.radiated + self.loss + (self.ground_loss or 0.0)
        return float(ratio(found - self.supplied, self.supplied))


class Scattering(NamedTuple):
    """The cross sections in m² for the plane wave that comes from (θ, φ)."""

    theta: float
    phi: float
    backward: float
    forward: float  # over a ground, in the direction of the reflected wave
    total: float
    absorption: float  # of the loads and networks
    extinction: float  # from the forward field, by the optical theorem

    @property
    def residual(self) -> float:
        """The optical theorem's relative error. Over soil it includes what the ground absorbs."""
        return float(ratio(self.total + self.absorption - self.extinction, self.extinction))


class Peak(NamedTuple):
    """The strongest of the directions that a solution's patterns hold."""

    theta: float
    phi: float
    gain_db: float  # against the power that the antenna takes in
    realised_gain_db: float  # with the mismatch loss
    directivity_db: float  # against the power that reaches the far field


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

    @property
    def wavelength(self) -> float:
        """In free space, in metres."""
        return LIGHT_SPEED / self.frequency

    @cached_property
    def available_power(self) -> float:
        """The watts that are supplied, and those that the feeds reflect."""
        return float(self.feeds.available_power.sum()) or self.power.supplied

    @property
    def input_power(self) -> float:
        """The watts that gain and coupling are measured against, by the run's `mismatch_loss`."""
        return self.available_power if self.run.mismatch_loss else self.power.supplied

    @property
    def mismatch_loss_db(self) -> float:
        """How far the supplied power falls short of the available power."""
        return -float(decibels(ratio(self.power.supplied, self.available_power)))

    @property
    def total_efficiency(self) -> float:
        """The radiation efficiency with the mismatch loss."""
        return float(ratio(self.power.radiated, self.available_power))

    @cached_property
    def peak(self) -> Peak | None:
        """The first direction of greatest gain. None without a pattern or under a plane wave."""
        if self.scattering or not self.patterns:
            return None
        tops = [pattern.magnitude().max(initial=0) for pattern in self.patterns]
        level = max(tops) * (1 - 1e-7)  # round-off must not choose among equal lobes
        pattern = next(p for p, top in zip(self.patterns, tops, strict=True) if top >= level)
        at = np.argmax(pattern.magnitude() >= level)
        powers = np.array([self.power.supplied, self.available_power, self.power.radiated])
        gains = decibels(ratio(ISOTROPIC * max(tops) ** 2, powers))
        return Peak(float(pattern.theta[at]), float(pattern.phi[at]), *gains.tolist())

    def coupling(self, load: LoadLoss) -> Floats:
        """The share of `input_power` that a load takes on each of its segments."""
        return np.asarray(ratio(load.power, self.input_power))

    def directivity(self, pattern: Pattern) -> Floats:
        """The gain in each direction against the power that reaches the far field, as a ratio."""
        return np.asarray(ratio(ISOTROPIC * pattern.magnitude() ** 2, self.power.radiated))

    def cross_section(self, pattern: Pattern, component: Component = "total") -> Floats:
        """Under a plane wave, the bistatic cross section in each direction in m²."""
        return pattern.scale * (self.wavelength * pattern.magnitude(component)) ** 2

    def average_gain(self, pattern: Pattern) -> tuple[float, float] | None:
        """A pattern's mean power gain (never its directive gain), and the steradians it covers."""
        scale = pattern.scale if self.scattering else ratio(ISOTROPIC, self.input_power)
        return pattern.average(scale * pattern.magnitude() ** 2)
