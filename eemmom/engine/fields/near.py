"""E and H at any distance. See "Near fields" in docs/fields.md."""

from collections.abc import Callable
from math import pi
from typing import Literal

import numpy as np

from eemmom.arrays import Array, Complexes, Floats
from eemmom.constants import ETA0
from eemmom.engine.basis import Basis
from eemmom.engine.fields.space import Currents, Space, in_lanes
from eemmom.engine.kernels import kernels

Field = Literal["E", "H"]


def wire_field(
    space: Space, basis: Basis, amplitudes: Complexes, field: Field, points: Floats
) -> Complexes:
    """(P, 3) the field of the structure's currents."""
    lumps = _lumps(basis, amplitudes)
    lines = basis.start, basis.end - basis.start, basis.radii, basis.polynomials(amplitudes)

    def direct(observers: Floats) -> Complexes:
        columns = in_lanes(observers.T)
        out = np.zeros((6, columns.shape[1]))
        common = space.wavenumber, int(field == "H"), columns

        def add(start: int, stop: int) -> None:
            kernels.add_point_fields(*lumps, *common, start, stop, out)
            if basis.name == "spline":
                kernels.add_line_fields(*lines, *common, start, stop, out)

        space.share(add, columns.shape[1], 8 * len(basis))
        factor = 1 if field == "H" else -1j * ETA0 / space.wavenumber
        return np.asarray((out[:3] + 1j * out[3:]).T[: len(observers)] * (factor / (4 * pi)))

    currents = Currents.on_wires(basis, amplitudes)
    return direct(points) + reflected(space, currents, direct, field, points)


def reflected(
    space: Space,
    currents: Currents,
    direct: Callable[[Floats], Complexes],
    field: Field,
    points: Floats,
) -> Complexes:
    """(P, 3) what the ground adds to `direct`, the field of `currents` in free space."""
    if not space.ground:
        return np.zeros(points.shape, complex)
    image = direct(points * space.mirror) * (space.mirror if field == "H" else -space.mirror)
    if not space.soil:
        return image

    from eemmom.engine.soil import image_factor, remainder

    rest = remainder(space.soil, space.frequency, field, *currents, points, space.workers)
    return image_factor(space.soil, space.frequency) * image + rest


def _lumps(basis: Basis, amplitudes: Complexes) -> tuple[Array, ...]:
    """The currents and charges that lie at points, as `add_point_fields` takes them.

    Both bases leave a charge where a current meets the ground, which a perfect image cancels.
    """
    at_ends = basis.polynomials(amplitudes) @ np.array([[-1, 1], [0, 1], [0, 1]])
    charges, radii = np.zeros(len(basis.nodes), complex), np.zeros(len(basis.nodes))
    np.add.at(charges, basis.ends, at_ends)
    np.maximum.at(radii, basis.ends, basis.radii[:, None])
    nodes = np.flatnonzero(basis.grounded | (basis.name == "pulse"))
    pieces = np.arange(len(basis) if basis.name == "pulse" else 0)
    strengths = np.zeros((len(pieces) + len(nodes), 2), complex)
    strengths[: len(pieces), 0], strengths[len(pieces) :, 1] = amplitudes[pieces], charges[nodes]
    return (
        np.concatenate([basis.points[pieces, 0], basis.nodes[nodes]]),
        np.concatenate([(basis.end - basis.start)[pieces], np.zeros((len(nodes), 3))]),
        np.concatenate([basis.radii[pieces], radii[nodes]]),
        strengths,
    )
