"""`eemmom compare A B`: how two reports differ."""

import sys
from argparse import Namespace
from itertools import islice

from eemmom.cli.console import Console
from eemmom.errors import InputError, Origin
from eemmom.report.compare import compare

_LISTED = 50


def run(arguments: Namespace, console: Console) -> int:
    """List the differences on stdout. Equal reports print nothing."""
    if arguments.expected == arguments.actual == "-":
        raise InputError("only one of the two reports can come from stdin")
    expected, actual = read_report(arguments.expected), read_report(arguments.actual)
    differences = iter(compare(expected, actual, arguments.tolerance))
    listed = list(islice(differences, None if arguments.all else _LISTED))
    console.print(f"{difference}\n" for difference in listed)
    if next(differences, None) is not None:
        console.print(["... and more, which --all lists\n"])
    return 1 if listed else 0


def read_report(path: str) -> str:
    """A report's text, from stdin for `-`."""
    try:
        if path == "-":
            content = sys.stdin.buffer.read() if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                content = file.read()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", Origin(path)) from None
    # Windows shells save what is redirected as UTF-16.
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    return content.decode("utf-16" if wide else "utf-8-sig", "replace").replace("\r\n", "\n")
