"""Fixed-format tables."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eemmom.arrays import Array, Floats
from eemmom.report.finite import require_finite

_BLOCK = 4096  # rows at a time, so that their bytes stay in cache
_FEW = 64  # below this many rows, % formatting beats NumPy's overhead


class Column(NamedTuple):
    """One column. Its width includes the space that parts it from the one before."""

    name: str
    width: int
    decimals: int
    style: str  # as in % formatting: d, f, E or s

    @classmethod
    def parse(cls, text: str) -> "Column":
        """Read a column written as `name:10.4f`."""
        name, _, form = text.partition(":")
        width, _, decimals = form[:-1].partition(".")
        return cls(name, int(width), int(decimals or 0), form[-1])

    @property
    def form(self) -> str:
        """The % format. A value that is too wide pushes the rest of its row to the right."""
        precision = f".{self.decimals}" if self.style in "fE" else ""
        return f" %{self.width - 1}{precision}{self.style}"


class Table:
    """A heading and its columns. A column of style `s` is given as indices into `words`."""

    def __init__(self, heading: str, columns: str, words: Sequence[str] = ()) -> None:
        self.heading = heading.removeprefix("\n")
        self.words = words
        self._columns = columns

    @cached_property
    def columns(self) -> list[Column]:
        """The columns, from left to right."""
        return [Column.parse(text) for text in self._columns.split()]

    def text(self, *columns: Array | Sequence[float]) -> Iterator[str]:
        """The heading and the rows."""
        yield self.heading
        yield from self.rows(*columns)

    def rows(self, *columns: Array | Sequence[float]) -> Iterator[str]:
        """The rows that hold these values, in blocks."""
        for first in range(0, len(columns[0]), _BLOCK):
            values = np.array([column[first : first + _BLOCK] for column in columns], dtype=float)
            require_finite(values)
            values[np.abs(values) < self._smallest] = 0.0  # so that none prints as -0.00
            yield self._many_rows(values) or self._few_rows(values)

    @cached_property
    def _smallest(self) -> Floats:
        """For each column, the least size that does not print as zero."""
        least = [1e-300 if c.style == "E" else 0.500001 / 10**c.decimals for c in self.columns]
        return np.array(least)[:, None]

    @cached_property
    def _form(self) -> str:
        return "".join(column.form for column in self.columns) + "\n"

    def _few_rows(self, values: Floats) -> str:
        cells: list[object] = [*values.T.ravel().tolist()]
        for at, column in enumerate(self.columns if self.words else ()):
            if column.style == "s":
                cells[at :: len(values)] = [self.words[int(index)] for index in values[at]]
        return (self._form * len(values.T)) % tuple(cells)

    def _many_rows(self, values: Floats) -> str | None:
        if values.shape[1] < _FEW:
            return None
        from eemmom.report.text.digits import format_rows

        return format_rows([column[1:] for column in self.columns], self.words, values)
