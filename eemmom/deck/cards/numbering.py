"""The segments that a card's tag and numbers name, in a finished structure."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from math import ceil

from eemmom import limits
from eemmom.deck.cards.card import Card, Percent
from eemmom.deck.cards.layout import Layout
from eemmom.model import Load, Plate, Port, Span


class Numbering:
    """Only the mesh knows how many segments a plate has, and it checks every number again."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout

    def port(self, card: Card, tag: int, segment: int | Percent) -> Port:
        """The segment for a source, a network or a coupling."""
        number = self._number(card, tag, segment)
        if self._layout.patches and not tag and number > (count := self._count(0) or number):
            raise card.error(f"no segment {number}: the wires have {count}")
        return Port(tag, number)

    def identity(self, port: Port) -> Port:
        """The same for every way of naming one segment of a wire."""
        members = self._members.get(port.tag, ())
        return Port(0, members[port.segment - 1]) if 0 < port.segment <= len(members) else port

    def span(self, card: Card, tag: int, first: int | Percent, last: int | Percent) -> Span:
        """A blank last segment means the first, and a blank first one the whole tag."""
        if not first and not isinstance(first, Percent):
            # Patches are perfect conductors, whatever loads the wires have.
            return Span(tag, 1, self._count(0) if self._layout.patches and not tag else None)
        start = self.port(card, tag, first).segment
        end = self._number(card, tag, last) or start
        if end > start and start <= (count := self._count(tag) or end) < end:
            owner = f"tag {tag}" if tag else "the structure"
            card.warn(f"{card.name} runs to segment {end}, but {owner} ends at {count}", "past")
            end = count
        return Span(tag, start, end)

    def symmetric(self, card: Card, loads: Sequence[Load], grounded: bool) -> list[Load]:
        """The loads of the other sections, if symmetry stands and only the first has any."""
        symmetry = self._layout.symmetry
        if not symmetry or (grounded and symmetry.needs_free_space) or not self._count(0):
            return []
        section = len(self._members[0]) // symmetry.sections
        if not all(self._lies_within(load.span, section) for load in loads):
            return []
        copies: list[Load] = []
        for load in loads:
            tag, first, last = load.span
            for start, end in _stretches(self._members[tag][first - 1 : last]):
                count = len(copies) + symmetry.sections
                limits.require(count, limits.SEGMENTS, "loads copied by symmetry", load.origin)
                copies += [
                    Load(Span(0, start + shift, end + shift), load.element, origin=load.origin)
                    for shift in range(section, symmetry.sections * section, section)
                ]
        card.note("GX or GR made the structure symmetric, so each section gets the first's loads")
        return copies

    def _lies_within(self, span: Span, section: int) -> bool:
        members = self._members.get(span.tag, ())
        last = len(members) if span.last is None else span.last
        return 1 <= span.first <= last <= len(members) and members[last - 1] <= section

    def _number(self, card: Card, tag: int, segment: int | Percent) -> int:
        if not isinstance(segment, Percent):
            return segment
        if not 0 <= segment <= 100:
            raise card.error(f"a position must be from 0% to 100%, not {segment:g}%")
        if not (count := self._count(tag)):
            raise card.error(f"{segment:g}% is a position on a wire, and no wire has tag {tag}")
        return max(1, ceil(round(segment * count / 100, 9)))

    def _count(self, tag: int) -> int | None:
        return len(self._members.get(tag, ())) or None

    @cached_property
    def _members(self) -> dict[int, list[int]]:
        """The absolute numbers of each tag's segments, for the tags that no plate has."""
        layout, tags = self._layout, self._layout.tags().tolist()
        members: dict[int, list[int]] = {0: []}
        plated: set[int] = set()
        for index in layout.wires():
            numbers = range(len(members[0]) + 1, len(members[0]) + layout.sizes[index] + 1)
            for tag in {0, tags[index]}:
                members.setdefault(tag, []).extend(numbers)
            if isinstance(layout.shapes[index], Plate):
                plated |= {0, tags[index]}
        return {tag: numbers for tag, numbers in members.items() if tag not in plated}


def _stretches(numbers: list[int]) -> list[tuple[int, int]]:
    """The first and last of each row of consecutive numbers."""
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return [(numbers[0], numbers[-1])]
    rows = [list(row) for _, row in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return [(row[0][1], row[-1][1]) for row in rows]
