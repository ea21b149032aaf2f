"""The last guard against printing NaN or infinity."""

import numpy as np

from eemmom.arrays import Array
from eemmom.errors import InputError


def require_finite(values: Array | list[float]) -> None:
    """Refuse results that have overflowed."""
    if not np.isfinite(values).all():
        raise InputError("a result is out of range: check the deck for extreme sizes or values")
