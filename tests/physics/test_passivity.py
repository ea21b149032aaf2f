"""Any passive model takes power, and its port matrix is symmetric."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from physics.specimens import solve

LOADS = ["0 {} 50 1e-8 1e-11", "1 {} 900 1e-7 1e-12", "4 {} 0 -300", "5 {} 1e5", "7 {} 3 .004"]


@st.composite
def models(draw):
    """Cards for a bent wire with a branch, with up to three feeds, loads and lines."""
    sideways = st.floats(-0.15, 0.15)
    points = [(0.0, 0.0, 0.0)]
    for _ in range(draw(st.integers(1, 3))):
        points.append((draw(sideways), draw(sideways), points[-1][2] + draw(st.floats(0.1, 0.2))))
    ends = [*pairwise(points), (points[1], (0.3, 0.1, points[1][2]))]
    cards = [
        "GW {} 6 {} {} {} {} {} {} {}".format(tag, *start, *end, draw(st.floats(1e-5, 3e-3)))
        for tag, (start, end) in enumerate(ends, 1)
    ]
    cards.append(draw(st.sampled_from(["GE 0", "GE 1; GN 1"])))
    segments = st.integers(1, 6 * len(ends))
    for load in draw(st.lists(st.sampled_from(LOADS), max_size=3)):
        cards.append("LD " + load.format(f"0 {draw(segments)} 0"))
    for a, b in draw(st.lists(st.lists(segments, min_size=2, max_size=2, unique=True), max_size=2)):
        ohms, metres = draw(st.sampled_from([50, -300])), draw(st.floats(0.01, 2))
        cards.append(f"TL 0 {a} 0 {b} {ohms} {metres} {draw(st.sampled_from([0, 0.01]))} .002")
    for segment in draw(st.lists(segments, min_size=1, max_size=3, unique=True)):
        cards.append(f"EX 0 0 {segment} 0 {draw(st.floats(0.1, 2))} {draw(st.floats(-2, 2))}")
    return "; ".join([*cards, f"FR 0 1 0 0 {draw(st.floats(3, 350))}"])


@pytest.mark.filterwarnings("ignore::eemmom.ModelWarning")  # random wires may nearly touch
@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(models(), st.sampled_from(["spline", "pulse"]))
def test_a_passive_model_takes_power_and_is_reciprocal(cards, basis):
    solution = solve(cards, basis=basis)
    scattering = solution.feeds.s_matrix
    assert solution.power.supplied >= 0
    assert solution.power.loss >= -1e-9 * solution.available_power
    assert np.abs(scattering - scattering.T).max() < 1e-9
    assert np.linalg.norm(scattering, 2) <= 1 + 1e-9
    assert abs(solution.power.residual) < 0.02


@pytest.mark.filterwarnings("ignore:.*power balance")
@pytest.mark.parametrize("megahertz", [200, 280])
def test_a_dipole_in_a_cage_of_thick_wires_takes_the_little_power_that_leaks_out(megahertz):
    """Conservation of energy, where the leak is under a hundredth of the bare dipole's power."""
    cage = "GB 1 8 8 8 -.35 .35 -.35 .35 -.35 .35"
    dipole = "GW 2 5 0 0 -.1 0 0 .1 .002"
    power = solve(f"{dipole}; {cage}; GE 0; EX 0 2 3 0 1; FR 0 1 0 0 {megahertz}").power
    assert power.supplied == pytest.approx(power.radiated, rel=0.1)
