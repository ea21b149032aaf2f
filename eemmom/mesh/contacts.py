"""Warns of wires that cross, overlap or nearly touch without joining."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eemmom.arrays import Bools, Floats, Ints
from eemmom.errors import note
from eemmom.mesh.joining import TOLERANCE, components
from eemmom.mesh.landings import check_landings
from eemmom.mesh.proximity import overlapping
from eemmom.mesh.segments import Mesh
from eemmom.mesh.vectors import dot, first_alike, greatest, norm
from eemmom.mesh.wording import name, place, warn_once
from eemmom.model import Curve, Shape, Structure

_NEAR_MISS = 10 * TOLERANCE  # of a segment's length: a free end this close was meant to join
_HUB = 64  # so many wires that meet at one node are not compared with each other


class _Pieces(NamedTuple):
    ends: Ints
    start: Floats
    span: Floats  # from start to end
    lengths: Floats
    radii: Floats
    shapes: Ints


class _Contacts(NamedTuple):
    one: Ints
    other: Ints
    points: Floats
    gaps: Floats  # between the axes
    kinds: Ints  # the index in _FAULTS


_FAULTS = (
    "{0} overlaps {1} near {2} without joining it",
    "{0} and {1} nearly touch at {2} but are not joined: their axes are {3:.3g} m apart",
    "{0} meets {1} at {2} but is not joined to it: wires join only where segments end",
    "{0} crosses {1} at {2} without joining it: wires join only where segments end",
)


def check_contacts(structure: Structure, mesh: Mesh) -> None:
    """Check a mesh that is not yet refined."""
    shapes = structure.shapes
    if len(shapes) == 1 and not isinstance(shapes[0], Curve):
        return
    owners = np.empty(len(mesh.ends), np.int64)
    owners[mesh.pieces[::-1, 0]] = mesh.shapes[::-1]
    start, end = mesh.nodes.take(mesh.ends.T, axis=0)
    pieces = _Pieces(mesh.ends, start, end - start, norm(end - start), mesh.radii, owners)
    degree = np.bincount(mesh.ends.ravel())
    budget = 200_000 + 10 * len(owners)
    reported = check_landings(shapes, mesh, owners, budget)

    margin = np.maximum(2 * mesh.radii, _NEAR_MISS * pieces.lengths)
    free = degree[mesh.ends[:, 0]] == 1, degree[mesh.ends[:, 1]] == 1
    low, high = np.minimum(start, end) - margin[:, None], np.maximum(start, end) + margin[:, None]
    one, other, finished = overlapping(low, high, _groups(shapes, pieces, degree), budget)
    if not finished:
        note("the wires are too crowded to check them all for contacts", structure.origin)
    if len(one):
        fresh = ~(reported[mesh.ends[:, 0]] | reported[mesh.ends[:, 1]])
        chosen = fresh[one] & fresh[other]
        one, other = _suspects(pieces, len(degree), one[chosen], other[chosen])
    if len(one):
        _report(shapes, owners, _measure(pieces, np.stack(free, axis=1), one, other))


def _groups(shapes: Sequence[Shape], pieces: _Pieces, degree: Ints) -> Ints:
    """Pieces of one group need no comparing: only a curve can run into itself."""
    size = len(pieces.shapes)
    curved = np.array([isinstance(shape, Curve) for shape in shapes])[pieces.shapes]
    groups = np.where(curved, len(shapes) + np.arange(size), pieces.shapes)
    for nodes in pieces.ends.T:
        groups = np.where(degree[nodes] > _HUB, len(shapes) + size + nodes, groups)
    return groups


def _suspects(pieces: _Pieces, nodes: int, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """Leave out pairs that are close because they are joined, unless one folds back on the other.

    Pieces count as joined through others that are too short to hold them apart.
    """
    ends, lengths = pieces.ends, pieces.lengths
    reach = np.maximum(4.001 * pieces.radii, _NEAR_MISS * lengths)
    reach = greatest(np.repeat(reach, 2), ends.ravel(), nodes)
    short = lengths <= np.maximum(reach[ends[:, 0]], reach[ends[:, 1]])
    start, end = components(nodes, *ends[short].T)[ends.T]
    a, b, c, d = start[one], end[one], start[other], end[other]
    apart = (a != c) & (a != d) & (b != c) & (b != d)

    start, end = ends.T
    a, b, c, d = start[one], end[one], start[other], end[other]
    direction = pieces.span / lengths[:, None]
    cosine = dot(direction.take(one, axis=0), direction.take(other, axis=0))
    folded = ((a == c) | (b == d)) & (cosine > 0.9999) | ((a == d) | (b == c)) & (cosine < -0.9999)
    if folded.any():
        i, j = one[folded], other[folded]
        spread = np.sqrt(abs(1 - cosine[folded] ** 2)) * np.minimum(lengths[i], lengths[j])
        folded[folded] = spread < pieces.radii[i] + pieces.radii[j]
    return one[apart | folded], other[apart | folded]


def _measure(pieces: _Pieces, free: Bools, one: Ints, other: Ints) -> _Contacts:
    """The pairs that are too close, and in what way."""
    start, a, b = pieces.start[one], pieces.span[one], pieces.span[other]
    offset = pieces.start[other] - start
    s, t, shared = _closest(a, b, offset)
    gaps = norm(offset + t[:, None] * b - s[:, None] * a)
    at_end = np.stack([s < _NEAR_MISS, s > 1 - _NEAR_MISS, t < _NEAR_MISS, t > 1 - _NEAR_MISS], 1)
    loose = (at_end & np.hstack([free[one], free[other]])).any(axis=1)
    touch = pieces.radii[one] + pieces.radii[other]
    shorter = np.minimum(pieces.lengths[one], pieces.lengths[other])
    reach = np.maximum(touch, TOLERANCE * shorter)
    touching = gaps < reach * (1 - 1e-9)
    missing = loose & (shared == 0) & (gaps < np.maximum(2 * touch, _NEAR_MISS * shorter))
    tips = at_end[:, :2].any(axis=1), at_end[:, 2:].any(axis=1)
    kinds = np.select(
        [shared > _NEAR_MISS, tips[0] & tips[1] | ~touching, tips[0] | tips[1]], [0, 1, 2], 3
    )
    bad = touching | missing
    return _Contacts(one[bad], other[bad], (start + s[:, None] * a)[bad], gaps[bad], kinds[bad])


def _closest(a: Floats, b: Floats, offset: Floats) -> tuple[Floats, Floats, Floats]:
    """The s and t in [0, 1] that bring s·a closest to offset + t·b.

    Also, if the two are parallel, the share of the shorter along which they run side by side.
    """
    aa, bb, ab, ao, bo = dot(a, a), dot(b, b), dot(a, b), dot(a, offset), dot(b, offset)
    determinant = aa * bb - ab * ab
    skew = determinant > 1e-12 * aa * bb
    first, last = np.sort(np.clip([ao / aa, (ao + ab) / aa], 0, 1), axis=0)
    s = np.where(skew, (ao * bb - bo * ab) / np.where(skew, determinant, 1), (first + last) / 2)
    t = np.clip((np.clip(s, 0, 1) * ab - bo) / bb, 0, 1)
    s = np.clip((ao + t * ab) / aa, 0, 1)
    shared = (last - first) * np.sqrt(aa / np.minimum(aa, bb))
    return s, t, np.where((determinant < 1e-3 * aa * bb) & (shared > _NEAR_MISS), shared, 0)


def _report(shapes: Sequence[Shape], owners: Ints, contacts: _Contacts) -> None:
    """Each two shapes are told of once, for the first of the faults that they have."""
    order = np.lexsort([contacts.one, contacts.other, contacts.kinds])
    earlier, later = owners[contacts.one[order]], owners[contacts.other[order]]
    new = first_alike(earlier * len(shapes) + later) == np.arange(len(order))
    for kind, fault in enumerate(_FAULTS):
        found = np.flatnonzero(new & (contacts.kinds[order] == kind))
        if len(found):
            first, second = later[found[0]], earlier[found[0]]
            names = name(shapes, first), "itself" if first == second else name(shapes, second)
            at = order[found[0]]
            cause = fault.format(*names, place(contacts.points[at]), contacts.gaps[at])
            warn_once(cause, shapes, later[found])
