"""The sections that open each frequency: the frequency, loads, ground and networks."""

from collections.abc import Iterator
from math import pi

import numpy as np

from eemmom.constants import EPSILON0
from eemmom.model import (
    Conductivity,
    FixedImpedance,
    Ground,
    Insulation,
    Line,
    Load,
    Lumped,
    Port,
    Run,
    Span,
    Trap,
    TwoPort,
)
from eemmom.report.text import layouts
from eemmom.report.text.structure import select
from eemmom.report.text.values import fill, parts
from eemmom.results import Segments, Solution

_FREQUENCY = """

                               --------- FREQUENCY --------
                                FREQUENCY : {0:.{2}E} MHz
                                WAVELENGTH: {1:.4E} Mtr
"""
_FAST_SWEEP = f"""
                        {layouts.FAST_SWEEP}
"""
_LOADING = """

                          ------ STRUCTURE IMPEDANCE LOADING ------
"""
_LOADS = """\
  LOCATION        RESISTANCE  INDUCTANCE  CAPACITANCE     IMPEDANCE (OHMS)   CONDUCTIVITY  CIRCUIT
  ITAG FROM THRU     OHMS       HENRYS      FARADS       REAL     IMAGINARY   MHOS/METER      TYPE
"""
_NO_LOADS = "                                 THIS STRUCTURE IS NOT LOADED\n"
_LOADED_TWICE = "  NOTE, SOME OF THE ABOVE SEGMENTS HAVE BEEN LOADED TWICE - IMPEDANCES ADDED\n"
_ENVIRONMENT = """

                            -------- ANTENNA ENVIRONMENT --------
"""
_GROUNDS = {
    "perfect": "PERFECT GROUND",
    "fresnel": "FINITE GROUND - REFLECTION COEFFICIENT APPROXIMATION",
    "sommerfeld": "FINITE GROUND - SOMMERFELD SOLUTION",
    "mininec": "FINITE GROUND - CURRENTS SOLVED OVER A PERFECT CONDUCTOR",
}
_NETWORKS = """

                                            ---------- NETWORK DATA ----------
"""


class Setting:
    """A run's opening sections. What all its frequencies share is formatted once."""

    def __init__(self, run: Run, segments: Segments) -> None:
        self._run = run
        self._segments = segments
        self._decimals = _telling_decimals(run.frequencies)
        self._loads = self._networks = ""

    def sections(self, solution: Solution) -> Iterator[str]:
        """The sections at the frequency of `solution`."""
        if not self._loads:
            self._loads = "".join(_loading(solution))
            self._networks = "".join(self._network_data(solution.line_lengths))
        yield _FREQUENCY.format(solution.frequency / 1e6, solution.wavelength, self._decimals)
        if solution.interpolated:
            yield _FAST_SWEEP
        yield self._loads + _ENVIRONMENT
        for line in _environment(self._run.ground, solution.frequency):
            yield f"{'':28}{line}\n"
        yield self._networks

    def _network_data(self, lengths: tuple[float, ...]) -> Iterator[str]:
        networks = self._run.networks
        if networks:
            yield _NETWORKS
        lines = [
            (*self._ports(line), line.impedance, length, *parts(*line.shunts), line.crossed)
            for line, length in zip(networks, lengths, strict=True)
            if isinstance(line, Line)
        ]
        two_ports = [
            (*self._ports(network), *parts(network.y11, network.y12, network.y22))
            for network in networks
            if isinstance(network, TwoPort)
        ]
        for table, rows in (layouts.LINES, lines), (layouts.TWO_PORTS, two_ports):
            if rows:
                yield from table.text(*zip(*rows, strict=True))

    def _ports(self, network: Line | TwoPort) -> tuple[int, ...]:
        return *self._port(network.ports[0]), *self._port(network.ports[1])

    def _port(self, port: Port) -> tuple[int, int]:
        """The port's tag and its segment's own number."""
        at = select(self._segments, Span(port.tag, port.segment, port.segment))[0]
        return self._segments.tag[at], at + 1


def _telling_decimals(frequencies: tuple[float, ...]) -> int:
    """nec2c's four decimals, or as many more as it takes to tell the frequencies apart."""
    distinct = set(frequencies)
    for decimals in range(4, 16):
        if len({f"{frequency:.{decimals}E}" for frequency in distinct}) == len(distinct):
            break
    return decimals


def _loading(solution: Solution) -> Iterator[str]:
    yield _LOADING + (_LOADS if solution.run.loads else _NO_LOADS)
    yield from map(_load, solution.run.loads)
    loaded = [load.segments for load in solution.loads]
    if loaded and np.bincount(np.concatenate(loaded)).max(initial=0) > 1:
        yield _LOADED_TWICE


def _load(load: Load) -> str:
    """One row. As in nec2c, a value that is absent leaves its column blank."""
    tag, first, last = load.span
    place = f" {tag or '':5} {first:4} {last or '':4}"
    if (first, last) == (1, None):
        place = f" {tag:5}{'':10}" if tag else f"  ALL{'':10}"
    values = [0.0] * 6
    match load.element:
        case Lumped(resistance, inductance, capacitance, parallel, per_metre):
            values[:3] = resistance, inductance, capacitance
            kind = "PARALLEL" if parallel else " SERIES"
            kind = f"{kind.strip()} (PER METER)" if per_metre else kind
        case FixedImpedance(ohms):
            values[3:5], kind = (ohms.real, ohms.imag), "FIXED IMPEDANCE"
        case Conductivity(siemens, permeability):
            values[5] = siemens
            kind = "  WIRE" if permeability == 1 else f"  WIRE, PERMEABILITY: {permeability:.4E}"
        case Trap(quality, inductance, capacitance):
            values[1:3], kind = (inductance, capacitance), f"TRAP, Q: {quality:.4E}"
        case Insulation(permittivity, radius):
            kind = f"INSULATION, EPSILON: {permittivity:.4E} RADIUS: {radius:.4E}"
    cells = "".join(f" {value:11.4E}" if value else " " * 12 for value in values)
    return f"{place}{cells}   {kind}\n"


def _environment(ground: Ground | None, frequency: float) -> Iterator[str]:
    if ground is None:
        yield "FREE SPACE"
        return
    if screen := ground.screen:
        yield "RADIAL WIRE GROUND SCREEN"
        yield f"{screen.wires} WIRES"
        yield f"WIRE LENGTH: {screen.radius:8.2f} METERS"
        yield f"WIRE RADIUS: {screen.wire_radius:10.3E} METERS"
        yield "MEDIUM UNDER SCREEN -"
    yield _GROUNDS[ground.kind]
    if ground.axis != "z":
        yield f"IN THE PLANE WHERE {ground.axis.upper()} IS ZERO"
    if ground.soil and ground.kind != "perfect":
        permittivity, given = ground.soil
        per_unit = 2 * pi * frequency * EPSILON0  # the conductivity that makes Im(ε) = -1
        conductivity = given if given >= 0 else -given * per_unit
        yield f"RELATIVE DIELECTRIC CONST: {permittivity:.3f}"
        yield fill("CONDUCTIVITY: {:10.3E} MHOS/METER", conductivity)
        complex_form = "COMPLEX DIELECTRIC CONSTANT: {:11.4E}-{:.4E}j"
        yield fill(complex_form, permittivity, conductivity / per_unit)
