"""The forms that results can be written in."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from itertools import chain

from eemmom.errors import InputError
from eemmom.model import Model
from eemmom.report import TABLES, Solved

_SUFFIXES = {"text": ".out", "json": ".json", "csv": ".csv", "touchstone": ".s{ports}p"}


def render(results: Sequence[Solved], form: str, table: str | None = None) -> Iterator[str]:
    """The output in chunks."""
    if form not in _SUFFIXES:
        raise InputError(f"no format is called {form!r}: choose from {', '.join(_SUFFIXES)}")
    if table is not None and (form != "csv" or table not in TABLES):
        raise InputError(f"a table needs the format csv, and is one of {', '.join(TABLES)}")
    writer: Callable[..., Iterator[str]] = import_module(f"eemmom.report.{form}").render
    if form in ("text", "json"):
        return _once_begun(writer, results)
    return writer(results, table) if table else writer(results)


def suffix(form: str, model: Model) -> str:
    """How the name of a file in this format ends."""
    return _SUFFIXES[form].format(ports=len(model.runs[0].sources))


def named_by(path: str) -> str:
    """The format that a file's name calls for."""
    ending = re.sub(r"\d+", "{ports}", os.path.splitext(path)[1].lower())
    return next((form for form, usual in _SUFFIXES.items() if usual == ending), "text")


def _once_begun(writer: Callable[..., Iterator[str]], results: Sequence[Solved]) -> Iterator[str]:
    """Hold the structure back until the first solution, where most faults show."""
    (model, segments, solutions), *others = results
    solutions = iter(solutions)
    yield from writer([(model, segments, chain(iter([next(solutions)]), solutions)), *others])
