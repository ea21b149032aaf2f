"""Results at feeds, network ports and loads."""

from dataclasses import dataclass
from typing import NamedTuple

from eemmom.arrays import Complexes, Floats, Ints
from eemmom.model import Load


@dataclass(frozen=True, eq=False)
class Terminals:
    """The voltage across, and the current into, some segments' gaps."""

    segments: Ints
    voltage: Complexes
    current: Complexes


@dataclass(frozen=True, eq=False)
class Feeds(Terminals):
    """The sources, in the run's order. A current includes what flows into networks there."""

    reference_impedance: float
    scattering: Complexes  # the S matrix of all the feeds, against the reference impedance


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
