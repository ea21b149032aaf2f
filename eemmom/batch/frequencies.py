"""The frequencies of one model, spread over workers."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from eemmom import engine
from eemmom.api.solving import Job, require_room
from eemmom.batch.workers import Outcome, Share, Workers, attempt, in_order
from eemmom.model import Run
from eemmom.results import Solution


def spread(job: Job, workers: Workers, each: int = 1) -> Iterator[Solution]:
    """What `job.solutions()` gives without a fast sweep. A task has `each` frequencies."""
    parts = [
        (run, first) for run in job.model.runs for first in range(0, len(run.frequencies), each)
    ]
    tasks = (
        replace(run, frequencies=run.frequencies[first : first + each]) for run, first in parts
    )
    segments = engine.segments(job.mesh)
    work = partial(_solve, job._replace(model=replace(job.model, runs=())))
    said = set()
    with workers.map(work, tasks, len(parts)) as outcomes:
        for (run, _), outcome in zip(parts, in_order(outcomes), strict=True):
            for notice in outcome.notices:
                # Each task warns of its own frequencies, but a run warns once of each kind.
                if (kind := (notice.origin, re.split(r" at \d", notice.cause)[0])) not in said:
                    said.add(kind)
                    warnings.warn(notice, stacklevel=1)
            if outcome.failure:
                raise outcome.failure
            for solution in outcome.value or ():
                yield replace(solution, run=run, segments=segments)


def _solve(job: Job, run: Run, share: Share) -> Outcome[list[Solution]]:
    def action() -> list[Solution]:
        model = replace(job.model, runs=(run,))
        options = job.options._replace(threads=job.options.threads or share.threads)
        require_room(model, options)
        return list(Job(model, job.mesh, options).solutions())

    return attempt(action, strict=False)
