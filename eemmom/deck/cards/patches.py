"""SM, SP and SC: NEC-2's surface patches, as wire grids.

Each patch becomes a cell for each of its corners. They meet at its centre, where NEC-2 lets a wire
join it.
"""

import numpy as np

from eemmom.arrays import Floats
from eemmom.deck.cards.card import Card
from eemmom.deck.cards.layout import Layout
from eemmom.deck.systems import grid_segments
from eemmom.model import Plate, Point

_CORNERS = "#first #second x1 y1 z1 x2 y2 z2"
_SHAPES = ("rectangle", "triangle", "quadrilateral")


class Patches:
    """The patch that waits for its SC card, or that a further SC card may extend."""

    def __init__(self, layout: Layout) -> None:
        self.unfinished: Card | None = None
        self._layout = layout
        self._edge: list[Point] = []  # corners 1 and 2 of the next patch
        self._shape = "rectangle"
        self._cells = (1, 1)

    def begin(self, card: Card) -> None:
        """SM or SP."""
        first, second, *values = card.take(_CORNERS)
        if card.name == "SM":
            self._cells = card.size("patches", first), card.size("patches", second)
            self._shape = "rectangle"
        elif second == 0:
            raise card.error(
                "a patch of shape 0 has an area but no outline, so it cannot become a wire grid: "
                "give its corners with shape 1, 2 or 3 and an SC card, or use GP"
            )
        else:
            self._shape, self._cells = card.choose("shape", second, _SHAPES, 1), (1, 1)
        card.note("surface patches are modelled as wire grids, of two by two cells each")
        self.unfinished, self._edge = card, _points(values)

    def finish(self, card: Card, previous: str) -> None:
        """SC."""
        _, shape, *values = card.take(_CORNERS)
        if not self.unfinished:
            if previous != "SC" or self._shape == "triangle" or self._cells != (1, 1):
                raise card.error("it must follow SM, SP, or the SC card of a four-sided SP")
            self._shape = card.choose("shape", shape or 1, _SHAPES, 1)
        (a, b), (c, d) = self._edge, _points(values)
        source = self.unfinished or card
        if self._shape == "rectangle":
            d = _point(np.add(a, c) - b)
            self._add(source, [(a, b, c, d)], (2 * self._cells[0], 2 * self._cells[1]))
        else:
            corners = [a, b, c] if self._shape == "triangle" else [a, b, c, d]
            self._add(source, _cells(source, corners), (1, 1))
        self.unfinished, self._edge = None, [d, c]

    def _add(
        self, card: Card, plates: list[tuple[Point, Point, Point, Point]], cells: tuple[int, int]
    ) -> None:
        size = grid_segments(*cells)
        for corners in plates:
            self._layout.reserve(size, card.origin)
            self._layout.patches.append(len(self._layout.shapes))
            self._layout.add(Plate(corners, cells, origin=card.origin), size)


def _cells(card: Card, corners: list[Point]) -> list[tuple[Point, Point, Point, Point]]:
    """Each from a corner to the middles of its two sides and the centroid."""
    points = np.array(corners)
    triangles = np.array([points[[0, at, at + 1]] for at in range(1, len(points) - 1)])
    sides = triangles[:, 1:] - triangles[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    if not areas.any():
        raise card.error("the patch has no area")
    centre = _point(areas @ triangles.mean(axis=1) / areas.sum())
    middles = [_point(middle) for middle in (points + np.roll(points, -1, axis=0)) / 2]
    return [(corner, middles[at], centre, middles[at - 1]) for at, corner in enumerate(corners)]


def _points(values: list[float]) -> list[Point]:
    return [_point(values[:3]), _point(values[3:])]


def _point(values: list[float] | Floats) -> Point:
    x, y, z = np.asarray(values).tolist()
    return x, y, z
