"""The conductors."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from eemmom.model.item import Item

Point = tuple[float, float, float]
Axis = Literal["x", "y", "z"]
Coordinates = Literal["cartesian", "cylindrical", "spherical"]  # x y z; ρ φ z; r θ φ


class Placement(NamedTuple):
    """Takes the Cartesian point p to `matrix @ p + shift`. The matrix turns, mirrors and scales."""

    matrix: tuple[Point, Point, Point] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    shift: Point = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Wire(Item):
    """A straight wire of equal segments. Without a radius it takes the structure's default."""

    start: Point
    end: Point
    segments: int
    radius: float | None
    tag: int = 0


@dataclass(frozen=True)
class Curve(Item):
    """A wire with one segment between each two points: an arc, a helix or a tapered wire."""

    points: tuple[Point, ...]
    radii: tuple[float, ...] | None  # one for each segment
    tag: int = 0


@dataclass(frozen=True)
class Plate(Item):
    """A surface modelled as a wire grid.

    The grid is interpolated between the corners in `coordinates`, then moved by `placement`.
    `divisions` counts the cells from corner 1 to 2, and from corner 1 to 4.
    """

    corners: tuple[Point, Point, Point, Point]
    divisions: tuple[int, int]
    radius: float | None = None
    tag: int = 0
    coordinates: Coordinates = "cartesian"
    placement: Placement | None = None


Shape = Wire | Curve | Plate


@dataclass(frozen=True)
class Structure(Item):
    """All the conductors, in the order in which their segments are numbered.

    A shape without a radius takes `radius`, or else `radius_ratio` times each segment's length, or
    else, if it is a plate, its cell's shorter side over 2π.
    """

    shapes: tuple[Shape, ...]
    grounded: Axis | None = None  # ends in the plane where this coordinate is 0 join a ground
    radius: float | None = None
    radius_ratio: float | None = None
    drop_duplicates: bool = False  # as OpenMOM does; otherwise a wire's duplicates keep numbers
