"""What the engine finds, as frozen dataclasses of NumPy arrays.

Units are SI, angles are in degrees, phasors are peak values with the time factor exp(+jωt), and
segments are numbered from 1 as in the report.
"""

from eemmom.results.circuit import Feeds, Isolation, LoadLoss, Terminals
from eemmom.results.fields import FieldMap, Pattern, SurfaceField
from eemmom.results.solution import Peak, Power, Scattering, Segments, Solution

__all__ = [
    "Feeds",
    "FieldMap",
    "Isolation",
    "LoadLoss",
    "Pattern",
    "Peak",
    "Power",
    "Scattering",
    "Segments",
    "Solution",
    "SurfaceField",
    "Terminals",
]
