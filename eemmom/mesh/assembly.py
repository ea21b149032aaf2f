"""From loose segments to a mesh: joining, dropping, merging and refining."""

from dataclasses import replace

import numpy as np

from eemmom import limits
from eemmom.arrays import Bools, Floats, Ints
from eemmom.errors import InputError
from eemmom.mesh.contacts import check_contacts
from eemmom.mesh.joining import TOLERANCE, coincide, on_plane
from eemmom.mesh.segments import Mesh
from eemmom.mesh.shapes import Loose, cut
from eemmom.mesh.vectors import between, first_alike, greatest
from eemmom.mesh.wording import distinct, name, place, warn_once
from eemmom.model import Plate, Structure


def build(structure: Structure, refine: int = 1) -> Mesh:
    """Mesh a structure, with `refine` pieces to each segment, and warn of doubtful geometry."""
    if not isinstance(refine, int | np.integer) or refine < 1:
        raise InputError(f"refine must be a whole number from 1 up, not {refine}")
    if structure.grounded not in (None, "x", "y", "z"):
        raise InputError(f"no axis is called {structure.grounded!r}", structure.origin)
    mesh = _assemble(structure, cut(structure))
    pieces = len(mesh.ends) * int(refine)
    limits.require(
        min(pieces, 10**18), limits.SEGMENTS, "segments after refining", structure.origin
    )
    check_contacts(structure, mesh)
    return mesh if refine == 1 else _refined(mesh, refine)


def _assemble(structure: Structure, loose: Loose) -> Mesh:
    kept = np.flatnonzero(loose.lengths)
    _require_some(structure, kept, "has zero length")
    nodes, ends = _join(loose.ends[kept], loose.lengths[kept])
    grounded = _ground(structure, nodes, ends, loose.lengths[kept], loose.radii[kept])

    original = first_alike(_undirected(ends, len(nodes)))
    first = original == np.arange(len(kept))
    droppable = loose.gridded[kept] | structure.drop_duplicates
    lying = grounded[ends[:, 0]] & grounded[ends[:, 1]]
    collapsed = ends[:, 0] == ends[:, 1]
    if (crushed := collapsed & ~droppable).any():
        cause = "a segment's two ends join each other, through the ends of wires crowded around it"
        raise InputError(cause, structure.shapes[loose.shapes[kept[crushed.argmax()]]].origin)
    stays = ~droppable | first & ~lying & ~collapsed
    kept, ends = kept[stays], ends[stays]
    _require_some(structure, kept, "lies in the ground plane")
    if not stays.all() or len(stays) < len(loose.lengths):
        _warn_of_losses(structure, loose, kept)
        nodes, grounded, ends = _without_spare_nodes(nodes, grounded, ends)
        original = first_alike(_undirected(ends, len(nodes)))
        first = original == np.arange(len(kept))

    piece = (np.cumsum(first) - 1)[original]
    if not first.all():
        _warn_of_duplicates(structure, loose.shapes[kept], original, nodes[ends].mean(axis=1))
    return Mesh(
        nodes=nodes,
        grounded=grounded,
        ends=ends[first],
        radii=greatest(loose.radii[kept], piece, int(first.sum())),
        pieces=piece[:, None],
        signs=np.where(ends[:, 0] == ends[original, 0], 1.0, -1.0),
        tags=loose.tags[kept],
        shapes=loose.shapes[kept],
        numbers=_numbers_as_written(loose, kept),
    )


def _join(ends: Floats, lengths: Floats) -> tuple[Floats, Ints]:
    """The nodes, each at the mean of the ends that meet there, and every segment's two."""
    points = ends.reshape(-1, 3)
    leader = coincide(points, TOLERANCE * np.repeat(lengths, 2))
    leads = leader == np.arange(len(points))
    node = (np.cumsum(leads) - 1)[leader]
    offsets = points - points.take(leader, axis=0)
    shifts = np.stack([np.bincount(node, offset) for offset in offsets.T], axis=1)
    return points[leads] + shifts / np.bincount(node)[:, None], node.reshape(-1, 2)


def _ground(
    structure: Structure, nodes: Floats, ends: Ints, lengths: Floats, radii: Floats
) -> Bools:
    """Which nodes join the ground. They are moved exactly onto its plane."""
    if structure.grounded is None:
        return np.zeros(len(nodes), bool)
    height = nodes[:, "xyz".index(structure.grounded)]
    grounded = on_plane(height, ends, lengths, radii)
    height[grounded] = 0
    return grounded


def _undirected(ends: Ints, nodes: int) -> Ints:
    """A key that is the same for segments between the same two nodes."""
    keys: Ints = np.minimum(ends[:, 0], ends[:, 1]) * nodes + np.maximum(ends[:, 0], ends[:, 1])
    return keys


def _without_spare_nodes(nodes: Floats, grounded: Bools, ends: Ints) -> tuple[Floats, Bools, Ints]:
    used = np.bincount(ends.ravel(), minlength=len(nodes)) > 0
    return nodes[used], grounded[used], (np.cumsum(used) - 1)[ends]


def _numbers_as_written(loose: Loose, kept: Ints) -> Ints | None:
    """A feed in the middle of a wire must stay there when segments before it are dropped."""
    if np.count_nonzero(~loose.gridded[kept]) == np.count_nonzero(~loose.gridded):
        return None
    counted = ~loose.gridded
    counted[kept] = True
    tags = loose.tags[counted]
    order = np.argsort(tags, kind="stable")
    numbers = np.zeros(len(counted), np.int64)
    numbers[np.flatnonzero(counted)[order]] = np.arange(1, len(tags) + 1) - np.searchsorted(
        tags[order], tags[order]
    )
    return numbers[kept]


def _require_some(structure: Structure, kept: Ints, reason: str) -> None:
    if not len(kept):
        raise InputError(
            f"nothing is left to solve: every segment {reason}", structure.shapes[0].origin
        )


def _warn_of_losses(structure: Structure, loose: Loose, kept: Ints) -> None:
    """Tell of lines that leave nothing at all. One face of a box may well do so."""
    shapes = structure.shapes
    left = np.bincount(loose.shapes[kept], minlength=len(shapes)) > 0
    if left.all():
        return
    fruitful = {shapes[index].origin for index in np.flatnonzero(left)}
    lost = {
        shapes[index].origin or index: index
        for index in np.flatnonzero(~left).tolist()
        if not isinstance(shapes[index], Plate) or shapes[index].origin not in fruitful
    }
    if lost:
        culprits = np.array(list(lost.values()))
        cause = "its segments have no length, repeat earlier ones or lie in the ground plane"
        warn_once(f"{name(shapes, culprits[0])} is left out: {cause}", shapes, culprits)


def _warn_of_duplicates(
    structure: Structure, owners: Ints, original: Ints, centres: Floats
) -> None:
    shapes = structure.shapes
    copies = np.flatnonzero(original != np.arange(len(original)))
    copy = copies[0]
    later, earlier = name(shapes, owners[copy]), name(shapes, owners[original[copy]])
    cause = f"{later} duplicates a segment of {earlier} at {place(centres[copy])}: they are merged"
    warn_once(cause, shapes, distinct(owners[copies]))


def _refined(mesh: Mesh, parts: int) -> Mesh:
    size = len(mesh.ends)
    start, end = mesh.nodes[mesh.ends[:, :1]], mesh.nodes[mesh.ends[:, 1:]]
    inner = between(start, end, np.arange(1, parts) / parts).reshape(-1, 3)
    added = len(mesh.nodes) + np.arange(len(inner)).reshape(size, parts - 1)
    chain = np.hstack([mesh.ends[:, :1], added, mesh.ends[:, 1:]])
    pieces = mesh.pieces * parts + np.arange(parts)
    return replace(
        mesh,
        nodes=np.vstack([mesh.nodes, inner]),
        grounded=np.append(mesh.grounded, np.zeros(len(inner), bool)),
        ends=np.stack([chain[:, :-1].ravel(), chain[:, 1:].ravel()], axis=1),
        radii=np.repeat(mesh.radii, parts),
        pieces=np.where(mesh.signs[:, None] < 0, pieces[:, ::-1], pieces),
    )
