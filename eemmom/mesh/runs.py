"""The checks of a mesh that depend on the runs: their wavelengths and grounds."""

from collections.abc import Sequence

import numpy as np

from eemmom.arrays import Floats, Ints
from eemmom.constants import LIGHT_SPEED
from eemmom.errors import InputError
from eemmom.mesh.joining import TOLERANCE, on_plane
from eemmom.mesh.segments import Mesh, end_nodes
from eemmom.mesh.vectors import norm
from eemmom.mesh.wording import distinct, name, place, warn_once
from eemmom.model import Axis, Model, Shape


def check_runs(model: Model, mesh: Mesh) -> None:
    """Refuse wires in or below a ground. Warn of long segments, and of ends that miss a ground."""
    shapes = model.structure.shapes
    ends = end_nodes(mesh)
    lengths = norm(mesh.nodes[ends[:, 1]] - mesh.nodes[ends[:, 0]])
    for axis in sorted({run.ground.axis for run in model.runs if run.ground}):
        if model.structure.grounded not in (None, axis):
            cause = (
                f"wires join the plane {model.structure.grounded} = 0, but the ground is {axis} = 0"
            )
            raise InputError(cause, model.structure.origin)
        _check_ground(shapes, mesh, ends, lengths, axis)
    highest = max((max(run.frequencies, default=0) for run in model.runs), default=0)
    _check_lengths(shapes, mesh, lengths / mesh.pieces.shape[1], highest)


def _check_lengths(shapes: Sequence[Shape], mesh: Mesh, lengths: Floats, frequency: float) -> None:
    wavelengths = lengths * (frequency / LIGHT_SPEED)
    # The allowance lets a 0.1 m segment pass at 300 MHz, which people take for λ = 1 m.
    long = np.flatnonzero(wavelengths > 0.1005)
    if len(long):
        long = long[np.argsort(-wavelengths[long].astype(np.float32), kind="stable")]
        cause = (
            f"{name(shapes, mesh.shapes[long[0]])} has segments of {wavelengths[long[0]]:.3g} "
            f"wavelengths at {frequency / 1e6:g} MHz, and over 0.1 is too long to be accurate"
        )
        warn_once(cause, shapes, distinct(mesh.shapes[long]))


def _check_ground(
    shapes: Sequence[Shape], mesh: Mesh, ends: Ints, lengths: Floats, axis: Axis
) -> None:
    heights, radii = mesh.nodes[:, "xyz".index(axis)], mesh.radii[mesh.pieces[:, 0]]
    level = on_plane(heights, ends, lengths, radii)[ends]
    height = heights[ends]
    refusals = {
        f"goes below the ground at {axis} = 0, and buried wires are not modelled: raise it": (
            (height < 0) & ~level
        ).any(axis=1),
        f"lies in the ground plane {axis} = 0: raise it by a few radii": level.all(axis=1),
    }
    for cause, faulty in refusals.items():
        if faulty.any():
            shape = mesh.shapes[faulty.argmax()]
            raise InputError(f"{name(shapes, shape)} {cause}", shapes[shape].origin)

    free = np.bincount(mesh.ends.ravel())[ends] == 1
    close = height < np.maximum(radii, 10 * TOLERANCE * abs(height[:, 1] - height[:, 0]))[:, None]
    segment, end = np.nonzero((level | free & close) & ~mesh.grounded[ends])
    if len(segment):
        remedy = (
            "GE 1 joins it" if level[segment[0], end[0]] else f"end it at {axis} = 0, with GE 1"
        )
        cause = (
            f"{name(shapes, mesh.shapes[segment[0]])} ends on the ground at "
            f"{place(mesh.nodes[ends[segment[0], end[0]]])} but is not joined to it ({remedy})"
        )
        warn_once(cause, shapes, distinct(mesh.shapes[segment]))
