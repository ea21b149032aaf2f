"""The soil's part of the impedance matrix. See "The matrix" in docs/ground.md."""

from abc import ABC, abstractmethod
from math import pi

import numpy as np

from eemmom.arrays import Array, Complexes, Floats, Ints
from eemmom.constants import ETA0
from eemmom.engine import clouds
from eemmom.engine.basis import Basis
from eemmom.engine.clouds import Cloud
from eemmom.engine.jit import LANES, scratch
from eemmom.engine.kernels import kernels
from eemmom.engine.kernels.layout import CENTRE, LENGTH
from eemmom.engine.soil.contacts import Contacts
from eemmom.engine.soil.media import permittivity, static_factor, wavenumber
from eemmom.engine.soil.screen import screened_fields
from eemmom.engine.soil.table import Extent, specular_share, tabulate
from eemmom.errors import note, warn
from eemmom.model import Ground

_LOWEST = 1e-3  # of the shortest piece: heights below this count as this

_CONTACT = (
    "a wire ends on real ground: the contact is an ideal earth, with no resistance of its own, so "
    "add that of a rod or of buried radials as a load"
)
_SCREENED = "a radial screen needs reflection coefficients, so they replace Sommerfeld's integrals"


class Reflection:
    """A structure over soil. It serves every frequency, and any number of threads at once."""

    def __init__(self, basis: Basis, ground: Ground) -> None:
        self.basis, self.ground = basis, ground
        self.ends = ends = np.concatenate([basis.start, basis.end])
        self.height = max(ends[:, 2].min().item(), 0.0)
        self.screen = ground.screen
        if ground.screen and np.hypot(ends[:, 0], ends[:, 1]).min() > ground.screen.radius:
            self.screen = None
        if self.screen and ground.kind == "sommerfeld":
            note(_SCREENED, ground.origin)
        if not self.screen and basis.grounded.any():
            warn(_CONTACT, ground.origin)
        self._clouds: dict[bytes, Cloud] = {}

    def at(self, frequency: float) -> "Remainder":
        """The soil's answer at one frequency."""
        return (_OverScreen if self.screen else _OverSoil)(self, frequency)

    def cloud(self, block: Ints) -> Cloud:
        """The sample points that carry the currents of these unknowns."""
        if (key := block.tobytes()) not in self._clouds:
            whole = clouds.gather(self.basis, block)
            size = _whole_lanes(len(whole.pieces) * len(self.basis.positions))
            points, weights = whole.points[:, :size].copy(), whole.weights[:, :size].copy()
            self._clouds[key] = whole._replace(
                points=points, weights=weights, slots=whole.slots[:size]
            )
        return self._clouds[key]


class Remainder(ABC):
    """What soil adds to `image_weight` times the perfect image."""

    image_weight: complex = 1

    def __init__(self, reflection: Reflection, frequency: float) -> None:
        self._reflection = reflection
        self._k = wavenumber(frequency)
        self._epsilon = permittivity(reflection.ground.soil, frequency)
        self._share = specular_share(self._k * reflection.height)

    def add(self, rows: Ints, columns: Ints, tile: Array) -> None:
        """Add the ohms between these unknowns to `tile`."""
        test, source = self._reflection.cloud(rows), self._reflection.cloud(columns)
        strips = _sum_points(test, _sum_points(source, self._couplings(test, source)))
        real, imaginary = strips.transpose(1, 0, 3, 2).reshape(2, -1, strips.shape[2])
        ohms = (1j * real - imaginary)[: len(rows), : len(columns)]
        ohms *= ETA0 * self._k**2 / (4 * pi)
        tile += ohms + ohms.T if test is source else ohms

    @abstractmethod
    def _couplings(self, test: Cloud, source: Cloud) -> Floats:
        """As `kernels.couplings` describes them."""


class _OverSoil(Remainder):
    """From a table, with the charges at any contacts."""

    def __init__(self, reflection: Reflection, frequency: float) -> None:
        super().__init__(reflection, frequency)
        self.image_weight = static_factor(self._epsilon)
        ends, shortest = self._k * reflection.ends, self._k * reflection.basis.lengths.min()
        extent = Extent.of(ends, ends, _LOWEST * shortest)
        share = self._share if reflection.ground.kind == "fresnel" else 0.0
        self._table = tabulate(self._epsilon, extent, share)
        self._contacts = None
        if reflection.basis.grounded.any():
            self._contacts = Contacts(reflection.basis, self._k, 1 - self.image_weight)

    def add(self, rows: Ints, columns: Ints, tile: Array) -> None:
        super().add(rows, columns, tile)
        if self._contacts:
            tile += self._contacts.between(rows, columns)

    def _couplings(self, test: Cloud, source: Cloud) -> Floats:
        k, halved, lookup = self._k, int(test is source), (*self._table, scratch((18, LANES)))
        couplings = scratch((len(test.slots) // LANES, 2, len(source.slots), LANES))
        tests, sources = (np.vstack([k * c.points[:3], c.weights[:3]]) for c in (test, source))
        kernels.couple_points(*lookup, tests, sources.T.copy(), halved, couplings)
        scales = np.array([k, k, k, 1, 1, 1, k])
        pieces = [cloud.pieces[:, CENTRE : LENGTH + 1] * scales for cloud in (test, source)]
        samples, sums = len(self._reflection.basis.positions), np.empty((2, 2, 2))
        kernels.couple_close_pieces(*lookup, *pieces, halved, samples, sums, couplings)
        return couplings


class _OverScreen(Remainder):
    """From reflection coefficients. To a low structure the screen is a perfect ground."""

    def add(self, rows: Ints, columns: Ints, tile: Array) -> None:
        if self._share:
            super().add(rows, columns, tile)

    def _couplings(self, test: Cloud, source: Cloud) -> Floats:
        k, screen = self._k, self._reflection.screen
        assert screen
        sources = k * source.points[:3].T, source.weights[:3].T
        fields = screened_fields(self._epsilon, screen, k, *sources, k * test.points[:3].T)
        along: Complexes = (fields * test.weights[:3, :, None]).sum(axis=0)
        along *= self._share / 2 if test is source else self._share
        strips = along.reshape(-1, LANES, along.shape[1]).transpose(0, 2, 1)
        return np.ascontiguousarray(np.stack([strips.real, strips.imag], axis=1))


def _sum_points(cloud: Cloud, by_point: Floats) -> Floats:
    out = scratch((_whole_lanes(len(cloud.nodes)) // LANES, 2, len(by_point) * LANES, LANES))
    by_slot = scratch((cloud.slot_count, LANES))
    kernels.sum_and_transpose(by_point, cloud.weights[3:6], cloud.slots, cloud.nodes, by_slot, out)
    return out


def _whole_lanes(size: int) -> int:
    return size + -size % LANES
