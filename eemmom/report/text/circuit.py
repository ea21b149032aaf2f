"""nec2c's sections on sources, currents and power."""

from collections.abc import Iterator

import numpy as np

from eemmom.model import CurrentElement, PlaneWaves
from eemmom.report.text import layouts
from eemmom.report.text.structure import select
from eemmom.report.text.values import ROUND_OFF, fill, parts, polar, quiet
from eemmom.results import Power, Solution, Terminals
from eemmom.results.ratios import decibels

_EXCITATION = """

                             ---------- EXCITATION ----------
"""
_PLANE_WAVE = (
    "  PLANE WAVE - THETA: {:z7.2f} deg, PHI: {:z7.2f} deg, ETA= {:z6.2f} DEG,"
    " TYPE - {:6}  AXIAL RATIO: {:6.3f}\n"
)
_CURRENT_ELEMENT = """\
                                      CURRENT SOURCE
                     -- POSITION (METERS) --       ORIENTATION (DEG)
                     X          Y          Z       ALPHA        BETA   DIPOLE MOMENT
               {:z10.5f} {:z10.5f} {:z10.5f} {:z8.2f} {:z11.2f} {:z11.3f}
"""
_NETWORK_PORTS = """

                          --------- STRUCTURE EXCITATION DATA AT NETWORK CONNECTION POINTS --------
"""
_FEEDS = """

                        --------- ANTENNA INPUT PARAMETERS ---------
"""
_CURRENTS = """

                           -------- CURRENTS AND LOCATION --------
                                  DISTANCES IN WAVELENGTHS

"""
_CHARGES = """

                                  ------ CHARGE DENSITIES ------
                                     DISTANCES IN WAVELENGTHS

"""
_BUDGET = """

                               ---------- POWER BUDGET ---------
                               INPUT POWER   = {:z11.4E} Watts
                               RADIATED POWER= {:z11.4E} Watts
                               STRUCTURE LOSS= {:z11.4E} Watts
                               NETWORK LOSS  = {:z11.4E} Watts
                               EFFICIENCY    = {:z7.2f} Percent
"""
_GROUND_LOSS = "                               GROUND LOSS   = {:z11.4E} Watts of those radiated\n"
_ISOLATION = """

                        ----------- ISOLATION DATA -----------

"""


def wave_type(waves: PlaneWaves) -> str:
    """nec2c's word for the waves' sense of rotation."""
    return "RIGHT" if waves.axial_ratio > 0 else "LEFT" if waves.axial_ratio else "LINEAR"


def printed_power(watts: float, power: Power) -> float:
    """A share of the supplied power, or 0 if it is only round-off."""
    return 0.0 if abs(watts) <= ROUND_OFF * abs(power.supplied) else watts


def excitation(solution: Solution) -> Iterator[str]:
    """The incident field, if there is one."""
    incident, wave = solution.run.incident, solution.scattering
    if isinstance(incident, CurrentElement):
        direction = incident.elevation, incident.azimuth
        yield _EXCITATION + _CURRENT_ELEMENT.format(*incident.position, *direction, incident.moment)
    elif incident and wave:
        ellipse = incident.tilt, wave_type(incident), abs(incident.axial_ratio)
        yield _EXCITATION + _PLANE_WAVE.format(wave.theta, wave.phi, *ellipse)


def network_ports(solution: Solution) -> Iterator[str]:
    """The ports in the order of the networks, and as in nec2c those with a source last."""
    ports, feeds = solution.network_ports, solution.feeds
    if not len(ports.segments):
        return
    order = np.argsort(np.isin(ports.segments, feeds.segments), kind="stable")
    voltage, current = ports.voltage[order], ports.current[order]
    # A port that is shorted, or on a line of symmetry, has no voltage to speak of.
    voltage = quiet(voltage, ROUND_OFF * np.abs(np.append(voltage, feeds.voltage)).max())
    current = quiet(current, ROUND_OFF * np.abs(solution.currents).max() * (voltage == 0))
    ports = Terminals(ports.segments[order], voltage, current)
    exact = np.array([voltage, current, ports.impedance, ports.admittance])
    phasors = quiet(exact, ROUND_OFF * np.abs(exact))
    watts = ports.power * (phasors[2].real != 0)
    tags = solution.segments.tag[ports.segments - 1]
    yield _NETWORK_PORTS
    yield from layouts.NETWORK_PORTS.text(tags, ports.segments, *parts(*phasors), watts)


def input_parameters(solution: Solution) -> Iterator[str]:
    """The feeds. A resistance counts however small it is beside its reactance."""
    feeds = solution.feeds
    if len(feeds.segments):
        voltage = quiet(feeds.voltage, 1e-15 * np.abs(feeds.voltage))  # as cos 90° leaves
        phasors = parts(voltage, feeds.current, feeds.impedance, feeds.admittance)
        tags = solution.segments.tag[feeds.segments - 1]
        yield _FEEDS
        yield from layouts.FEEDS.text(tags, feeds.segments, *phasors, feeds.power)


def currents(solution: Solution) -> Iterator[str]:
    """The currents and the charges on the segments that the run lists."""
    listing, segments = solution.run.listing, solution.segments
    is_receiving = solution.scattering and listing.receiving != "no"
    for title, table, span, phasors in (
        (_CURRENTS, layouts.CURRENTS, not is_receiving and listing.currents, solution.currents),
        (_CHARGES, layouts.CHARGES, listing.charges, solution.charges),
    ):
        if span:
            at = select(segments, span)
            values = quiet(phasors)[at]
            yield title
            yield from table.text(
                at + 1,
                segments.tag[at],
                *(segments.centre[at].T / solution.wavelength),
                segments.length[at] / solution.wavelength,
                *parts(values),
                *polar(values),
            )


def power_budget(solution: Solution) -> Iterator[str]:
    """NEC-2's budget, which counts as radiated all that the loads and networks leave."""
    if not len(solution.feeds.segments):
        return
    power = solution.power
    losses = printed_power(power.structure_loss, power), printed_power(power.network_loss, power)
    left = power.supplied - sum(losses)
    if abs(left) < 1e-13 * abs(power.supplied):  # the difference has lost its digits
        left = power.radiated
    yield fill(_BUDGET, power.supplied, left, *losses, 100 * power.efficiency)
    if power.ground_loss is not None:
        yield fill(_GROUND_LOSS, printed_power(power.ground_loss, power))


def isolation(solution: Solution) -> Iterator[str]:
    """The greatest coupling between pairs of segments."""
    tags = solution.segments.tag
    rows = []
    for pair in solution.isolations:
        names = [(tags[n - 1], np.count_nonzero(tags[:n] == tags[n - 1]), n) for n in pair.segments]
        impedances = parts(pair.load_impedance, pair.input_impedance)
        rows.append((*names[0], *names[1], decibels(pair.coupling), *impedances))
    if rows:
        yield _ISOLATION
        yield from layouts.ISOLATION.text(*zip(*rows, strict=True))
