"""What a run must satisfy, whether a deck or a program made it. The engine trusts these checks.

Geometry is checked as it is meshed.
"""

import cmath
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from eemmom import limits
from eemmom.errors import InputError, Origin
from eemmom.model import (
    Conductivity,
    Coupling,
    CurrentElement,
    CurrentSource,
    FarField,
    Ground,
    GroundWave,
    Insulation,
    Line,
    Load,
    Lumped,
    Model,
    NearField,
    PlaneWaves,
    Port,
    Run,
    Soil,
    Steps,
    Trap,
    TwoPort,
    VoltageSource,
)
from eemmom.model.item import Item

_MEMBERS: dict[str, tuple[type, ...]] = {
    "sources": (VoltageSource, CurrentSource),
    "requests": (FarField, GroundWave, NearField, Coupling),
    "loads": (Load,),
    "networks": (Line, TwoPort),
}


def checked(model: Model) -> Model:
    """The model, with tuples for any lists and arrays in its runs, or else an `InputError`."""
    origin = model.structure.origin
    _require(model.basis in ("spline", "pulse"), "the basis must be spline or pulse", origin)
    _require(len(model.runs) > 0, "there is nothing to solve: the model has no run", origin)
    seen: set[int] = set()  # runs share long tuples, which need checking only once
    runs = tuple(_with_tuples(run) for run in model.runs)
    for run in runs:
        _check_run(run, seen)
    return replace(model, runs=runs)


def _with_tuples(run: Run) -> Run:
    changes: dict[str, Any] = {}
    for name in ("frequencies", *_MEMBERS):
        if not isinstance(value := getattr(run, name), tuple):
            _require(isinstance(value, Iterable), f"a run's {name} must be a sequence", run.origin)
            changes[name] = tuple(map(float, value) if name == "frequencies" else value)
    return replace(run, **changes) if changes else run


def _check_run(run: Run, seen: set[int]) -> None:
    origin = run.origin
    _require(bool(run.sources or run.incident), "no source: add a feed or a plane wave", origin)
    both = run.sources and run.incident
    _require(not both, "a run takes either feeds or an incident field, not both", origin)
    positive = 0 < run.reference_impedance < cmath.inf
    _require(positive, "the reference impedance must be above zero and finite", origin)
    for name in ("frequencies", *_MEMBERS):
        if id(members := getattr(run, name)) not in seen:
            seen.add(id(members))
            if name == "frequencies":
                _check_frequencies(members, origin)
            else:
                _check_items(members, _MEMBERS[name], origin)
    if run.incident is not None:
        _check_items([run.incident], (PlaneWaves, CurrentElement), origin)
    if run.ground is not None:
        _check_items([run.ground], (Ground,), origin)
    if run.sources:
        driven = any(s.volts if isinstance(s, VoltageSource) else s.amperes for s in run.sources)
        _require(driven, "no source: every feed is zero", run.sources[0].origin)


def _check_frequencies(frequencies: tuple[float, ...], origin: Origin | None) -> None:
    _require(len(frequencies) > 0, "the run has no frequency", origin)
    limits.require(len(frequencies), limits.FREQUENCIES, "frequencies", origin)
    for frequency in frequencies:
        if not 0 < frequency < cmath.inf:
            cause = f"a frequency must be above zero and finite, not {frequency / 1e6:g} MHz"
            raise InputError(cause, origin)


def _check_items(items: Iterable[Item], kinds: tuple[type, ...], origin: Origin | None) -> None:
    for item in items:
        if not isinstance(item, kinds):
            expected = " or ".join(kind.__name__ for kind in kinds)
            raise InputError(f"expected a {expected}, not a {type(item).__name__}", origin)
        for name, value in vars(item).items():
            if name != "origin" and not _is_finite(value):
                cause = f"a value is not finite: {type(item).__name__} has the {name} {value}"
                raise InputError(cause, item.origin)
        if fault := _fault(item):
            raise InputError(fault, item.origin)


def _is_finite(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(map(_is_finite, value))
    return value is None or isinstance(value, str | int) or cmath.isfinite(value)  # type: ignore[arg-type]


def _fault(item: Item) -> str | None:
    """What is wrong with an item whose numbers are finite."""
    match item:
        case VoltageSource(port) | CurrentSource(port):
            return _ports_fault([port])
        case Line(impedance=impedance) if impedance <= 0:
            return "a transmission line's impedance must be above zero"
        case Line(length=float() | int() as length) if length < 0:
            return "a transmission line's length cannot be negative"
        case Line(ports) | TwoPort(ports) | Coupling(ports):
            return _ports_fault(ports)
        case PlaneWaves(amplitude=0) | CurrentElement(moment=0):
            return "no source: the incident field is zero"
        case FarField(first, second) | PlaneWaves(first, second) | GroundWave(_, first, second):
            return _steps_fault([first, second])
        case NearField(field, steps):
            return _steps_fault(steps) if field in ("E", "H") else "a near field is E or H"
        case Load():
            return _load_fault(item)
        case Ground():
            return _ground_fault(item)
    return None


def _ports_fault(ports: Iterable[object]) -> str | None:
    if not all(isinstance(port, Port) for port in ports):
        return "a port must be given as Port(tag, segment)"
    return None


def _steps_fault(axes: Iterable[object]) -> str | None:
    for steps in axes:
        if not isinstance(steps, Steps) or steps.size < 1 or steps.size % 1:
            return "a range must be Steps(start, step, size), with a whole size of at least 1"
        if not cmath.isfinite(steps.start + steps.step * steps.size):
            return "a range runs to infinity"
    return None


def _load_fault(load: Load) -> str | None:
    match load.element:
        case Lumped(0, 0, 0, parallel=True):
            return "a parallel load with no R, L or C would cut the wire"
        case Conductivity(conductivity) if conductivity <= 0:
            return "a wire's conductivity must be above zero"
        case Trap(quality, inductance, capacitance) if (
            min(quality, inductance) <= 0 or capacitance < 0
        ):
            return "a trap's Q and inductance must be above zero, and its capacitance not below"
        case Insulation(permittivity, radius) if min(permittivity, radius) <= 0:
            return "an insulation's permittivity and outer radius must be above zero"
    return None


def _ground_fault(ground: Ground) -> str | None:
    if ground.kind not in ("perfect", "fresnel", "sommerfeld", "mininec"):
        return "a ground's kind is perfect, fresnel, sommerfeld or mininec"
    if ground.axis not in ("x", "y", "z"):
        return "a ground's axis is x, y or z"
    if ground.kind == "perfect":
        return None
    if not isinstance(ground.soil, Soil) or ground.axis != "z":
        return f"a {ground.kind} ground needs a Soil, and the axis z"
    if ground.screen and min(ground.screen) <= 0:
        return "a radial screen's wire count, radius and wire radius must be above zero"
    for soil in (ground.soil, *([ground.cliff.soil] if ground.cliff else [])):
        if soil.permittivity < 0 or not any(soil):
            return f"soil cannot have a relative permittivity of {soil.permittivity:g}"
    return None


def _require(condition: bool, cause: str, origin: Origin | None) -> None:
    if not condition:
        raise InputError(cause, origin)
