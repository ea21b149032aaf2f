"""The mesh: straight segments between nodes, and the numbers that a deck knows them by."""

from dataclasses import dataclass

import numpy as np

from eemmom.arrays import Bools, Floats, Ints
from eemmom.errors import InputError, Origin
from eemmom.model import Port, Span


@dataclass(frozen=True, eq=False)
class Mesh:
    """N pieces, which the engine solves for, and S numbered segments, which users refer to.

    Usually each segment is one piece. Refining splits every segment into R equal pieces, and
    duplicate segments share theirs.
    """

    nodes: Floats  # (M, 3), each the end of at least one piece
    grounded: Bools  # (M,) whether the node joins a ground, in a run that has one
    ends: Ints  # (N, 2) the nodes at which each piece starts and ends
    radii: Floats  # (N,)
    pieces: Ints  # (S, R) each segment's pieces, from its start to its end
    signs: Floats  # (S,) -1 where a duplicate runs against its pieces, else 1
    tags: Ints  # (S,)
    shapes: Ints  # (S,) the index in `Structure.shapes` of the shape that made the segment

    def select(self, span: Span, origin: Origin | None = None) -> Ints:
        """The indices, from 0, of the segments in `span`."""
        tag, first, last = span
        members = np.flatnonzero(self.tags == tag) if tag else np.arange(len(self.tags))
        if not len(members):
            raise InputError(f"no wire has tag {tag}", origin)
        last = len(members) if last is None else last
        for number in (first, last):
            if not 1 <= number <= len(members):
                owner = f"tag {tag}" if tag else "the structure"
                raise InputError(f"no segment {number}: {owner} has {len(members)}", origin)
        if last < first:
            raise InputError(f"the last segment, {last}, comes before the first, {first}", origin)
        return members[first - 1 : last]

    def locate(self, port: Port, origin: Origin | None = None) -> int:
        """The index, from 0, of the segment that `port` names."""
        return int(self.select(Span(port.tag, port.segment, port.segment), origin)[0])
