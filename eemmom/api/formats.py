"""The forms that results can be written in."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from itertools import chain

from eemmom.api.solving import Solved
from eemmom.errors import InputError
from eemmom.model import Model
from eemmom.report import TABLES

_SUFFIXES = {"text": ".out", "json": ".json", "csv": ".csv", "touchstone": ".s{ports}p"}


def render(results: Sequence[Solved], form: str, table: str | None = None) -> Iterator[str]:
    """The output in chunks. None comes before the first solution, where most faults show."""
    if form not in _SUFFIXES:
        raise InputError(f"no format is called {form!r}: choose from {', '.join(_SUFFIXES)}")
    if table is not None and (form != "csv" or table not in TABLES):
        raise InputError(f"a table needs the format csv, and is one of {', '.join(TABLES)}")
    writer = import_module(f"eemmom.report.{form}")
    (model, segments, solutions), *others = results
    solutions = iter(solutions)
    begun = [(model, segments, chain(iter([next(solutions)]), solutions)), *others]
    yield from writer.render(begun) if table is None else writer.render(begun, table)


def suffix(form: str, model: Model) -> str:
    """How the name of a file in this format ends."""
    return _SUFFIXES[form].format(ports=len(model.runs[0].sources))
