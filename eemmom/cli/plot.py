"""`eemmom plot DECK`: solve a deck and draw its results."""

import os
from argparse import Namespace
from collections.abc import Iterator

from eemmom.api import sizes
from eemmom.api.solving import prepare, require_room_for_results
from eemmom.cli import common, files
from eemmom.cli.console import Console
from eemmom.errors import InputError, Origin, note
from eemmom.report import IMAGE_FORMATS


def run(arguments: Namespace, console: Console) -> int:
    """Write one picture, whose format follows from its name."""
    output = arguments.output or _default_output(arguments.deck)
    image_format = os.path.splitext(output)[1][1:].lower()
    if image_format not in IMAGE_FORMATS:
        suffixes = ", ".join(f".{name}" for name in IMAGE_FORMATS)
        raise InputError(f"a picture's name ends in one of {suffixes}", Origin(output))
    files.Inputs([arguments.deck]).protect(output)
    common.require_extra("plot", "matplotlib")
    from eemmom.report import plot

    frequency = arguments.mhz and 1e6 * arguments.mhz
    deck = plot.with_sphere(common.read(arguments.deck, arguments), frequency)
    jobs = prepare(deck, common.options(arguments))
    models = [job.model for job in jobs]
    require_room_for_results(models, "the results to draw")

    def picture() -> Iterator[bytes]:  # made once its file is open, so that a bad name shows first
        results = [job.solved(console.counted(job.solutions())) for job in jobs]
        yield plot.render(results, arguments.kind, image_format, frequency)

    with console.progress(sizes.total_solutions(models), "solution"):
        files.write(output, picture())
    if arguments.output is None:
        note(f"wrote {output}")
    return 0


def _default_output(deck: str) -> str:
    if deck == "-":
        raise InputError("a deck from stdin has no name for its picture: give -o FILE")
    return os.path.splitext(os.path.basename(deck))[0] + ".png"
