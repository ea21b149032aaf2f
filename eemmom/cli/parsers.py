"""The command line's grammar and its help. Only the parser in use is built."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

from eemmom import report
from eemmom.cli import values
from eemmom.errors import InputError
from eemmom.version import __version__

_SOLVE_HELP = """\
other commands (each has its own --help):
  sweep      solve a deck over many values of its symbols, into one CSV table
  converge   refine the mesh, and say how far to trust the results
  plot       draw the currents, patterns, impedance, RCS and near fields
  compare    compare two reports, within a tolerance
  check      solve decks and compare them with golden reports

examples:
  eemmom dipole.nec > dipole.out
  eemmom -i dipole.nec -o dipole.out           as nec2c is called
  make-deck | eemmom - --format json
  eemmom yagi.nec --set spacing=0.25 --format csv --table feeds
  eemmom decks/*.nec --out-dir reports         on all cores

exit status: 0 solved; 1 part of a batch failed, or a comparison differs;
2 bad input; 3 the machine could not do it (memory, disk, cluster)"""


class Parser(argparse.ArgumentParser):
    """Reports a bad command line as any other bad input."""

    def __init__(self, command: str, usage: str, description: str, epilog: str) -> None:
        super().__init__(
            prog=f"eemmom {command}".strip(),
            usage=f"%(prog)s {usage}",
            description=description,
            epilog=epilog,
            # Given a width, argparse does not import shutil, which would slow every start.
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=80),
            allow_abbrev=False,
        )
        self.set_defaults(quiet=False, strict=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")

    def option(self, flags: str, value: str, meaning: str, **details: Any) -> None:
        """Add an option that takes a value."""
        self.add_argument(*flags.split(), metavar=value, help=meaning, **details)

    def switch(self, flags: str, meaning: str) -> None:
        """Add an option that takes none."""
        self.add_argument(*flags.split(), action="store_true", help=meaning)


def parse(words: Sequence[str]) -> tuple[str, argparse.Namespace]:
    """The command's name, which is also that of its module, and its arguments."""
    if words and words[0] in COMMANDS:
        return words[0], COMMANDS[words[0]]().parse_intermixed_args(words[1:])
    parser = _solve()
    arguments, unknown = parser.parse_known_intermixed_args(words)
    if unknown:
        late = [f"; the command {word} must come first" for word in words if word in COMMANDS]
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{''.join(late[:1])}")
    return "solve", arguments


def _solve() -> Parser:
    about = "Solve NEC-2, 4nec2 and OpenMOM decks: wire antennas and radar cross sections."
    usage = "[options] DECK...\n       %(prog)s COMMAND ..."
    parser = Parser("", usage, about, _SOLVE_HELP)
    parser.add_argument("decks", nargs="*", metavar="DECK", help="a file, or - for stdin")
    parser.add_argument("-v", "--version", action="version", version=f"eemmom {__version__}")
    parser.option("-i", "DECK", "as in nec2c: without -o, write NAME.out beside it", dest="input")
    parser.option("-o --output", "FILE", "write here, and not to stdout")
    parser.option("--out-dir", "DIR", "write one file for each deck here")
    forms = ["text", "json", "csv", "touchstone"]
    form = f"{', '.join(forms)} (default: text, unless FILE ends in .json, .csv, .s1p, ...)"
    parser.option("--format", "NAME", form, choices=forms)
    tables = f"for csv: {', '.join(report.TABLES)} (default: feeds, or rcs)"
    parser.option("--table", "NAME", tables, choices=report.TABLES)
    _add_solving(parser)
    _add_spreading(parser)
    return parser


def _sweep() -> Parser:
    about = "Solve a deck for many values of its SY symbols. Print a CSV table with one row\n"
    about += "for each case, frequency and feed."
    examples = """examples:
  eemmom sweep yagi.nec --vary spacing=0.1:0.3:21 --vary radius=1mm,2mm,5mm
  eemmom sweep yagi.nec --cases designs.csv -o results.csv --resume"""
    parser = Parser("sweep", "DECK [--vary NAME=VALUES]... [options]", about, examples)
    _add_deck(parser)
    vary = "START:STOP:COUNT, or a list a,b,c; repeat it for a grid"
    parser.option("--vary", "NAME=VALUES", vary, action="append", default=[], type=values.pair)
    parser.option("--cases", "FILE", "a CSV file: symbols in its first row, then a case a row")
    parser.option("-o --output", "FILE", "write here, and not to stdout")
    parser.switch("--resume", "go on from where a sweep into this FILE stopped")
    _add_solving(parser)
    _add_spreading(parser)
    return parser


def _converge() -> Parser:
    about = "Refine the mesh until impedance, peak gain and RCS settle. Print each with an\n"
    about += "estimate of the error that the mesh leaves."
    examples = "example:\n  eemmom converge yagi.nec --tolerance 0.005"
    parser = Parser("converge", "DECK [options]", about, examples)
    _add_deck(parser)
    tolerance = "the relative error to stop at (default: %(default)s)"
    parser.option("--tolerance", "X", tolerance, type=values.fraction, default=0.01)
    size = "the largest mesh to try (default: %(default)s)"
    parser.option("--max-segments", "N", size, type=values.count, default=6000)
    _add_solving(parser, refine=False)
    return parser


def _plot() -> Parser:
    about = "Solve a deck and draw its results, one panel for each kind. No display is needed."
    examples = """examples:
  eemmom plot yagi.nec                         writes yagi.png
  eemmom plot yagi.nec --kind smith -o match.svg"""
    parser = Parser("plot", "DECK [options]", about, examples)
    _add_deck(parser)
    suffixes = ", ".join(f".{name}" for name in report.IMAGE_FORMATS)
    parser.option("-o --output", "FILE", f"{suffixes} (default: NAME.png in this folder)")
    kinds = f"{', '.join(report.PLOTS)}; repeatable (default: all that apply)"
    parser.option("--kind", "NAME", kinds, action="append", default=[], choices=report.PLOTS)
    mhz = "draw currents and fields at the nearest frequency (default: the middle one)"
    parser.option("--mhz", "F", mhz, type=values.positive)
    _add_solving(parser)
    return parser


def _compare() -> Parser:
    about = "Compare two reports: text exactly, and numbers within a tolerance. Exit with 1 if\n"
    about += "they differ."
    examples = "example:\n  eemmom yagi.nec | eemmom compare yesterday.out - --tolerance 1e-3"
    parser = Parser("compare", "A B [options]", about, examples)
    parser.add_argument("expected", metavar="A", help="the expected report, or - for stdin")
    parser.add_argument("actual", metavar="B", help="the report to judge, or - for stdin")
    _add_tolerance(parser)
    parser.switch("--all", "list every difference, and not only the first 50")
    return parser


def _check() -> Parser:
    about = "Solve decks and compare each with its golden report, DIR/NAME.out. Exit with 1 if\n"
    about += "any differs, is missing or cannot be solved."
    examples = """examples:
  eemmom check decks/*.nec --golden golden --update
  eemmom check decks/*.nec --golden golden --junit results.xml"""
    parser = Parser("check", "DECK... --golden DIR [options]", about, examples)
    parser.add_argument("decks", nargs="+", metavar="DECK", help="a deck's file")
    parser.option("--golden", "DIR", "the folder of golden reports", required=True)
    parser.switch("--update", "write the golden reports, and compare nothing")
    parser.option("--junit", "FILE", "also write the outcome as JUnit XML")
    _add_tolerance(parser)
    _add_solving(parser)
    _add_spreading(parser)
    return parser


def _add_deck(parser: Parser) -> None:
    parser.add_argument("deck", metavar="DECK", help="a file, or - for stdin")


def _add_solving(parser: Parser, refine: bool = True) -> None:
    symbol = "override an SY symbol; repeatable"
    parser.option("--set", "NAME=VALUE", symbol, action="append", default=[], type=values.pair)
    basis = "spline (default for card decks) or pulse (default for .omm)"
    parser.option("--basis", "NAME", basis, choices=["spline", "pulse"])
    parser.set_defaults(refine=1)
    if refine:
        parser.option("--refine", "N", "split every segment into N", type=values.count, default=1)
    parser.switch("--no-fast-sweep", "solve every frequency directly")
    parser.option("--threads", "N", "for each solve (default: all cores)", type=values.count)
    parser.switch("--strict", "make warnings errors")
    parser.switch("-q --quiet", "hide warnings, notes and progress")


def _add_spreading(parser: Parser) -> None:
    parser.option("-j --jobs", "N", "processes to use (default: all cores)", type=values.count)
    parser.option("--cluster", "ADDRESS", "use a Dask scheduler, such as tcp://host:8786")


def _add_tolerance(parser: Parser) -> None:
    meaning = "the relative difference to allow (default: %(default)s)"
    parser.option("--tolerance", "X", meaning, type=values.fraction, default=report.TOLERANCE)


COMMANDS: dict[str, Callable[[], Parser]] = {
    "sweep": _sweep,
    "converge": _converge,
    "plot": _plot,
    "compare": _compare,
    "check": _check,
}
