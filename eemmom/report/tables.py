"""Results as named columns, which JSON and CSV share. docs/data.md describes each.

A column is an array with a value for each row, or None where it does not apply.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_args

import numpy as np

from eemmom.arrays import Array, Complexes, Ints
from eemmom.report.finite import require_finite
from eemmom.results import (
    FieldMap,
    LoadLoss,
    Pattern,
    Segments,
    Solution,
    SurfaceField,
    Terminals,
)
from eemmom.results.fields import Component
from eemmom.results.ratios import decibels

Columns = dict[str, Array | None]


def plain(values: Array) -> list[Any]:
    """A column as Python's numbers, which are finite and never -0.0."""
    require_finite(values)
    numbers: list[Any] = (values + 0).tolist()
    return numbers


def segments(segments: Segments) -> Columns:
    """The structure."""
    before, after = segments.neighbours.T
    return {
        **_places(segments, np.arange(1, len(segments.tag) + 1)),
        **_points(segments.start, "1"),
        **_points(segments.end, "2"),
        "length": segments.length,
        "radius": segments.radius,
        "before": before,
        "after": after,
    }


def _feeds(solution: Solution) -> Columns:
    feeds = solution.feeds
    return {
        **_terminals(solution, feeds),
        "z0": np.full(len(feeds.segments), float(feeds.reference_impedance)),
        **_parts(reflection=feeds.reflection),
        "return_loss_db": feeds.return_loss_db,
        "vswr": feeds.vswr,
    }


def _terminals(solution: Solution, ports: Terminals) -> Columns:
    impedance, admittance = ports.impedance, ports.admittance
    return {
        **_places(solution.segments, ports.segments),
        **_parts(voltage=ports.voltage, current=ports.current),
        "r": impedance.real,
        "x": impedance.imag,
        "g": admittance.real,
        "b": admittance.imag,
        "power": ports.power,
    }


def _smatrix(solution: Solution) -> Columns:
    matrix = solution.feeds.s_matrix
    to, source = np.indices(matrix.shape).reshape(2, -1) + 1
    return {"to_feed": to, "from_feed": source, **_parts(s=matrix.ravel())}


def _currents(solution: Solution) -> Columns:
    return {
        **_places(solution.segments, np.arange(1, len(solution.currents) + 1)),
        **_points(solution.segments.centre),
        **_parts(current=solution.currents, charge=solution.charges),
    }


def _load(solution: Solution, load: LoadLoss) -> Columns:
    return {
        **_places(solution.segments, load.segments),
        "r": load.impedance.real,
        "x": load.impedance.imag,
        "power": load.power,
        "coupling": solution.coupling(load),
    }


def _isolation(solution: Solution) -> Columns:
    pairs = solution.isolations
    first, second = np.array([pair.segments for pair in pairs], int).reshape(-1, 2).T
    return {
        "from_segment": first,
        "to_segment": second,
        "coupling_db": decibels(np.array([pair.coupling for pair in pairs])),
        **_parts(load=np.array([pair.load_impedance for pair in pairs])),
        **_parts(input=np.array([pair.input_impedance for pair in pairs])),
    }


def _pattern(solution: Solution, pattern: Pattern) -> Columns:
    area = solution.cross_section(pattern) if solution.scattering else None
    columns: Columns = {
        "theta": pattern.theta,
        "phi": pattern.phi,
        **{f"{name}_db": pattern.component_gain_db(name) for name in get_args(Component)},
        "directivity_db": decibels(solution.directivity(pattern)) if area is None else None,
        "rcs": area,
        "rcs_dbsm": None if area is None else decibels(area),
        "axial_ratio": pattern.axial_ratio,
        "tilt": pattern.tilt,
        "sense": pattern.sense.astype(int),
        **_parts(e_theta=pattern.e_theta, e_phi=pattern.e_phi),
    }
    return {name: c if c is None else c[pattern.visible] for name, c in columns.items()}


def _near(near: FieldMap) -> Columns:
    x, y, z = near.field.T
    along = near.request.along and near.component(near.request.along)
    return {
        **_points(near.points),
        **_parts(x=x, y=y, z=z),
        "amplitude": near.amplitude,
        "rms": near.rms,
        **_parts(along=along),
    }


def _surface(surface: SurfaceField) -> Columns:
    return {
        "rho": np.full(len(surface.phi), float(surface.request.distance)),
        "phi": surface.phi,
        "z": surface.height,
        **_parts(e_theta=surface.e_theta, e_phi=surface.e_phi, e_radial=surface.e_radial),
    }


def _places(segments: Segments, numbers: Ints) -> Columns:
    return {"tag": segments.tag[numbers.astype(int) - 1], "segment": numbers}


def _points(points: Array, suffix: str = "") -> Columns:
    return {axis + suffix: values for axis, values in zip("xyz", points.T, strict=True)}


def _parts(**phasors: Complexes | None) -> Columns:
    return {
        f"{name}_{part}": None if values is None else getattr(values, part)
        for name, values in phasors.items()
        for part in ("real", "imag")
    }


# The tables that a solution has one of.
SINGLE: Mapping[str, Callable[[Solution], Columns]] = {
    "feeds": _feeds,
    "smatrix": _smatrix,
    "ports": lambda solution: _terminals(solution, solution.network_ports),
    "currents": _currents,
    "isolation": _isolation,
}
# The tables that it has one of for each load or request.
REPEATED: Mapping[str, Callable[[Solution], Sequence[Columns]]] = {
    "loads": lambda solution: [_load(solution, load) for load in solution.loads],
    "pattern": lambda solution: [_pattern(solution, each) for each in solution.patterns],
    "near": lambda solution: [_near(near) for near in solution.near_fields],
    "surface": lambda solution: [_surface(surface) for surface in solution.surface_fields],
}
