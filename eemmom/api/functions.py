"""The functions that solve. docs/api.md describes their options."""

from collections.abc import Iterator
from typing import Literal

from eemmom.api import formats
from eemmom.api.arrays import Results
from eemmom.api.solving import Options, prepare, require_room_for_results
from eemmom.model import BasisName, Deck, Model
from eemmom.results import Solution


def solve(
    source: Deck | Model,
    *,
    basis: BasisName | None = None,
    refine: int = 1,
    threads: int | None = None,
    fast_sweep: bool = True,
) -> Results:
    """Solve every run at every frequency, and keep all the solutions.

    `basis` overrides the model's. `refine` splits each segment into that many. `threads` is by
    default the number of cores. Without `fast_sweep`, every frequency is solved directly.
    """
    jobs = prepare(source, Options(basis, refine, threads, fast_sweep))
    what = "unless they are taken from eemmom.stream, the results"
    require_room_for_results((job.model for job in jobs), what)
    return Results(solution for job in jobs for solution in job.solutions())


def stream(
    source: Deck | Model,
    *,
    basis: BasisName | None = None,
    refine: int = 1,
    threads: int | None = None,
    fast_sweep: bool = True,
) -> Iterator[Solution]:
    """As `solve`, but give each solution as it is found, so that memory does not grow."""
    jobs = prepare(source, Options(basis, refine, threads, fast_sweep))
    return (solution for job in jobs for solution in job.solutions())


def render(
    source: Deck | Model,
    format: Literal["text", "json", "csv", "touchstone"] = "text",
    *,
    table: str | None = None,
    basis: BasisName | None = None,
    refine: int = 1,
    threads: int | None = None,
    fast_sweep: bool = True,
) -> Iterator[str]:
    """As `stream`, but give what the command would print, in chunks. `table` is for CSV."""
    jobs = prepare(source, Options(basis, refine, threads, fast_sweep))
    return formats.render([job.solved() for job in jobs], format, table)
