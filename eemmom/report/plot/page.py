"""Gathers the panels and lays them out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from io import BytesIO
from math import ceil
from textwrap import shorten

from matplotlib import style
from matplotlib.figure import Figure

from eemmom.errors import InputError, note
from eemmom.model import Model
from eemmom.report import Solved, needs
from eemmom.report.plot import feeds, geometry, near, patterns, scattering
from eemmom.report.plot.scene import Panel, Scene, middle

_KINDS: Mapping[str, Callable[[Scene], Iterable[Panel]]] = {
    "geometry": geometry.panels,
    "cuts": patterns.cut_panels,
    "pattern": patterns.surface_panels,
    "impedance": feeds.impedance_panels,
    "vswr": feeds.vswr_panels,
    "smith": feeds.smith_panels,
    "rcs": scattering.panels,
    "near": near.panels,
}
_OVER_FREQUENCY = "impedance", "vswr", "smith"
_MOST_PANELS = 24
_PANEL_INCHES = 4.3, 4.1
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.87",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 120,
    "svg.hashsalt": "eemmom",  # so that one deck always gives the same bytes
}
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_LAST_LETTER = "\u04ff"  # matplotlib's font has Latin, Greek and Cyrillic, but no Japanese


def render(
    results: Sequence[Solved],
    kinds: Sequence[str],
    image_format: str,
    frequency: float | None = None,
) -> bytes:
    """A picture of these kinds of plot, or of all that apply if none is named."""
    for kind in kinds:
        needs.require("plot", kind, results)
    scenes = [Scene(list(found), frequency or middle(model.runs)) for model, _, found in results]
    panels = _panels(scenes, kinds)
    if len(panels) > _MOST_PANELS:
        note(f"the picture has the first {_MOST_PANELS} of {len(panels)} panels; --kind picks some")
    with style.context(["default", _STYLE]):
        picture = BytesIO()
        figure = _figure(panels[:_MOST_PANELS], _title(results[0][0]))
        figure.savefig(picture, format=image_format, metadata=_NO_DATE.get(image_format))
    return picture.getvalue()


def _panels(scenes: Sequence[Scene], kinds: Sequence[str]) -> list[Panel]:
    found = [
        (kind, panel)
        for scene in scenes
        for kind in dict.fromkeys(kinds or _default_kinds(scene))
        for panel in _KINDS[kind](scene)
    ]
    for kind in kinds:
        if all(kind != drawn for drawn, _ in found):
            raise InputError(f"the plot {kind} would be empty: there is no field to draw")
    return [panel for _, panel in found]


def _default_kinds(scene: Scene) -> list[str]:
    is_sweep = len(feeds.sweep(scene)) > 1
    return [kind for kind in _KINDS if is_sweep or kind not in _OVER_FREQUENCY]


def _figure(panels: Sequence[Panel], title: str) -> Figure:
    rows = 2 if len(panels) == 4 else ceil(len(panels) / 4)
    columns = ceil(len(panels) / rows)
    width, height = _PANEL_INCHES
    figure = Figure((columns * width, rows * height + 0.3))
    figure.suptitle(shorten(title, 45 * columns, placeholder=" …"), size=12, parse_math=False)
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    grid = figure.add_gridspec(rows, columns)
    for at, panel in enumerate(panels):
        panel(figure.add_subfigure(grid[at]))
    return figure


def _title(model: Model) -> str:
    """The first comment that has words, if the font can show them."""
    title = next((text for text in model.comments if any(map(str.isalpha, text))), "")
    if max(filter(str.isalpha, title), default="") > _LAST_LETTER:
        return ""
    return "".join(c if c.isprintable() and c <= _LAST_LETTER else " " for c in title)
