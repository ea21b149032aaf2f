"""From loose segments to a mesh: joining, dropping and merging."""

import numpy as np

from eemmom import limits
from eemmom.arrays import Bools, Floats, Ints
from eemmom.errors import InputError
from eemmom.mesh.contacts import check_contacts
from eemmom.mesh.joining import join, on_plane
from eemmom.mesh.refining import refined
from eemmom.mesh.segments import Mesh
from eemmom.mesh.shapes import Loose, cut
from eemmom.mesh.vectors import distinct, first_alike, greatest, spread
from eemmom.mesh.wording import name, place, warn_once
from eemmom.model import Plate, Structure


def build(structure: Structure, refine: int = 1) -> Mesh:
    """Mesh a structure, with `refine` pieces to each segment, and warn of doubtful geometry."""
    if structure.grounded not in (None, "x", "y", "z"):
        raise InputError(f"no axis is called {structure.grounded!r}", structure.origin)
    mesh = _assemble(structure, cut(structure))
    pieces = len(mesh.ends) * int(refine)
    limits.require(pieces, limits.SEGMENTS, "segments after refining", structure.origin)
    check_contacts(structure, mesh)
    return mesh if refine == 1 else refined(mesh, refine)


def _assemble(structure: Structure, loose: Loose) -> Mesh:
    kept = np.flatnonzero(loose.lengths)
    _require_some(structure, kept, "has zero length")
    lengths, radii = loose.lengths[kept], loose.radii[kept]
    nodes, ends = join(loose.ends[kept], lengths, loose.gridded[kept])
    grounded = _ground(structure, nodes, ends, lengths, radii)
    original = _originals(ends)
    if not structure.drop_duplicates:  # the thickest counts, so that the cards' order does not
        radii = greatest(radii, original, len(kept))[original]

    stays = _stays(structure, loose, kept, ends, original, grounded)
    kept, ends, radii = kept[stays], ends[stays], radii[stays]
    _require_some(structure, kept, "lies in the ground plane")
    if len(kept) < len(loose.lengths):
        _warn_of_losses(structure, loose, kept)
        used = np.bincount(ends.ravel(), minlength=len(nodes)) > 0
        nodes, grounded, ends = nodes[used], grounded[used], (np.cumsum(used) - 1)[ends]
        original = _originals(ends)

    first = original == np.arange(len(kept))
    if not first.all():
        _warn_of_duplicates(structure, loose.shapes[kept], original, nodes[ends].mean(axis=1))
    return Mesh(
        nodes=nodes,
        grounded=grounded,
        ends=ends[first],
        radii=radii[first],
        pieces=(np.cumsum(first) - 1)[original, None],
        signs=np.where(ends[:, 0] == ends[original, 0], 1.0, -1.0),
        tags=loose.tags[kept],
        shapes=loose.shapes[kept],
        numbers=_numbers_as_written(loose, kept),
    )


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


def _stays(
    structure: Structure, loose: Loose, kept: Ints, ends: Ints, original: Ints, grounded: Bools
) -> Bools:
    """Grids, and all shapes under OpenMOM's rules, lose the segments that would add nothing."""
    droppable = loose.gridded[kept] | structure.drop_duplicates
    collapsed = ends[:, 0] == ends[:, 1]
    if (crushed := collapsed & ~droppable).any():
        cause = "a segment's two ends join each other, through the ends of wires crowded around it"
        raise InputError(cause, structure.shapes[loose.shapes[kept[crushed.argmax()]]].origin)
    repeated = original != np.arange(len(ends))
    lying = grounded[ends[:, 0]] & grounded[ends[:, 1]]
    stays: Bools = ~(droppable & (collapsed | repeated | lying))
    return stays


def _originals(ends: Ints) -> Ints:
    """For each segment, the first that runs between the same two nodes."""
    start, end = ends.T
    return first_alike(np.minimum(start, end) * (ends.max() + 1) + np.maximum(start, end))


def _numbers_as_written(loose: Loose, kept: Ints) -> Ints | None:
    """A feed in the middle of a wire must stay there when segments before it are dropped."""
    counted = ~loose.gridded
    if np.count_nonzero(counted[kept]) == np.count_nonzero(counted):
        return None
    counted[kept] = True
    members = np.flatnonzero(counted)
    tags = first_alike(loose.tags[members])
    numbers = np.zeros(len(counted), np.int64)
    numbers[members[np.argsort(tags, kind="stable")]] = spread(np.bincount(tags))[1] + 1
    return numbers[kept]


def _require_some(structure: Structure, kept: Ints, reason: str) -> None:
    if not len(kept):
        cause = f"nothing is left to solve: every segment {reason}"
        raise InputError(cause, structure.shapes[0].origin)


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
