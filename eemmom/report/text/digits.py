"""What % formatting gives, for thousands of rows at once.

Each part of a number (sign and integer, decimals, exponent) is looked up as eight bytes, padded
with spaces on the left, and stored into all the rows in one assignment. The rows are written from
right to left, so that the padding falls only on places that are still blank.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from eemmom.arrays import Array, Floats

_PIECE = 8
_MOST_DIGITS = 5  # before the point; the table of integers grows tenfold with each
_EXPONENTS = range(-99, 100)

Pieces = list[tuple[Array, int]]  # from right to left: each row's eight bytes, and how many count


def format_rows(
    columns: Sequence[tuple[int, int, str]], words: Sequence[str], values: Floats
) -> str | None:
    """`values[column, row]` in columns of (width, decimals, style). None if one overflows."""
    end = _PIECE + sum(width for width, _, _ in columns)
    page = np.full((values.shape[1], end + 1), ord(" "), np.uint8)
    page[:, end] = ord("\n")
    for (width, decimals, style), column in zip(columns[::-1], values[::-1], strict=True):
        if style == "s":
            pieces: Pieces | None = [(_pack(words).take(column.astype(np.intp)), width)]
        elif style == "E":
            pieces = _scientific(column, decimals)
        else:
            pieces = _fixed(column, width, decimals)
        if pieces is None:
            return None
        edge = end
        for piece, length in pieces:
            page[:, edge - _PIECE : edge].view(np.uint64)[:, 0] = piece
            edge -= length
        end -= width
    return page[:, _PIECE:].tobytes().decode("ascii")


def _fixed(values: Floats, width: int, decimals: int) -> Pieces | None:
    room = width - 1 - (decimals + 1 if decimals else 0)  # for the sign and the integer
    units = np.rint(np.abs(values) * 10**decimals)
    negative = values < 0
    digits = len(str(int(units.max()) // 10**decimals))
    if digits > min(room, _MOST_DIGITS):
        return None
    if digits == room and units[negative].max(initial=-1) >= 10 ** (room - 1 + decimals):
        return None
    return _number(units.astype(np.intp), negative, digits, decimals)


def _scientific(values: Floats, decimals: int) -> Pieces | None:
    size = np.abs(values)
    exponent = np.floor(np.log10(size + (size == 0))).astype(np.intp) - _EXPONENTS.start
    if exponent.min() < 0 or exponent.max() >= len(_EXPONENTS):
        return None
    texts, scales = _exponents(decimals)
    units = np.rint(size * scales.take(exponent)).astype(np.intp)
    carried = np.flatnonzero(units >= 10 ** (decimals + 1))  # 9.99996 has become 10.0000
    units[carried] //= 10
    exponent[carried] += 1
    if exponent.max() >= len(_EXPONENTS):
        return None
    return [(texts.take(exponent), 4), *_number(units, values < 0, 1, decimals)]


def _number(units: Array, negative: Array, digits: int, decimals: int) -> Pieces:
    """The pieces of a number that is given in units of its last decimal."""
    whole = units // 10**decimals
    integer = _integers(digits).take(2 * whole + negative), digits + 1
    if not decimals:
        return [integer]
    return [(_decimals(decimals).take(units - whole * 10**decimals), decimals + 1), integer]


@cache
def _integers(digits: int) -> Array:
    """The texts of 0, -0, 1, -1, 2, -2 and so on."""
    texts = np.empty((10**digits, 2, _PIECE), np.uint8)
    for length in range(digits, 0, -1):
        texts[: 10**length] = _counting(length)[:, None]
        texts[: 10**length, 1, -length - 1] = ord("-")
    return texts.view(np.uint64).ravel()


@cache
def _decimals(digits: int) -> Array:
    """The texts of .00 to .99, for two digits."""
    texts = _counting(digits)
    texts[:, -digits - 1] = ord(".")
    return texts.view(np.uint64).ravel()


@cache
def _exponents(decimals: int) -> tuple[Array, Floats]:
    """The text of each exponent, and the factor that takes such a number to whole units."""
    scales = np.array([10.0 ** (decimals - exponent) for exponent in _EXPONENTS])
    return _pack([f"E{exponent:+03d}" for exponent in _EXPONENTS]), scales


def _counting(digits: int) -> Array:
    """The bytes of 00 to 99, for two digits."""
    texts = np.full((10**digits, _PIECE), ord(" "), np.uint8)
    numerals = np.arange(ord("0"), ord("9") + 1, dtype=np.uint8)[:, None]
    for place in range(digits):
        texts.reshape(-1, 10, 10**place, _PIECE)[..., -1 - place] = numerals
    return texts


def _pack(texts: Sequence[str]) -> Array:
    return np.frombuffer("".join(text.rjust(_PIECE) for text in texts).encode(), np.uint64)
