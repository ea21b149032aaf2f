"""`eemmom DECK`: solve a deck and write its results."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from eemmom import machine
from eemmom.api import formats, sizes
from eemmom.api.solving import Job, accept, meshed, prepare
from eemmom.cli import common, files
from eemmom.cli.console import Console
from eemmom.cli.parsers import COMMANDS
from eemmom.errors import InputError, Origin, warn
from eemmom.model import Model
from eemmom.results import Solution


def run(arguments: Namespace, console: Console) -> int:
    """Solve one deck here or on a cluster, or hand many to `eemmom.cli.many`."""
    paths, form = _paths(arguments), _format(arguments)
    if arguments.out_dir is not None:
        from eemmom.cli import many

        return many.run(paths, form, arguments, console)
    deck, options = common.read(paths[0], arguments), common.options(arguments)
    if arguments.cluster is None:
        jobs = prepare(deck, options._replace(threads=options.threads or arguments.jobs))
    else:  # the workers need the memory, and this machine does not
        jobs = [meshed(model, options) for model in accept(deck, options)]
    output = _output(arguments, form, jobs[0].model)
    files.Inputs(paths).protect(output)
    total = sizes.total_solutions(job.model for job in jobs)
    with _solutions(jobs, arguments) as found, console.progress(total, "solution"):
        results = list(map(Job.solved, jobs, map(console.counted, found)))
        common.deliver(formats.render(results, form, arguments.table), output, console)
    return 0


def _paths(arguments: Namespace) -> list[str]:
    paths = arguments.decks if arguments.input is None else [arguments.input, *arguments.decks]
    if not paths:
        raise InputError("name a deck to solve, or - for stdin (see `eemmom --help`)")
    if arguments.out_dir is not None and arguments.output is not None:
        raise InputError("give either -o or --out-dir, not both")
    if len(paths) > 1 and arguments.out_dir is None:
        if os.path.exists(paths[0]):
            raise InputError("several decks need --out-dir DIR; name one deck's output with -o")
        commands = ", ".join(COMMANDS)
        raise InputError(f"no deck is called {paths[0]}; a command comes first, one of {commands}")
    return list(paths)


def _format(arguments: Namespace) -> str:
    if arguments.table and arguments.format not in (None, "csv"):
        raise InputError(f"--table is for --format csv, not {arguments.format}")
    return (
        "csv" if arguments.table else arguments.format or formats.named_by(arguments.output or "")
    )


def _output(arguments: Namespace, form: str, model: Model) -> str | None:
    output: str | None = arguments.output
    suffix = formats.suffix(form, model)
    if output is None and arguments.input not in (None, "-"):
        return str(os.path.splitext(arguments.input)[0] + suffix)
    is_numbered = form == "touchstone" == formats.named_by(output or "") and model.runs[0].sources
    if output and is_numbered and not output.lower().endswith(suffix):
        cause = f"readers take the number of ports from the name, so it should end in {suffix}"
        warn(cause, Origin(output))
    return output


@contextmanager
def _solutions(jobs: list[Job], arguments: Namespace) -> Iterator[list[Iterator[Solution]]]:
    """Solve on a cluster, in this process, or a long sweep of a small model in several."""
    each, threads = 1, jobs[0].options.threads
    if arguments.cluster is None:
        each = min(sizes.frequencies_per_task(job.model, len(job.mesh.ends)) for job in jobs)
        if not each or (threads or machine.cores()) == 1:
            yield [job.solutions() for job in jobs]
            return
        jobs = [job._replace(options=job.options._replace(threads=1)) for job in jobs]
    from eemmom.batch.frequencies import spread
    from eemmom.cli import spreading

    with spreading.workers(arguments.cluster, threads) as pool, spread(jobs, pool, each) as found:
        yield found
