"""The tables that gather many solutions: over the angles of plane waves, or over frequency."""

from collections.abc import Iterator

import numpy as np

from eemmom.arrays import Array, Complexes, Floats
from eemmom.model import PlaneWaves, Run
from eemmom.report.text import layouts
from eemmom.report.text.circuit import wave_type
from eemmom.report.text.figures import printed_areas, with_decibels
from eemmom.report.text.structure import select
from eemmom.report.text.values import ROUND_OFF, parts, polar, quiet
from eemmom.results import Segments, Solution
from eemmom.results.ratios import decibels, ratio

_RECEIVING = """

                        -------- RECEIVING PATTERN PARAMETERS --------
                                 ETA: {:z7.2f} DEGREES
                                 TYPE: {}
                                 AXIAL RATIO: {:6.3f}

"""
_NORMALISED = """

                     ---- NORMALIZED RECEIVING PATTERN ----
                      NORMALIZATION FACTOR: {:11.4E}
                      ETA: {:z7.2f} DEGREES
                      TYPE: {}
                      AXIAL RATIO: {:6.3f}
                      SEGMENT No: {}

"""
_MONOSTATIC = """

                               ---------- MONOSTATIC SCATTERING ----------

"""
_SUMMARY = """

                               ---------- SWEEP SUMMARY ----------

"""


class Incidences:
    """What the plane waves of one frequency scatter, and the currents that they induce."""

    def __init__(self, run: Run, segments: Segments) -> None:
        self._run = run
        span = run.listing.receiving != "no" and run.listing.currents
        self._listed = select(segments, span) if span else np.arange(0)
        self._rows: list[tuple[float, ...]] = []
        self._currents: list[Complexes] = []
        self._largest = 0.0

    def add(self, solution: Solution) -> None:
        """Keep what the tables need of `solution`."""
        if wave := solution.scattering:
            self._rows.append((wave.theta, wave.phi, *printed_areas(wave)))
            self._currents.append(solution.currents[self._listed])
            self._largest = max(self._largest, np.abs(solution.currents).max())

    def sections(self) -> Iterator[str]:
        """The receiving patterns and the monostatic table."""
        if not isinstance(waves := self._run.incident, PlaneWaves):
            return
        theta, phi, *areas = np.array(self._rows).T
        if len(self._listed):
            yield from self._receiving(waves, theta, phi)
        if len(theta) > 1:
            yield _MONOSTATIC
            yield from layouts.MONOSTATIC.text(theta, phi, *with_decibels(*areas))

    def _receiving(self, waves: PlaneWaves, theta: Floats, phi: Floats) -> Iterator[str]:
        wanted, numbers = self._run.listing.receiving, self._listed + 1
        ellipse = waves.tilt, wave_type(waves), abs(waves.axial_ratio)
        currents = quiet(np.array(self._currents), ROUND_OFF * self._largest)
        if wanted != "normalised":
            angles = theta.repeat(len(numbers)), phi.repeat(len(numbers))
            yield _RECEIVING.format(*ellipse)
            yield from layouts.RECEIVING.text(
                *angles, *polar(currents.ravel()), np.tile(numbers, len(theta))
            )
        if wanted != "pattern":
            for number, amperes in zip(numbers, np.abs(currents.T), strict=True):
                share = ratio(amperes, amperes.max())
                yield _NORMALISED.format(amperes.max(), *ellipse, number)
                yield from layouts.NORMALISED_RECEIVING.text(theta, phi, decibels(share**2), share)


class Summary:
    """The table that ends a sweep: a row for each frequency and feed, or each plane wave."""

    def __init__(self) -> None:
        self._table = layouts.ELEMENT_SUMMARY
        self._numbers = bytearray()  # the rows as doubles, which is the least memory

    def add(self, solution: Solution) -> None:
        """Keep the rows of `solution`."""
        feeds, efficiency = solution.feeds, 100 * solution.power.radiation_efficiency
        columns: list[Array | float] = [solution.frequency / 1e6]
        if wave := solution.scattering:
            self._table = layouts.WAVE_SUMMARY
            columns += [wave.theta, wave.phi, *with_decibels(*printed_areas(wave))]
        elif len(feeds.segments):
            self._table = layouts.FEED_SUMMARY
            columns += [solution.segments.tag[feeds.segments - 1], feeds.segments]
            columns += [*parts(feeds.impedance), feeds.return_loss_db, feeds.vswr, efficiency]
            if peak := solution.peak:
                self._table = layouts.GAIN_SUMMARY
                columns += [peak.realised_gain_db if solution.run.mismatch_loss else peak.gain_db]
        else:
            columns += [solution.power.supplied, efficiency]
        rows = np.empty((len(feeds.segments) or 1, len(columns)))
        for at, column in enumerate(columns):
            rows[:, at] = column
        self._numbers += rows.tobytes()

    def section(self) -> Iterator[str]:
        """The table."""
        rows = np.frombuffer(self._numbers).reshape(-1, len(self._table.columns))
        yield _SUMMARY
        yield from self._table.text(*rows.T)
