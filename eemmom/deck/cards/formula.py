"""Expressions, parsed with formula.lark into steps for a stack."""

import math
import operator
import os
import re
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

from eemmom import limits
from eemmom.deck.parsers import Mismatch, Parser
from eemmom.deck.text import number
from eemmom.deck.wording import nearest, quoted
from eemmom.errors import InputError

# In postfix order: a number, a name, or a function with the count of its arguments.
Formula = list[float | str | tuple[Callable[..., float], int]]
Definition = tuple[str, Formula]

_SPELT = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_SPELT |= {"pF": 1e-12, "nF": 1e-9, "uF": 1e-6, "nH": 1e-9, "uH": 1e-6}
UNITS = {name.lower(): value for name, value in _SPELT.items()}
_NUMERAL = r"(?i)(?<![\w.#])((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[de][+-]?[0-9]+)?)"


def sine(degrees: float) -> float:
    """Exactly 0 at multiples of 180°."""
    return math.sin(math.radians(degrees % 360)) if degrees % 180 else 0.0


def cosine(degrees: float) -> float:
    """Exactly 0 at right angles."""
    return math.cos(math.radians(degrees % 360)) if degrees % 180 != 90 else 0.0


_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": sine,
    "cos": cosine,
    "tan": lambda degrees: sine(degrees) / cosine(degrees),
    "atn": lambda ratio: math.degrees(math.atan(ratio)),
    "sqr": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda value: (value > 0) - (value < 0),
    "int": math.trunc,
    "fix": math.trunc,
    "min": min,
    "max": max,
}
_FUNCTIONS |= {"atan": _FUNCTIONS["atn"], "sqrt": math.sqrt}


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    """One expression. Generated decks repeat a few forms with other numbers, so those are kept."""
    parts = re.split(_NUMERAL, text)
    if form := _form("0 ".join(parts[::2]), len(parts) // 2):
        numbers = map(number, parts[1::2])
        return [next(numbers) if isinstance(step, float) else step for step in form]
    formula: Formula = _parse(text, "formula")
    return formula


@lru_cache(maxsize=4096)
def _form(text: str, zeros: int) -> Formula | None:
    """The steps of a sound expression whose only numbers are so many zeros."""
    try:
        steps: Formula = _parse(text, "formula")
    except InputError:
        return None
    return steps if sum(isinstance(step, float) for step in steps) == zeros else None


def definitions(text: str) -> list[Definition]:
    """The `name = expression` parts of an SY card."""
    found: list[Definition] = _parse(text, "definitions")
    return found


def evaluate(formula: Formula, look_up: Callable[[str], float]) -> float:
    """A finite value."""
    stack: list[float] = []
    for step in formula:
        if isinstance(step, tuple):
            function, count = step
            stack[-count:] = [_apply(function, stack[-count:])]
        else:
            stack.append(look_up(step) if isinstance(step, str) else step)
        if not math.isfinite(stack[-1]):
            raise InputError("the value is not finite")
    return stack[0]


def _apply(function: Callable[..., float], arguments: list[float]) -> float:
    try:
        return float(function(*arguments))
    except ZeroDivisionError:
        raise InputError("the value is not finite: it divides by zero") from None
    except OverflowError:
        return math.inf
    except ValueError:
        listed = ", ".join(f"{argument:g}" for argument in arguments)
        raise InputError(f"{function.__name__}({listed}) has no finite real value") from None


def _parse(text: str, start: str) -> Any:
    if text.count("(") > limits.EXPRESSION_DEPTH:
        depth = max(accumulate((mark == "(") - (mark == ")") for mark in text))
        limits.require(depth, limits.EXPRESSION_DEPTH, "levels of depth in an expression")
    try:
        return _parser().parse(text.lower(), start)
    except Mismatch as mismatch:
        rest = text[mismatch.offset :].strip()
        fault = f"{quoted(rest)} is unexpected" if rest else "it ends too soon"
        hint = " (write a decimal comma as a point)" if re.search(r"\d,\d", text) else ""
        raise InputError(f"cannot read {quoted(text.strip())}: {fault}{hint}") from None


@cache
def _parser() -> Parser:
    path = os.path.join(os.path.dirname(__file__), "formula.lark")
    return Parser(path, _Rules(), ("formula", "definitions"), contextual=False)


def _step(function: Callable[..., float]) -> Callable[[list[Formula]], Formula]:
    def rule(operands: list[Formula]) -> Formula:
        formula = operands[0]
        for operand in operands[1:]:
            formula += operand
        formula.append((function, len(operands)))
        return formula

    return rule


class _Rules:
    """What each rule of the grammar makes of its parts."""

    add = staticmethod(_step(operator.add))
    subtract = staticmethod(_step(operator.sub))
    multiply = staticmethod(_step(operator.mul))
    remainder = staticmethod(_step(math.fmod))
    negate = staticmethod(_step(operator.neg))
    bracket = staticmethod(_step(operator.pos))  # so that `divide` tells 1/(2in) from 1/2in
    power = staticmethod(_step(math.pow))

    def definitions(self, parts: list[Definition]) -> list[Definition]:
        return parts

    def definition(self, parts: list[Any]) -> Definition:
        return parts[0][:-1].rstrip(), parts[1]

    def divide(self, parts: list[Formula]) -> Formula:
        match parts:
            case [float() as above], [float() as below, "in" | "ft" as unit, (operator.mul, 2)]:
                return self.multiply([self.divide([[above], [below]]), [unit]])  # as in 3/8in
        return _step(operator.truediv)(parts)

    def quantity(self, parts: list[Any]) -> Formula:
        if parts[1] not in UNITS:
            raise InputError(f"{quoted(parts[1])} is not a unit: they are {' '.join(_SPELT)}")
        return self.multiply([parts[0], self.name(parts[1:])])

    def number(self, tokens: list[str]) -> Formula:
        return [number(tokens[0])]

    def gauge(self, tokens: list[str]) -> Formula:
        """The radius of an AWG wire. The gauges above 0 are written 00, 000 and 0000."""
        digits = tokens[0][1:]
        gauge = int(digits) or 1 - len(digits)
        return [0.127e-3 / 2 * math.pow(92, (36 - gauge) / 39)]

    def name(self, tokens: list[str]) -> Formula:
        return [str(tokens[0])]

    def call(self, parts: list[Any]) -> Formula:
        name, *arguments = parts
        if name not in _FUNCTIONS:
            raise InputError(f"there is no function {quoted(name)}{nearest(name, _FUNCTIONS)}")
        if (len(arguments) > 1) != (several := name in ("min", "max")):
            raise InputError(
                f"{name} takes {'two arguments or more' if several else 'one argument'}"
            )
        return _step(_FUNCTIONS[name])(arguments)
