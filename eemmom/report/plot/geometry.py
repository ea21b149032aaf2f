"""The structure, coloured by its current."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure
from matplotlib.ticker import EngFormatter, MaxNLocator
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from eemmom.arrays import Bools, Floats
from eemmom.report.plot.scene import Panel, Scene, caption
from eemmom.results import Solution

VIEW = {"projection": "3d", "elev": 24, "azim": -55, "computed_zorder": False}
BAR: dict[str, Any] = {"location": "bottom", "shrink": 0.6, "aspect": 30, "pad": 0.07}
_HIGHEST = 3  # times its size, beyond which a structure is shown without its ground
_THINNEST = 0.35  # side of the box, as a share of its longest
_PARKED = 30  # times as far from the middle as the bulk of the wire reaches


def panels(scene: Scene) -> Iterator[Panel]:
    """The one view."""
    if solution := scene.nearest(lambda _: True):
        yield partial(_draw, solution)


def _draw(solution: Solution, figure: SubFigure) -> None:
    axes: Axes3D = figure.add_subplot(**VIEW)
    segments, shown = solution.segments, _not_parked(solution)
    order = np.flatnonzero(shown)[np.abs(solution.currents[shown]).argsort()]  # strongest on top
    ends = np.stack([segments.start, segments.end], axis=1)[order]
    amperes = np.abs(solution.currents[order])
    wires = Line3DCollection(
        ends,
        array=amperes,
        cmap="turbo",
        norm=Normalize(0, amperes.max() or 1),
        linewidth=np.clip(30 / np.sqrt(len(ends)), 0.5, 3),
        capstyle="round",
        zorder=2,
    )
    axes.add_collection(wires)
    _frame(axes, solution, ends.reshape(-1, 3))
    if len(feeds := solution.feeds.segments[shown[solution.feeds.segments - 1]]):
        ring = {"marker": "o", "color": "black", "fillstyle": "none", "linestyle": ""}
        axes.plot(*segments.centre[feeds - 1].T, **ring, markersize=8, zorder=3, label="feed")
        figure.legend(loc="upper right", bbox_to_anchor=(1, 0.92), handletextpad=0)
    axes.set_title(f"Current at {caption(solution)}")
    figure.colorbar(wires, ax=axes, **BAR, ticks=MaxNLocator(4), format=EngFormatter("A"))


def _not_parked(solution: Solution) -> Bools:
    """Leaves out the tiny far wires that end stubs, beside which an antenna would be a dot."""
    centres, lengths = solution.segments.centre, solution.segments.length
    distances = np.linalg.norm(centres - np.median(centres, axis=0), axis=1)
    bulk = np.quantile(distances + lengths, 0.8, weights=lengths, method="inverted_cdf")
    return np.asarray(distances <= _PARKED * bulk)


def _frame(axes: Axes3D, solution: Solution, points: Floats) -> None:
    """A box of true proportions around the points, standing on the ground if that is near."""
    low, high = points.min(axis=0), points.max(axis=0)
    ground = solution.run.ground
    normal = "xyz".index(ground.axis) if ground else 0
    is_grounded = ground and 0 <= round(low[normal] / (high - low).max(), 2) < _HIGHEST
    if is_grounded:
        low[normal] = 0
    sides = 1.05 * np.maximum(high - low, _THINNEST * (high - low).max())
    low = (low + high - sides) / 2
    if is_grounded:
        low[normal] = 0
        square = np.roll([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]], normal, axis=1)
        axes.add_collection(Poly3DCollection([low + sides * square], color="tan", alpha=0.35))
    for name, start, side in zip("xyz", low, sides, strict=True):
        axes.set(**{f"{name}lim": (start, start + side), f"{name}label": f"{name} (m)"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(MaxNLocator(int(5 * side / sides.max()), min_n_ticks=1))
        axis.labelpad = 4 if name == "z" else -3
        axis.set_pane_color("0.98")
        axis.set_tick_params(labelsize=7, pad=2 if name == "z" else -2)
    axes.set_box_aspect(sides, zoom=1.1 if sides[2] < 0.6 * sides.max() else 0.86)
