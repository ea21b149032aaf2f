"""nec2c's DATA CARD lines for a run's ground, loads and feeds, which tools read to draw them.

They restate the model, so that they are there for any dialect.
"""

from collections.abc import Iterator

from eemmom.model import Conductivity, FixedImpedance, Load, Lumped, Run, VoltageSource
from eemmom.report.text.structure import select
from eemmom.report.text.values import parts
from eemmom.results import Segments

Card = tuple[str, tuple[int, int, int, int], list[float]]  # mnemonic, integers and reals

_LINE = "  DATA CARD No: {:3} {} {:3} {:5} {:5} {:5}" + 6 * " {:z12.5E}" + "\n"
_GROUNDS = "fresnel", "perfect", "sommerfeld", "mininec"


def data_cards(run: Run, segments: Segments, numbers: Iterator[int]) -> str:
    """The lines, numbered on from `numbers`."""
    lines = "".join(
        _LINE.format(next(numbers), mnemonic, *integers, *reals, *[0.0] * 6)
        for mnemonic, integers, reals in _cards(run, segments)
    )
    return lines and f"\n\n{lines}"


def _cards(run: Run, segments: Segments) -> Iterator[Card]:
    if ground := run.ground:
        wires, *screen = ground.screen or (0,)
        yield "GN", (_GROUNDS.index(ground.kind), wires, 0, 0), [*(ground.soil or (0, 0)), *screen]
    for load in run.loads:
        yield from _load(load, segments)
    for source in run.sources:
        kind, size = (0, source.volts) if isinstance(source, VoltageSource) else (6, source.amperes)
        yield "EX", (kind, *source.port, 0), parts(size)


def _load(load: Load, segments: Segments) -> Iterator[Card]:
    match load.element:
        case Lumped(resistance, inductance, capacitance, parallel, per_metre):
            kind, reals = parallel + 2 * per_metre, [resistance, inductance, capacitance]
        case FixedImpedance(ohms):
            kind, reals = 4, parts(ohms)
        case Conductivity(siemens, permeability):
            kind, reals = 5, [siemens] if permeability == 1 else [siemens, permeability]
        case _:
            return  # NEC-2 has no traps or insulation, and such tools fail on their numbers
    tag, first, last = load.span
    if last is None:
        first, last = (
            (0, 0) if first == 1 else (first, first + len(select(segments, load.span)) - 1)
        )
    yield "LD", (kind, tag, first, last), reals
