"""The command `eemmom`: it sets the process up, runs one command and gives the exit status."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from eemmom.batch.notices import as_failure, describe, watching
from eemmom.cli.console import Console
from eemmom.cli.parsers import parse
from eemmom.errors import InputError

_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main() -> NoReturn:
    """Be the whole process."""
    # The engine runs single-threaded BLAS under its own threads. NumPy reads these as it loads.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    # Ctrl-C then ends the process at once, even in compiled code. Drafts see to themselves.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    # Imports make many objects and no garbage, so collecting at the usual rate only costs time.
    gc.set_threshold(200_000)
    status = run(sys.argv[1:])
    os._exit(status)  # all is flushed, and tearing the interpreter down takes longer than a dipole


def run(words: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status (docs/commands.md)."""
    console = Console()
    try:
        return _dispatch(words, console)
    except Exception as error:
        console.say(describe(as_failure(error)))
        return 2 if isinstance(error, InputError) else 3


def _dispatch(words: Sequence[str], console: Console) -> int:
    try:
        command, arguments = parse(words)
    except SystemExit:  # after --help or --version
        console.print([""])  # to flush it
        return 0
    console.quiet = arguments.quiet
    with watching(console.show, arguments.strict):
        return int(import_module(f"eemmom.cli.{command}").run(arguments, console))
