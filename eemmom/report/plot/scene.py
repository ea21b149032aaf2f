"""Which of a deck's solutions a picture shows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from matplotlib.figure import SubFigure

from eemmom.model import Deck, FarField, Model, PlaneWaves, Run, Steps
from eemmom.results import Solution

Panel = Callable[[SubFigure], None]

_CIRCLE = Steps(0, 1, 361)
_SPHERE = Steps(0, 1, 181), Steps(0, 2, 181)


class Scene(NamedTuple):
    """One structure's solutions, and the frequency at which to show currents and fields."""

    solutions: Sequence[Solution]
    frequency: float

    def nearest(self, having: Callable[[Solution], object]) -> Solution | None:
        """Of the solutions that have something, the last of those nearest in frequency."""
        found = filter(having, reversed(self.solutions))
        return min(found, key=lambda each: abs(each.frequency - self.frequency), default=None)


def middle(runs: Iterable[Run]) -> float:
    """The middle one of the runs' frequencies."""
    frequencies = sorted({frequency for run in runs for frequency in run.frequencies})
    return frequencies[len(frequencies) // 2]


def caption(solution: Solution) -> str:
    """What tells a solution from the others."""
    wave = solution.scattering
    arrival = f"\nwave from θ = {wave.theta:g}°, φ = {wave.phi:g}°" if wave else ""
    return f"{solution.frequency / 1e6:.8g} MHz{arrival}"


def with_sphere(deck: Deck, frequency: float | None = None) -> Deck:
    """The deck with one more run, which has a fine sphere and each of its cuts as a fine circle."""
    return Deck(tuple(_with_sphere(model, frequency) for model in deck.models))


def _with_sphere(model: Model, frequency: float | None) -> Model:
    if not model.runs:
        return model
    wanted = frequency or middle(model.runs)
    choices = ((each, run) for run in model.runs for each in run.frequencies)
    frequency, run = min(choices, key=lambda at: (abs(at[0] - wanted), not at[1].requests))
    far = [request for request in run.requests if isinstance(request, FarField)]
    sphere = replace(far[0], theta=_SPHERE[0], phi=_SPHERE[1]) if far else FarField(*_SPHERE)
    circles = dict.fromkeys(filter(None, map(_circle, far)))
    incident = run.incident
    if isinstance(incident, PlaneWaves):
        theta, phi = Steps(incident.theta.start), Steps(incident.phi.start)
        incident = replace(incident, theta=theta, phi=phi)
    extra = replace(run, frequencies=(frequency,), requests=(sphere, *circles), incident=incident)
    return replace(model, runs=(*model.runs, extra))


def _circle(request: FarField) -> FarField | None:
    theta, phi = request.theta, request.phi
    if theta.size == 1 < phi.size:
        return replace(request, theta=Steps(theta.start), phi=_CIRCLE)
    if phi.size == 1 < theta.size:
        return replace(request, theta=_CIRCLE._replace(start=-180), phi=Steps(phi.start))
    return None
