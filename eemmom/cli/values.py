"""The kinds of value that options take."""

import math
from argparse import ArgumentTypeError


def count(text: str) -> int:
    """A whole number from 1 up."""
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) >= 1):
        raise ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def positive(text: str) -> float:
    """A finite number above 0."""
    if not 0 < _number(text) < math.inf:
        raise ArgumentTypeError(f"expected a number above 0, not {text!r}")
    return float(text)


def fraction(text: str) -> float:
    """A number from 0 to 1."""
    if not 0 <= _number(text) <= 1:
        raise ArgumentTypeError(f"expected a number from 0 to 1, such as 1e-3, not {text!r}")
    return float(text)


def pair(text: str) -> tuple[str, str]:
    """NAME=VALUE."""
    name, _, value = map(str.strip, text.partition("="))
    if not (name and value):
        raise ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name, value


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
