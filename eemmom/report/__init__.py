"""Results as text, data and pictures, and the comparison of two reports.

The modules `text`, `json`, `csv`, `touchstone` and `plot` each have a `render` that takes each
model of a deck as `Solved`. This one only names their choices, and imports nothing.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from eemmom.model import Model
    from eemmom.results import Segments, Solution

Solved: TypeAlias = tuple["Model", "Segments", Iterable["Solution"]]

TABLES = (
    "feeds",
    "currents",
    "pattern",
    "peak",
    "near",
    "surface",
    "rcs",
    "power",
    "loads",
    "ports",
    "isolation",
    "smatrix",
    "segments",
)
PLOTS = ("geometry", "cuts", "pattern", "impedance", "vswr", "smith", "rcs", "near")
IMAGE_FORMATS = ("png", "svg", "pdf")
TOLERANCE = 1e-4  # of a comparison, unless another is given
