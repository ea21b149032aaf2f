"""Results that are one number each, which JSON and CSV share. docs/data.md describes each."""

from collections.abc import Callable, Mapping

from eemmom.report.finite import require_finite
from eemmom.results import Solution
from eemmom.results.ratios import decibels

Record = dict[str, float | None]  # None where a figure does not apply


def place(solution: Solution) -> Record:
    """What tells a solution from the others of its run."""
    wave = solution.scattering
    theta, phi = (wave.theta, wave.phi) if wave else (None, None)
    return _record(mhz=solution.frequency / 1e6, wave_theta=theta, wave_phi=phi)


def _power(solution: Solution) -> Record:
    power, is_fed = solution.power, len(solution.feeds.segments) > 0
    return _record(
        **power._asdict(),
        efficiency=power.efficiency,
        radiation_efficiency=power.radiation_efficiency,
        total_efficiency=solution.total_efficiency if is_fed else None,
        mismatch_loss_db=solution.mismatch_loss_db if is_fed else None,
        residual=power.residual,
    )


def _peak(solution: Solution) -> Record | None:
    peak = solution.peak
    return _record(**peak._asdict()) if peak else None


def _rcs(solution: Solution) -> Record | None:
    if not (wave := solution.scattering):
        return None
    areas = {"backward": wave.backward, "forward": wave.forward, "total": wave.total}
    return _record(
        **areas,
        **{f"{name}_dbsm": float(decibels(area)) for name, area in areas.items()},
        absorption=wave.absorption,
        extinction=wave.extinction,
        residual=wave.residual if solution.power.ground_loss is None else None,
    )


def _record(**figures: float | None) -> Record:
    require_finite([value for value in figures.values() if value is not None])
    return {name: value if value is None else float(value) + 0 for name, value in figures.items()}


RECORDS: Mapping[str, Callable[[Solution], Record | None]] = {
    "power": _power,
    "peak": _peak,
    "rcs": _rcs,
}
