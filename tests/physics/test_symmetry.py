"""What must not change a result: reciprocity, images, rigid motions, scale and card order."""

from math import pi

import numpy as np
import pytest
from physics.specimens import (
    BASES,
    SPHERE,
    SURROUNDINGS,
    TREE,
    WAVENUMBER,
    distance,
    field_at,
    impedance,
    solve,
    solve_changed,
    units,
)

from eemmom.constants import ETA0
from eemmom.model import FarField, Ground, PlaneWaves, Steps

FEED = "EX 0 1 2 0 1 0"
FED_TREE = f"{TREE}; GE 0; {FEED}"
MIRRORED_TREE = f"{TREE}; GX 10 001; GE 0"
SKY = "RP 0 7 8 1000 0 0 15 45"


def far_field(solution):
    return np.array([solution.patterns[0].e_theta, solution.patterns[0].e_phi])


def gap_current(cards, tag, segment, basis):
    """The current in a segment, as a load too small to matter feels it."""
    solution = solve(f"{cards}; NT {tag} {segment} {tag} {segment} 1e9 0 0 0 0 0", basis=basis)
    return solution.network_ports.current[0]


@BASES
@SURROUNDINGS
def test_swapping_source_and_meter_gives_the_same_current(basis, ground):
    there = gap_current(f"{TREE}; {ground}; EX 0 2 3 0 1 0", 4, 5, basis)
    back = gap_current(f"{TREE}; {ground}; EX 0 4 5 0 1 0", 2, 3, basis)
    assert there == pytest.approx(back, rel=1e-8)


@BASES
@SURROUNDINGS
@pytest.mark.parametrize("part", [0, 1])
def test_an_antenna_receives_as_it_transmits(basis, ground, part):
    sent = far_field(solve(f"{TREE}; {ground}; {FEED}; RP 0 1 1 1000 50 70", basis=basis))[part, 0]
    received = gap_current(f"{TREE}; {ground}; EX 1 1 1 0 50 70 {90 * part}", 1, 2, basis)
    assert received == pytest.approx(sent * 4j * pi / (WAVENUMBER * ETA0), rel=1e-8)


@BASES
@SURROUNDINGS
def test_swapping_the_two_ends_of_a_bistatic_radar_changes_nothing(basis, ground):
    there = solve(f"{TREE}; {ground}; EX 1 1 1 0 50 70 0; RP 0 1 1 1000 20 200", basis=basis)
    back = solve(f"{TREE}; {ground}; EX 1 1 1 0 20 200 90; RP 0 1 1 1000 50 70", basis=basis)
    assert far_field(there)[1] == pytest.approx(far_field(back)[0], rel=1e-8)


@BASES
def test_a_ground_equals_its_image_for_a_feed(basis):
    grounded, doubled = f"{TREE}; GE 1; GN 1; {FEED}", f"{MIRRORED_TREE}; {FEED}; EX 0 11 2 0 -1 0"
    half, whole = (solve(f"{cards}; {SKY}", basis=basis) for cards in (grounded, doubled))
    assert distance(half.currents, whole.currents[:27]) < 1e-7
    assert distance(far_field(half), far_field(whole)) < 1e-7
    assert half.power.radiated == pytest.approx(whole.power.radiated / 2, rel=1e-7)
    points = [(0.1, 0.2, 0.3), (0.004, 0, 0.002), (0.3, 0, 0)]
    for field in "EH":
        expected = field_at(doubled, field, points, basis)
        assert distance(field_at(grounded, field, points, basis), expected) < 1e-7


@BASES
@pytest.mark.parametrize(("tilt", "ratio"), [(0, 0), (90, 0), (25, 0.6)])
def test_a_ground_equals_its_image_for_a_plane_wave(basis, tilt, ratio):
    def lit(cards, wave):
        return solve_changed(f"{cards}; EX 1 1 1 0 0 0 0; {SKY}", basis, incident=wave)

    wave = PlaneWaves(Steps(50), Steps(70), tilt, ratio)
    image = PlaneWaves(Steps(130), Steps(70), -tilt, -ratio)
    half = lit(f"{TREE}; GE 1; GN 1", wave)
    direct, reflected = lit(MIRRORED_TREE, wave), lit(MIRRORED_TREE, image)
    assert distance(half.currents, (direct.currents + reflected.currents)[:27]) < 1e-7
    assert distance(far_field(half), far_field(direct) + far_field(reflected)) < 1e-7


@pytest.mark.parametrize(
    ("axis", "turn", "theta", "phi"), [("x", "0 90 0", 50, 0), ("y", "-90 0 0", 50, 90)]
)
def test_a_ground_may_be_normal_to_any_axis(axis, turn, theta, phi):
    """The wave comes in 40° from the normal, and the plane of incidence turns with the wire."""
    wire = "GW 1 9 -.1 -.15 .1 .2 .1 .3 .001"
    level = solve(f"{wire}; GE 1; GN 1; EX 1 1 1 0 40 {phi + 180} 30").scattering
    turned = solve_changed(
        f"{wire}; GM 0 0 {turn}; GE 0; EX 1 1 1 0 {theta} {phi} 30", ground=Ground(axis=axis)
    )
    assert turned.scattering[2:] == pytest.approx(level[2:], rel=1e-7)


@BASES
def test_turning_and_moving_a_structure_turns_its_pattern(basis):
    before = solve(f"{FED_TREE}; RP 0 1 1 1000 30 0", basis=basis)
    x, y, z = units(30 + 40, 0)[0]  # after 40° about y, and then 25° about z
    request = FarField(Steps(np.degrees(np.arccos(z))), Steps(np.degrees(np.arctan2(y, x)) + 25))
    cards = f"{TREE}; GM 0 0 0 40 25 300 -200 100; GE 0; {FEED}"
    after = solve_changed(cards, basis, requests=(request,))
    assert distance(after.currents, before.currents) < 1e-7
    assert after.patterns[0].gain == pytest.approx(before.patterns[0].gain, rel=1e-7)
    assert after.power.radiated == pytest.approx(before.power.radiated, rel=1e-7)


@BASES
@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_scaling_the_structure_with_the_wavelength_changes_nothing(basis, scale):
    before = solve(f"{FED_TREE}; {SPHERE}", basis=basis)
    cards = f"{TREE}; GS 0 0 {scale}; GE 0; {FEED}; FR 0 1 0 0 {299.8 / scale}; {SPHERE}"
    after = solve(cards, basis=basis)
    assert distance(after.currents, before.currents) < 1e-7
    assert distance(far_field(after), far_field(before)) < 1e-7


@BASES
@SURROUNDINGS
def test_reversing_wires_changes_only_the_sign_of_their_currents(basis, ground):
    reversed_tree = TREE.replace("0 0 0 .02 .03 .2", ".02 .03 .2 0 0 0").replace(
        ".02 .03 .2 -.05 .16 .3", "-.05 .16 .3 .02 .03 .2"
    )
    before = solve(f"{TREE}; {ground}; EX 0 2 3 0 1 0; {SKY}", basis=basis)
    after = solve(f"{reversed_tree}; {ground}; EX 0 2 3 0 1 0; {SKY}", basis=basis)
    first, second, third, fourth = np.split(after.currents, [7, 13, 18])
    assert distance(np.r_[-first[::-1], second, -third[::-1], fourth], before.currents) < 1e-7
    assert distance(far_field(after), far_field(before)) < 1e-7


@BASES
def test_the_order_of_cards_changes_nothing(basis):
    loads = ["LD 4 2 3 3 20 30", "LD 5 4 0 0 1e5"]
    forward = f"{TREE}; GE 0; {';'.join(loads)}; {FEED}"
    backward = f"{';'.join(TREE.split(';')[::-1])}; GE 0; {FEED}; {';'.join(loads[::-1])}"
    assert impedance(backward, basis=basis) == pytest.approx(
        impedance(forward, basis=basis), rel=1e-7
    )


@BASES
def test_a_wire_cut_into_two_cards_is_the_same_wire(basis):
    whole = "GW 1 12 0 0 -.24 0 0 .24 .001"
    parts = "GW 1 4 0 0 -.24 0 0 -.08 .001; GW 1 8 0 0 -.08 0 0 .24 .001"
    found = [impedance(f"{wires}; GE 0; EX 0 1 5 0 1 0", basis=basis) for wires in (whole, parts)]
    assert found[0] == pytest.approx(found[1], rel=1e-8)
