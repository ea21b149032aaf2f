"""The command `eemmom`: it sets the process up, runs one command and gives the exit status."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from eemmom.batch.notices import describe, watching
from eemmom.cli.console import Console
from eemmom.cli.parsers import parse
from eemmom.errors import InputError, MachineError

_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_READER_LEFT = 141  # what a shell reports for SIGPIPE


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
    """Carry out a command line, and return its exit status (docs/limits.md)."""
    console = Console()
    try:
        return _dispatch(words, console)
    except InputError as error:
        console.say(describe(error))
        return 2
    except MachineError as error:
        console.say(describe(error))
        return 3
    except MemoryError:
        console.say("eemmom: out of memory")
        return 3
    except BrokenPipeError:
        return _READER_LEFT


def _dispatch(words: Sequence[str], console: Console) -> int:
    try:
        command, arguments = parse(words)
    except SystemExit:  # after --help or --version
        console.print([])
        return 0
    console.quiet = arguments.quiet
    with watching(console.show, arguments.strict):
        return int(import_module(f"eemmom.cli.{command}").run(arguments, console))
