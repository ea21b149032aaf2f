"""`eemmom DECK`: solve a deck and write its results."""

import os
from argparse import Namespace
from collections.abc import Iterator

from eemmom import machine
from eemmom.api import formats, sizes
from eemmom.api.solving import Job, Solved, accept, meshed, prepare
from eemmom.cli import common, files
from eemmom.cli.console import Console
from eemmom.cli.parsers import COMMANDS
from eemmom.errors import InputError
from eemmom.results import Solution


def run(arguments: Namespace, console: Console) -> int:
    """Solve one deck here or on a cluster, or hand many to `eemmom.cli.many`."""
    paths = _paths(arguments)
    if arguments.table:
        if arguments.format not in ("text", "csv"):
            raise InputError(f"--table is for --format csv, not {arguments.format}")
        arguments.format = "csv"
    if arguments.out_dir is not None:
        from eemmom.cli import many

        return many.run(paths, arguments, console)
    deck, options = common.read(paths[0], arguments), common.options(arguments)
    if arguments.cluster is None:
        options = options._replace(threads=options.threads or arguments.jobs)
        jobs = prepare(deck, options)
        _write([job.solved(console.counted(_solutions(job))) for job in jobs], arguments, console)
    else:
        _on_cluster([meshed(model, options) for model in accept(deck, options)], arguments, console)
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


def _solutions(job: Job) -> Iterator[Solution]:
    """Solve in this process, or a long sweep of a small model in several."""
    each = sizes.frequencies_per_task(job.model, len(job.mesh.ends))
    if not each or (job.options.threads or machine.cores()) == 1:
        return job.solutions()
    from eemmom.batch import frequencies
    from eemmom.batch.local import Local

    alone = job._replace(options=job.options._replace(threads=1))
    return frequencies.spread(alone, Local(job.options.threads), each)


def _on_cluster(jobs: list[Job], arguments: Namespace, console: Console) -> None:
    from eemmom.batch import frequencies
    from eemmom.cli import spreading

    with spreading.workers(arguments) as cluster:
        results = [job.solved(console.counted(frequencies.spread(job, cluster))) for job in jobs]
        _write(results, arguments, console)


def _write(results: list[Solved], arguments: Namespace, console: Console) -> None:
    output, models = arguments.output, [model for model, _, _ in results]
    if output is None and arguments.input not in (None, "-"):
        output = os.path.splitext(arguments.input)[0] + formats.suffix(arguments.format, models[0])
    files.Inputs(_paths(arguments)).protect(output)
    with console.progress(sizes.total_solutions(models), "solution"):
        common.deliver(formats.render(results, arguments.format, arguments.table), output, console)
