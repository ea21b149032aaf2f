"""Far fields: polar cuts, and the pattern in three dimensions."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from matplotlib.figure import SubFigure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MultipleLocator
from mpl_toolkits.mplot3d import Axes3D

from eemmom.arrays import Floats
from eemmom.report.plot.cuts import SPAN_DB, Cut, cuts, finest_grid, levels, shape, unit
from eemmom.report.plot.geometry import BAR, VIEW
from eemmom.report.plot.scene import Panel, Scene, caption
from eemmom.results import Pattern, Solution
from eemmom.results.fields import Component

_PAIRS: tuple[dict[Component, str], ...] = (
    {"vertical": "Eθ", "horizontal": "Eφ"},
    {"right": "RHCP", "left": "LHCP"},
)
_SURFACE_SPAN_DB = 30
_MOST_FACETS = 100  # along each of θ and φ


def cut_panels(scene: Scene) -> Iterator[Panel]:
    """A polar plot of each cut."""
    if solution := scene.nearest(cuts):
        yield from (partial(_draw_cut, solution, cut) for cut in cuts(solution))


def surface_panels(scene: Scene) -> Iterator[Panel]:
    """The finest pattern as a surface."""
    if (solution := scene.nearest(finest_grid)) and (grid := finest_grid(solution)):
        yield partial(_draw_surface, solution, grid)


def _draw_cut(solution: Solution, cut: Cut, figure: SubFigure) -> None:
    axes = figure.add_subplot(axes_class=PolarAxes)
    assert isinstance(axes, PolarAxes)
    total = levels(solution, cut.pattern)[cut.rows]
    top = 5 * ceil(total.max() / 5 + 0.02)
    angles, floor = np.radians(cut.degrees), top - SPAN_DB
    axes.plot(angles, total.clip(floor), linewidth=2, label="total")
    axes.fill_between(angles, floor, total.clip(floor), alpha=0.1)
    if parts := _parts(solution, cut, floor):
        for (label, level), dashes in zip(parts.items(), ("--", ":"), strict=True):
            axes.plot(angles, level.clip(floor), dashes, linewidth=1.2, label=label)
        figure.legend(loc="lower right")
    axes.set_ylim(floor, top)
    axes.set_yticks(range(floor + 10, top + 1, 10))
    axes.tick_params(axis="y", labelsize=7, labelcolor="0.3")
    _mark_angles(axes, solution, cut)
    plane = "Azimuth" if cut.is_azimuth else "Elevation"
    axes.set_title(f"{plane} at {cut.name}, {caption(solution)}")
    figure.text(0.03, 0.02, f"peak {total.max():z.2f} {unit(solution)}")


def _parts(solution: Solution, cut: Cut, floor: float) -> dict[str, Floats]:
    """The two polarisations that part the peak best. None if the weaker is nowhere to be seen."""
    pairs = [
        {label: levels(solution, cut.pattern, name)[cut.rows] for name, label in pair.items()}
        for pair in _PAIRS
    ]
    best = max(pairs, key=lambda pair: max(level.max() for level in pair.values()))
    return best if all(level.max() > floor for level in best.values()) else {}


def _mark_angles(axes: PolarAxes, solution: Solution, cut: Cut) -> None:
    if cut.is_azimuth:
        axes.set_thetagrids(range(0, 360, 30))
        axes.set_rlabel_position(105)
        return
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    ground = solution.run.ground
    reach = 90 if ground and ground.axis == "z" else 180
    marks = range(-90 if reach == 90 else -150, reach + 1, 30)
    axes.set_thetagrids(marks, [f"{abs(mark)}°" for mark in marks])
    axes.set_thetalim(np.radians(-reach), np.radians(reach))
    axes.set_rlabel_position(-15)


def _draw_surface(solution: Solution, grid: Pattern, figure: SubFigure) -> None:
    axes: Axes3D = figure.add_subplot(**VIEW)
    level, theta, phi = (
        values.reshape(shape(grid))
        for values in (levels(solution, grid), np.radians(grid.theta), np.radians(grid.phi))
    )
    scale = ScalarMappable(Normalize(level.max() - _SURFACE_SPAN_DB, level.max()), "turbo")
    radius = (1 + (level - level.max()) / _SURFACE_SPAN_DB).clip(0)
    across = radius * np.sin(theta)
    points = np.array([across * np.cos(phi), across * np.sin(phi), radius * np.cos(theta)])
    axes.plot_surface(
        *points,
        facecolors=scale.to_rgba(level),
        rcount=_MOST_FACETS,
        ccount=_MOST_FACETS,
        lightsource=LightSource(135, 50),
        linewidth=0.3,
        rasterized=True,
    )
    _draw_arrows(axes, points.reshape(3, -1))
    what = "Cross section" if solution.scattering else "Gain"
    axes.set_title(f"{what} at {caption(solution)}")
    figure.colorbar(
        scale, ax=axes, **BAR, format=f"{{x:g}} {unit(solution)}", ticks=MultipleLocator(10)
    )


def _draw_arrows(axes: Axes3D, points: Floats) -> None:
    """The three axes, from where they leave the surface, in place of a box."""
    low, high = points.min(axis=1), points.max(axis=1) + 0.3
    directions = points / np.linalg.norm(points, axis=0).clip(1e-9)
    for at, (name, way) in enumerate(zip("xyz", np.eye(3), strict=True)):
        start = points[at, directions[at].argmax()] * (directions[at].max() > 0.99)
        pen = {"color": "0.2", "zorder": 0 if name == "y" else 3}  # y points away from the eye
        end = high[at] if name != "y" else 1.5 * high.max()
        axes.plot(*np.outer(way, [start, end]), linewidth=0.8, **pen)
        axes.text(*way * (end + 0.08), name, ha="center", va="center", **pen)
        axes.set(**{f"{name}lim": (low[at], high[at])})
    axes.set_box_aspect(high - low, zoom=1.15)
    axes.set_axis_off()
