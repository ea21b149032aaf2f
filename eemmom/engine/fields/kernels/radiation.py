"""The far field of point currents, and its integral over the sphere. See docs/fields.md."""

from eemmom.arrays import Complexes, Floats
from eemmom.engine.jit import LANES
from eemmom.engine.jit.compiler import device, kernel
from eemmom.engine.jit.lanes import Lanes, like, load, sqrt, store, total, transpose
from eemmom.engine.kernels.elementary import cos_sin, half_turns

Vector = tuple[Lanes, Lanes, Lanes]


@device
def dot(a: Vector, b: Vector) -> Lanes:
    """a·b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@device
def add_scaled(a: Vector, factor: Lanes, b: Vector) -> Vector:
    """a + factor·b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@device
def load_vector(rows: Floats, row: int, first: int) -> Vector:
    """The lanes that start at `first` in three consecutive rows."""
    return load(rows, (row, first)), load(rows, (row + 1, first)), load(rows, (row + 2, first))


@kernel("f8[p,3] c16[p,3] f8 f8[9,d] i8 i8 f8[d,8]")
def radiate(
    points: Floats,
    moments: Complexes,
    wavenumber: float,
    frames: Floats,
    start: int,
    stop: int,
    out: Floats,
) -> None:
    """N = Σ moment·exp(±jk·r̂·point), for the directions from `start` to `stop`.

    `frames` holds r̂, θ̂ and φ̂. A row of `out` is four complex numbers: N·θ̂ and N·φ̂ towards r̂,
    then the same two towards -r̂, which cost nothing more.
    """
    zero = like(out, 0.0)
    for first in range(start, stop, LANES):
        k = add_scaled((zero, zero, zero), wavenumber, load_vector(frames, 0, first))
        cos_real = cos_imaginary = sin_real = sin_imaginary = (zero, zero, zero)
        for p in range(len(points)):
            c, s = cos_sin(dot(k, (points[p, 0], points[p, 1], points[p, 2])))
            x, y, z = moments[p, 0], moments[p, 1], moments[p, 2]
            real, imaginary = (x.real, y.real, z.real), (x.imag, y.imag, z.imag)
            cos_real = add_scaled(cos_real, c, real)
            sin_real = add_scaled(sin_real, s, real)
            cos_imaginary = add_scaled(cos_imaginary, c, imaginary)
            sin_imaginary = add_scaled(sin_imaginary, s, imaginary)
        for part in range(2):
            unit = load_vector(frames, 3 + 3 * part, first)
            even_real, even_imaginary = dot(unit, cos_real), dot(unit, cos_imaginary)
            odd_real, odd_imaginary = -dot(unit, sin_imaginary), dot(unit, sin_real)
            row = first + 2 * part
            store(out, (row, 0), even_real + odd_real)
            store(out, (row + 1, 0), even_imaginary + odd_imaginary)
            store(out, (row + 4, 0), even_real - odd_real)
            store(out, (row + 5, 0), even_imaginary - odd_imaginary)
        transpose(out, (first, 0))


@kernel("f8[9,p] f8[9,p] i8 i8 f8[1]")
def sum_pairs(tests: Floats, sources: Floats, start: int, stop: int, out: Floats) -> None:
    """Σ Re m*·[(j₀(x) - j₁(x)/x)·1 + j₂(x)·x̂x̂]·m', which is the mean of N*·N' across r̂.

    A column is a point times k, then its moment's real and imaginary parts, and x joins two points.
    The sources are the tests or their images, so the sum is symmetric: the tests from `start` to
    `stop` take the sources before them twice.
    """
    whole = like(out, 0.0)
    for first in range(start, stop, LANES):
        here = load_vector(tests, 0, first)
        real, imaginary = load_vector(tests, 3, first), load_vector(tests, 6, first)
        for q in range(first + LANES):
            apart = add_scaled(here, -1.0, (sources[0, q], sources[1, q], sources[2, q]))
            other_real = sources[3, q], sources[4, q], sources[5, q]
            other_imaginary = sources[6, q], sources[7, q], sources[8, q]
            x = sqrt(dot(apart, apart) + 1e-40)
            inverse = 1.0 / x
            inverse2 = inverse * inverse
            sign, r, c, s = half_turns(x)
            j0 = sign * (r + s) * inverse
            j1_over_x = sign * (((r - x) + s) * inverse - c) * inverse2
            along = dot(apart, real) * dot(apart, other_real)
            along += dot(apart, imaginary) * dot(apart, other_imaginary)
            pair = (j0 - j1_over_x) * (dot(real, other_real) + dot(imaginary, other_imaginary))
            pair += (3.0 * j1_over_x - j0) * inverse2 * along
            whole += pair * (2.0 if q < first else 1.0)
    out[0] = total(whole)
