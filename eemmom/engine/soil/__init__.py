"""Real ground: a weighted perfect image, and a smoother remainder. See docs/ground.md.

Inside this package lengths are in radians, which are metres times the wavenumber.
"""

from eemmom.engine.soil.far import reflected_far, reflections
from eemmom.engine.soil.media import image_factor
from eemmom.engine.soil.near import fine_currents, remainder
from eemmom.engine.soil.reflection import Reflection

__all__ = [
    "Reflection",
    "fine_currents",
    "image_factor",
    "reflected_far",
    "reflections",
    "remainder",
]
