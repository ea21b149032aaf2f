"""The checks of a mesh that depend on the runs: their wavelengths and grounds."""

from collections.abc import Sequence

import numpy as np

from eemmom.arrays import Bools, Floats, Ints
from eemmom.constants import LIGHT_SPEED
from eemmom.errors import InputError, warn
from eemmom.mesh.joining import NEAR_MISS, on_plane
from eemmom.mesh.segments import Mesh, end_nodes
from eemmom.mesh.vectors import norm
from eemmom.mesh.wording import distinct, name, place, warn_once
from eemmom.model import Axis, Model, Shape, Structure

# In wavelengths. A 0.1 m segment passes at 300 MHz, which people take for λ = 1 m.
_LONGEST, _THICKEST = 0.1005, 0.05


def check_runs(model: Model, mesh: Mesh) -> None:
    """Refuse wires in or below a ground. Warn of large segments, and ends that miss a ground."""
    structure, ends = model.structure, end_nodes(mesh)
    lengths = norm(mesh.nodes[ends[:, 1]] - mesh.nodes[ends[:, 0]])
    radii = mesh.radii[mesh.pieces[:, 0]]
    axes = sorted({run.ground.axis for run in model.runs if run.ground})
    if structure.grounded and not axes:
        cause = "GE 1 joins wires to a ground, but no GN card makes one: this is free space"
        warn(cause, structure.origin)
    for axis in axes:
        if structure.grounded not in (None, axis):
            cause = f"wires join the plane {structure.grounded} = 0, but the ground is {axis} = 0"
            raise InputError(cause, structure.origin)
        heights = mesh.nodes[:, "xyz".index(axis)]
        level = on_plane(heights, ends, lengths, radii)[ends]
        below = ((heights[ends] < 0) & ~level).any(axis=1)
        _check_below(model, mesh.shapes[below], axis)
        _refuse(structure.shapes, mesh.shapes[level.all(axis=1)], _LYING.format(axis))
        above = abs(heights[ends])
        _check_clearance(structure, mesh, ends, above, level, axis)

    frequency = max((max(run.frequencies, default=0) for run in model.runs), default=0)
    lengths /= mesh.pieces.shape[1]
    _check_size(structure.shapes, mesh, frequency, lengths, _LONGEST, _LONG)
    _check_size(structure.shapes, mesh, frequency, radii, _THICKEST, _THICK)


_LONG = "has segments of {:.3g} wavelengths at {:g} MHz, and over 0.1 is too long to be accurate"
_THICK = "has a radius of {:.3g} wavelengths at {:g} MHz, and over 0.05 is not a thin wire"
_LYING = "lies in the ground plane {} = 0: raise it by a few radii"


def _check_size(
    shapes: Sequence[Shape], mesh: Mesh, frequency: float, sizes: Floats, limit: float, fault: str
) -> None:
    """The worst segment is named."""
    wavelengths = sizes * (frequency / LIGHT_SPEED)
    large = np.flatnonzero(wavelengths > limit)
    if len(large):
        large = large[np.argsort(-np.log(wavelengths[large]).round(6), kind="stable")]
        fault = fault.format(wavelengths[large[0]], frequency / 1e6)
        culprits = distinct(mesh.shapes[large])
        warn_once(f"{name(shapes, culprits[0])} {fault}", shapes, culprits)


def _check_below(model: Model, culprits: Ints, axis: Axis) -> None:
    """OpenMOM solves wires on either side of its ground, and so do decks that follow its rules."""
    shapes = model.structure.shapes
    fault = f"goes below the ground at {axis} = 0"
    perfect = all(run.ground.kind == "perfect" for run in model.runs if run.ground)
    if not (perfect and model.structure.drop_duplicates):
        _refuse(shapes, culprits, f"{fault}, and buried wires are not modelled: raise it")
    elif len(culprits):
        cause = f"{name(shapes, culprits[0])} {fault}: as in OpenMOM, it is solved with its image"
        warn_once(cause, shapes, distinct(culprits))


def _refuse(shapes: Sequence[Shape], culprits: Ints, fault: str) -> None:
    if len(culprits):
        raise InputError(f"{name(shapes, culprits[0])} {fault}", shapes[culprits[0]].origin)


def _check_clearance(
    structure: Structure, mesh: Mesh, ends: Ints, heights: Floats, level: Bools, axis: Axis
) -> None:
    """`heights` and `level` are for the two ends of each segment."""
    shapes, radii = structure.shapes, mesh.radii[mesh.pieces[:, 0]]
    free = np.bincount(mesh.ends.ravel())[ends] == 1
    close = heights < np.maximum(radii, NEAR_MISS * np.ptp(heights, axis=1))[:, None]
    segment, end = np.nonzero((level | free & close) & ~mesh.grounded[ends])
    if len(segment):
        at = segment[0], end[0]
        remedy = "GE 1 joins it" if level[at] else f"end it at {axis} = 0, with GE 1"
        cause = (
            f"{name(shapes, mesh.shapes[segment[0]])} ends on the ground at "
            f"{place(mesh.nodes[ends[at]])} but is not joined to it ({remedy})"
        )
        warn_once(cause, shapes, distinct(mesh.shapes[segment]))
