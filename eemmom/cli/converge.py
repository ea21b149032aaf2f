"""`eemmom converge DECK`: refine the mesh, and say how far to trust the results."""

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence

from eemmom.api import sizes
from eemmom.batch.convergence import Label, Level, Numbered, refinements
from eemmom.cli import common
from eemmom.cli.console import Console
from eemmom.errors import Origin, warn

_FEWEST_MESHES = 3  # two say nothing of how fast the figures settle
_NAMES = {"resistance": "R", "reactance": "X", "gain": "peak gain", "rcs": "RCS"}
_UNITS = {"resistance": "ohm", "reactance": "ohm", "gain": "dBi", "rcs": "m^2"}


def run(arguments: Namespace, console: Console) -> int:
    """Print a line for each mesh as it is solved, and then the figures with their errors."""
    deck = common.read(arguments.deck, arguments)

    def watch(solutions: Numbered) -> Numbered:
        with console.progress(sizes.total_solutions(deck.models), "solution"):
            yield from console.counted(solutions)

    levels: list[Level] = []
    for level in refinements(deck, common.options(arguments), arguments.max_segments, watch):
        heading = "" if levels else "refine  segments  largest error\n"
        worst = f"{level.worst:15.2%}" if levels else ""
        if not console.print([f"{heading}{level.refine:6}{level.segments:10}{worst}\n"]):
            return 0
        levels.append(level)
        if settled := len(levels) >= _FEWEST_MESHES and level.worst <= arguments.tolerance:
            break
    verdict = f"{'Settled' if settled else 'Not settled'} within {100 * arguments.tolerance:g}%"
    console.print(["\n", *_table(levels[0], level), f"\n{verdict} at --refine {level.refine}.\n"])
    if not settled:
        cause = f"the results have not settled, and {level.obstacle}"
        warn(cause, Origin(common.name_of(arguments.deck)))
    return 0


def _table(first: Level, last: Level) -> Iterator[str]:
    rows: list[Sequence[str]] = []
    rows += [("run", "MHz", "figure", "unit", "deck's mesh", "error", "finest mesh", "error")]
    rows += map(_row, last.labels, first.values, last.values, last.errors)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            f"{cell:{side}{width}}"
            for cell, side, width in zip(row, ">><<>>>>", widths, strict=True)
        )
        yield "  ".join(cells) + "\n"


def _row(label: Label, coarse: float, fine: float, error: float) -> Sequence[str]:
    name = f"{_NAMES[label.kind]} {label.detail}".strip()
    cells = [str(label.run), f"{label.frequency / 1e6:.9g}", name, _UNITS[label.kind]]
    for value, bound in (coarse, abs(coarse - fine) + error), (fine, error):
        if label.kind == "gain":  # the wider side of the interval, where it has a lower end
            spread = value / (value - bound) if bound < value else 1 + bound / value
            cells += f"{10 * math.log10(value):.3f}", f"{10 * math.log10(spread):.2g}"
        else:
            cells += f"{value:.5g}", f"{float(f'{bound:.2g}'):g}"
    return cells
