"""The last guard against printing NaN or infinity."""

from collections.abc import Sequence
from math import isfinite

import numpy as np

from eemmom.arrays import Array
from eemmom.errors import InputError


def require_finite(values: Array | Sequence[float]) -> None:
    """Refuse results that have overflowed."""
    is_array = isinstance(values, np.ndarray)
    if not (np.isfinite(values).all() if is_array else all(map(isfinite, values))):
        raise InputError("a result is out of range: check the deck for extreme sizes or values")
