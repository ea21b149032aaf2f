"""How single numbers and phasors are made ready to print."""

from typing import Any

import numpy as np

from eemmom.arrays import Array, Complexes, Floats
from eemmom.report.finite import require_finite

ROUND_OFF = 1e-9  # of the largest value of the same kind


def quiet(values: Array, floor: Array | float | None = None) -> Array:
    """`values` with real and imaginary parts up to `floor` made zero. By default, the round-off."""
    if floor is None:
        floor = ROUND_OFF * np.abs(values).max(initial=0)
        require_finite([floor])
    kept = np.array(values)
    for part in (kept.real, kept.imag) if kept.dtype.kind == "c" else (kept,):
        part[np.abs(part) <= floor] = 0.0
    return kept


def phase(values: Complexes) -> Floats:
    """Degrees in (-180, 180]. Round-off does not tip 180 over to -180."""
    degrees: Floats = np.arctan2(values.imag, values.real + 0.0) * (180 / np.pi)
    degrees[degrees < -179.9999] = 180.0
    return degrees


def polar(values: Complexes) -> tuple[Floats, Floats]:
    """The magnitude and the phase."""
    return np.abs(values), phase(values)


def parts(*phasors: Complexes | complex) -> list[Any]:
    """The real and the imaginary part of each."""
    return [part for values in phasors for part in (values.real, values.imag)]


def fill(template: str, *values: float) -> str:
    """`template.format(*values)` for numbers, which must be finite."""
    require_finite(values)
    return template.format(*values)
