"""Real ground: a weighted perfect image, and a smoother remainder. See docs/ground.md.

k is the wavenumber. The table and its integrals take lengths in radians, which are metres times k.
"""

from eemmom.engine.soil.far import reflected_far, reflections
from eemmom.engine.soil.near import fine_currents, reflected_near
from eemmom.engine.soil.reflection import Reflection

__all__ = ["Reflection", "fine_currents", "reflected_far", "reflected_near", "reflections"]
