"""Structures that several tests use, and short ways to solve them."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from support import solve_text

import eemmom
from eemmom.constants import LIGHT_SPEED
from eemmom.model import NearField, Steps

BASES = pytest.mark.parametrize("basis", ["spline", "pulse"])

WAVELENGTH = LIGHT_SPEED / 299.8e6  # at the default frequency
WAVENUMBER = 2 * pi / WAVELENGTH

DIPOLE = "GW 1 21 0 0 -.24 0 0 .24 .001"
FED_DIPOLE = f"{DIPOLE}; GE 0; EX 0 1 11 0 1 0"
# No symmetry, three radii, a junction of three wires and a wire apart. Tag 1 stands on z = 0.
TREE = (
    "GW 1 7 0 0 0 .02 .03 .2 .001; GW 2 6 .02 .03 .2 .2 .05 .27 .002;"
    "GW 3 5 .02 .03 .2 -.05 .16 .3 .0005; GW 4 9 -.2 -.1 .1 .1 -.15 .35 .001"
)
SURROUNDINGS = pytest.mark.parametrize("ground", ["GE 0", "GE 1; GN 1"], ids=["free", "ground"])
SPHERE = "RP 0 19 24 1000 0 0 10 15"


def deck(cards):
    """The text of a deck whose cards are parted by semicolons."""
    return "".join(f"{card.strip()}\n" for card in ["CE", *cards.split(";"), "EN"])


def solve_all(cards, **options):
    return solve_text(deck(cards), **options)


def solve(cards, **options):
    (solution,) = solve_all(cards, **options)
    return solution


def impedance(cards, **options):
    return complex(solve(cards, **options).feeds.impedance[0])


def solve_changed(cards, basis="spline", **changes):
    """Solve with some fields of the deck's one run replaced."""
    (model,) = eemmom.parse(deck(cards)).models
    (run,) = model.runs
    (solution,) = eemmom.stream(replace(model, runs=(replace(run, **changes),)), basis=basis)
    return solution


def field_at(cards, field, points, basis="spline", total=False):
    """(P, 3) E or H at these points."""
    requests = [NearField(field, tuple(map(Steps, point)), total=total) for point in points]
    maps = solve_changed(cards, basis, requests=tuple(requests)).near_fields
    return np.vstack([each.field for each in maps])


def units(theta, phi):
    """r̂, θ̂ and φ̂ at angles in degrees."""
    (st, sp), (ct, cp) = np.sin(np.radians([theta, phi])), np.cos(np.radians([theta, phi]))
    return np.array([[st * cp, st * sp, ct], [ct * cp, ct * sp, -st], [-sp, cp, 0]])


def polar(magnitude, degrees):
    return magnitude * np.exp(1j * np.radians(degrees))


def distance(found, expected):
    """The largest difference, as a share of the largest expected value."""
    return np.abs(np.subtract(found, expected)).max() / np.abs(expected).max()
