"""Finds the cells that differ, in the rows of a table or in lines of words and numbers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eemmom.arrays import Array, Bools, Floats
from eemmom.report.compare.sections import Line
from eemmom.report.compare.tolerances import Columns
from eemmom.report.text.table import Column, Table

Pair = tuple[Line, Line]

_REAL = re.compile(r"([+-]?\d{1,100}\.\d{1,100}(?:E[+-](?:[012]?\d\d))?)")
_ROW = re.compile(r"(?:[-+.\dE ]++|LINEAR|RIGHT|LEFT|STRAIGHT|CROSSED)++", re.ASCII)
# A number outside a table is compared as the column that its unit calls to mind.
_UNITS = {
    "Watts": "power",
    "m^2": "area",
    "Percent": "efficiency",
    **dict.fromkeys(["dB", "db", "dBi", "dBsm"], "level_db"),
}


class Cell(NamedTuple):
    """A value, or a whole line, that differs."""

    line: int  # in the second report
    place: str
    expected: str
    actual: str


def is_row(pair: Pair) -> bool:
    """Whether both lines hold nothing but a table's values."""
    return all(_ROW.fullmatch(line.text) and line.text[-1] != "-" for line in pair)


def in_rows(table: Table, rows: Sequence[Pair], tolerance: float) -> Iterator[Cell]:
    """The differences between pairs of a table's rows."""
    if all(expected.text == actual.text for expected, actual in rows):
        return
    columns = table.columns
    try:
        cells = np.array([_cells(pair, len(columns)) for pair in rows], object).T
        numbers = np.where([[[c.style == "s"]] for c in columns], "0", cells).astype(float)
    except ValueError:  # not what this table holds
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        yield from in_lines(rows, tolerance)
        return
    values = Columns([column.name for column in columns], numbers, tolerance)
    flags = [_differ(values, *each) for each in zip(columns, cells, numbers, strict=True)]
    for row, at in np.argwhere(np.transpose(flags)):
        yield Cell(rows[row][1].number, f"row {row + 1}, {columns[at].name}", *cells[at, :, row])


def in_lines(pairs: Sequence[Pair], tolerance: float) -> Iterator[Cell]:
    """The differences between pairs of lines. Only their real numbers have a tolerance."""
    by_kind = defaultdict(list)
    for expected, actual in pairs:
        old, new = _REAL.split(expected.text), _REAL.split(actual.text)
        is_comment = expected.text.startswith("CM")
        if is_comment or [t.split() for t in old[::2]] != [t.split() for t in new[::2]]:
            if expected.text != actual.text:
                yield Cell(actual.number, "text", repr(expected.text), repr(actual.text))
            continue
        for at in range(1, len(old), 2):
            unit = (old[at + 1].split() or [""])[0]
            place = f"{_label(old[0])} ({unit})" if unit in _UNITS else _label(old[at - 1])
            by_kind[_UNITS.get(unit, "value")].append(Cell(actual.number, place, old[at], new[at]))
    for kind, cells in by_kind.items():
        numbers = np.array([cell[2:] for cell in cells], float).T
        units = np.array([max(map(_last_digit, cell[2:])) for cell in cells])
        flags = Columns([kind], numbers[None], tolerance).differ(kind, units)
        yield from (cell for cell, flag in zip(cells, flags, strict=True) if flag)


def _cells(pair: Pair, count: int) -> list[list[str]]:
    """Both lines' cells. The last row of normalised gains may be short."""
    expected, actual = (line.text.split() for line in pair)
    if len(expected) != len(actual) or len(expected) > count:
        raise ValueError("the rows have other columns")
    padding = ["0"] * (count - len(expected))
    return [expected + padding, actual + padding]


def _differ(values: Columns, column: Column, cells: Array, numbers: Floats) -> Bools:
    changed: Bools = cells[0] != cells[1]
    if column.name == "sense":
        return changed & ~values.is_nearly_linear()
    if column.style in "ds":
        return changed
    unit = 10.0**-column.decimals
    if column.style == "E":
        return values.differ(column.name, unit * _decade(np.abs(numbers).max(axis=0)))
    return values.differ(column.name, unit)


def _decade(sizes: Floats) -> Floats:
    return np.asarray(10 ** np.floor(np.log10(sizes.clip(1e-300))))


def _last_digit(number: str) -> float:
    """What one unit of a printed number's last digit is worth. 0.0000E+00 has no such digit."""
    digits, _, exponent = number.partition("E")
    if exponent and not float(digits):
        return 0.0
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def _label(words: str) -> str:
    return " ".join(words.strip(" =:(,-").split()) or "value"
