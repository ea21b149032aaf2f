"""Results as one picture of several panels. It needs matplotlib. See docs/plots.md."""

from eemmom.report.plot.page import render
from eemmom.report.plot.scene import with_sphere

__all__ = ["render", "with_sphere"]
