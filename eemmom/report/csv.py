"""One table of results as CSV, written a solution at a time. See docs/data.md."""

from collections.abc import Iterator, Mapping
from itertools import repeat

from eemmom.errors import InputError
from eemmom.report import Results, records, runs, tables
from eemmom.results import Solution

_BLOCK = 4096  # rows to a chunk
_NEEDS = {
    "feeds": "a source (EX 0)",
    "smatrix": "a source (EX 0)",
    "ports": "a line or a network (TL, NT)",
    "isolation": "a coupling request (CP)",
    "loads": "a load (LD)",
    "pattern": "a pattern (RP)",
    "peak": "a source and a pattern (EX 0, RP)",
    "rcs": "a plane wave (EX 1)",
    "near": "a near field (NE, NH)",
    "surface": "a ground wave (RP 1)",
}

Block = tuple[Mapping[str, object], tables.Columns]  # what some rows share, and the rest of them


def render(results: Results, table: str | None = None) -> Iterator[str]:
    """The table in chunks. The default is the first solution's feeds, or its RCS or power."""
    is_empty = True
    for number, (_, segments, solutions) in enumerate(results, 1):
        if table == "segments":
            yield from _text({"model": number}, tables.segments(segments), is_empty)
            is_empty = False
            continue
        for run, solution in runs.numbered(solutions):
            table = table or _default(solution)
            place = {"model": number, "run": run, **records.place(solution)}
            for shared, columns in _blocks(solution, table):
                for chunk in _text({**place, **shared}, columns, is_empty):
                    is_empty = False
                    yield chunk
    if is_empty and table in _NEEDS:
        raise InputError(f"the table {table} would be empty: it needs {_NEEDS[table]}")


def _default(solution: Solution) -> str:
    return "feeds" if len(solution.feeds.segments) else "rcs" if solution.scattering else "power"


def _blocks(solution: Solution, table: str) -> Iterator[Block]:
    if table in tables.SINGLE:
        yield {}, tables.SINGLE[table](solution)
    elif table in tables.REPEATED:
        for at, columns in enumerate(tables.REPEATED[table](solution)):
            field = {"field": solution.near_fields[at].request.field} if table == "near" else {}
            yield {"item": at + 1, **field}, columns
    elif record := records.RECORDS[table](solution):
        yield record, {}


def _text(shared: Mapping[str, object], columns: tables.Columns, headed: bool) -> Iterator[str]:
    """The rows in chunks. The heading comes with the first, so that no rows give no text."""
    heading = ",".join([*shared, *columns]) + "\n" if headed else ""
    start = ",".join("" if value is None else str(value) for value in shared.values())
    count = max((len(column) for column in columns.values() if column is not None), default=1)
    for first in range(0, count, _BLOCK):
        rows = slice(first, min(first + _BLOCK, count))
        cells = [
            repeat("") if column is None else map(repr, tables.plain(column[rows]))
            for column in columns.values()
        ]
        lines = zip(repeat(start, rows.stop - first), *cells, strict=False)
        yield heading + "\n".join(map(",".join, lines)) + "\n"
        heading = ""
