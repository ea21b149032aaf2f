"""Results at feeds, network ports and loads."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eemmom.arrays import Complexes, Floats, Ints
from eemmom.model import Load
from eemmom.results.ratios import decibels, ratio


@dataclass(frozen=True, eq=False)
class Terminals:
    """The voltage across, and the current into, some segments' gaps."""

    segments: Ints
    voltage: Complexes
    current: Complexes

    @cached_property
    def impedance(self) -> Complexes:
        """V/I in ohms."""
        return np.asarray(ratio(self.voltage, self.current))

    @property
    def admittance(self) -> Complexes:
        """I/V in siemens."""
        return np.asarray(ratio(self.current, self.voltage))

    @cached_property
    def power(self) -> Floats:
        """The watts that flow in, Re(V·I*)/2."""
        return 0.5 * (self.voltage * self.current.conj()).real


@dataclass(frozen=True, eq=False)
class Feeds(Terminals):
    """The sources, in the run's order. A current includes what flows into networks there."""

    reference_impedance: float
    s_matrix: Complexes  # of all the feeds, against the reference impedance

    @cached_property
    def reflection(self) -> Complexes:
        """Γ = (Z - Z0)/(Z + Z0) at each feed, with all the feeds driven."""
        drop = self.reference_impedance * self.current
        return np.asarray(ratio(self.voltage - drop, self.voltage + drop))

    @cached_property
    def return_loss_db(self) -> Floats:
        """-20·log|Γ|, which is negative at a feed that takes power from the others."""
        return -decibels(np.abs(self.reflection) ** 2)

    @property
    def available_power(self) -> Floats:
        """The watts that travel towards each feed on its line, P/(1 - |Γ|²)."""
        forward = self.voltage + self.reference_impedance * self.current
        return np.asarray(np.abs(forward) ** 2 / (8 * self.reference_impedance))

    @cached_property
    def vswr(self) -> Floats:
        """(1 + |Γ|)/|1 - |Γ||, in a form that keeps its digits as |Γ| nears 1."""
        drop = self.reference_impedance * self.current
        crest = np.abs(self.voltage + drop) + np.abs(self.voltage - drop)
        vswr = ratio(crest**2, 8 * self.reference_impedance * np.abs(self.power))
        return np.asarray(np.maximum(vswr, 1.0))


class LoadLoss(NamedTuple):
    """One load, segment by segment."""

    load: Load
    segments: Ints
    impedance: Complexes
    power: Floats


class Isolation(NamedTuple):
    """The greatest coupling between two segments, and the impedances that give it."""

    segments: tuple[int, int]
    coupling: float  # a power ratio
    load_impedance: complex  # on the second segment
    input_impedance: complex  # at the first
