"""Physical constants in SI units."""

from math import pi

LIGHT_SPEED = 299_792_458.0
MU0 = 4e-7 * pi
ETA0 = MU0 * LIGHT_SPEED
EPSILON0 = 1 / (ETA0 * LIGHT_SPEED)
ISOTROPIC = 2 * pi / ETA0  # times |r·E|² gives the watts of an isotropic source as strong
