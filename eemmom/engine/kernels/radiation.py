"""The radiation vector. See "Far fields" in docs/theory.md."""

from eemmom.arrays import Complexes, Floats
from eemmom.engine.jit import LANES
from eemmom.engine.jit.compiler import kernel
from eemmom.engine.jit.lanes import like, load, store
from eemmom.engine.kernels.elementary import cos_sin


@kernel("f8[p,3] c16[p,3] f8[3,d] f8[2,3,d]")
def radiate(points: Floats, moments: Complexes, wavevectors: Floats, out: Floats) -> None:
    """The real and imaginary parts of Σ moment·exp(jk·r), for a multiple of `LANES` wavevectors."""
    for first in range(0, wavevectors.shape[1], LANES):
        kx = load(wavevectors, (0, first))
        ky = load(wavevectors, (1, first))
        kz = load(wavevectors, (2, first))
        x_real = y_real = z_real = x_imaginary = y_imaginary = z_imaginary = like(out, 0.0)
        for p in range(len(points)):
            c, s = cos_sin(kx * points[p, 0] + ky * points[p, 1] + kz * points[p, 2])
            x, y, z = moments[p, 0], moments[p, 1], moments[p, 2]
            x_real = x_real + c * x.real - s * x.imag
            y_real = y_real + c * y.real - s * y.imag
            z_real = z_real + c * z.real - s * z.imag
            x_imaginary = x_imaginary + c * x.imag + s * x.real
            y_imaginary = y_imaginary + c * y.imag + s * y.real
            z_imaginary = z_imaginary + c * z.imag + s * z.real
        store(out, (0, 0, first), x_real)
        store(out, (0, 1, first), y_real)
        store(out, (0, 2, first), z_real)
        store(out, (1, 0, first), x_imaginary)
        store(out, (1, 1, first), y_imaginary)
        store(out, (1, 2, first), z_imaginary)
