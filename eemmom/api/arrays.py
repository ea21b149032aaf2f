"""A sweep's solutions side by side, as arrays."""

from collections.abc import Iterable, Iterator

import numpy as np

from eemmom.arrays import Array, Complexes, Floats
from eemmom.errors import InputError
from eemmom.results import Solution


class Results:
    """Solutions in the report's order. The first axis of every array runs over them."""

    def __init__(self, solutions: Iterable[Solution]) -> None:
        self.solutions = tuple(solutions)

    def __len__(self) -> int:
        return len(self.solutions)

    def __getitem__(self, index: int) -> Solution:
        return self.solutions[index]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __repr__(self) -> str:
        return f"<Results of {len(self)} solution{'s' * (len(self) != 1)}>"

    @property
    def frequencies(self) -> Floats:
        """(solutions,) in hertz."""
        return np.array([solution.frequency for solution in self], float)

    @property
    def impedance(self) -> Complexes:
        """(solutions, feeds) in ohms, with all the feeds driven."""
        return _stack("feeds", [solution.feeds.impedance for solution in self])

    @property
    def vswr(self) -> Floats:
        """(solutions, feeds) against each run's reference impedance."""
        return _stack("feeds", [solution.feeds.vswr for solution in self])

    @property
    def s_matrix(self) -> Complexes:
        """(solutions, feeds, feeds) against each run's reference impedance."""
        return _stack("feeds", [solution.feeds.s_matrix for solution in self])

    @property
    def currents(self) -> Complexes:
        """(solutions, segments) in amperes, at the segments' centres."""
        return _stack("segments", [solution.currents for solution in self])

    @property
    def gain_db(self) -> Floats:
        """(solutions, directions) in dBi: one pattern after another, θ stepping fastest."""
        patterns = [[pattern.gain_db for pattern in solution.patterns] for solution in self]
        return _stack("directions", [np.concatenate([(), *gains]) for gains in patterns])

    @property
    def rcs(self) -> Floats:
        """(solutions,) the backward cross section in m²."""
        waves = [solution.scattering for solution in self if solution.scattering]
        if len(waves) < len(self):
            raise InputError("only a run under a plane wave has a cross section")
        return np.array([wave.backward for wave in waves])


def _stack(what: str, arrays: list[Array]) -> Array:
    if len({array.shape for array in arrays}) > 1:
        raise InputError(f"the runs have different numbers of {what}: read them one by one")
    return np.array(arrays)
