"""The frequencies of one large model, spread over workers."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from eemmom import engine
from eemmom.api.solving import Job, require_room
from eemmom.batch.workers import Outcome, Share, Workers, attempt, in_order
from eemmom.model import Run
from eemmom.results import Solution


def spread(job: Job, workers: Workers) -> Iterator[Solution]:
    """What `job.solutions()` gives without a fast sweep. Each frequency is a task."""
    runs = job.model.runs
    bare = [replace(run, frequencies=()) for run in runs]
    tasks = (
        replace(template, frequencies=(frequency,))
        for run, template in zip(runs, bare, strict=True)
        for frequency in run.frequencies
    )
    owners = [run for run in runs for _ in run.frequencies]
    segments = engine.segments(job.mesh)
    work = partial(_solve, job._replace(model=replace(job.model, runs=())))
    with workers.map(work, tasks, len(owners)) as outcomes:
        for run, outcome in zip(owners, in_order(outcomes), strict=True):
            for notice in outcome.notices:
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
