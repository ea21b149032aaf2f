"""From the text of a card deck to its models."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from eemmom.deck.cards import mnemonics, options, syntax
from eemmom.deck.cards.card import Card
from eemmom.deck.cards.fields import width
from eemmom.deck.cards.geometry import Geometry
from eemmom.deck.cards.layout import Budget
from eemmom.deck.cards.numbering import Numbering
from eemmom.deck.cards.options import Options
from eemmom.deck.cards.runs import Runs
from eemmom.deck.cards.symbols import Symbols
from eemmom.deck.remarks import Remarks
from eemmom.errors import InputError, Origin, note
from eemmom.model import Deck, Model, Run


def read(text: str, name: str, overrides: Mapping[str, float | str]) -> Deck:
    """The deck in decoded text. Messages call it `name`."""
    script = syntax.parse(text, name)
    symbols, remarks = Symbols(script.symbols, overrides, Origin(name)), Remarks()
    budget, standing, drafts = Budget(), Options(), list[_Draft]()
    with np.errstate(all="ignore"):  # the mesh refuses coordinates that overflow
        for lines in _structures(script):
            draft = _Draft(budget, standing, any(line[0] == "FR" for line in lines))
            for mnemonic, words, origin in lines:
                if mnemonic == "SY":
                    symbols.define(script.definitions[origin.line], origin)
                else:
                    draft.read(Card(mnemonic, words, origin, symbols, remarks))
            drafts.append(draft)
            standing = draft.options
        models = tuple(model for draft in drafts if (model := draft.finish()))
    if not models:
        raise InputError("the deck is empty: it has no wires, and no cards to run", Origin(name))
    if script.indented:
        note("indented cards are read, though nec2c skips them: ' makes a comment", script.indented)
    remarks.issue()
    return Deck(models)


def _structures(script: syntax.Script) -> Iterator[list[tuple[str, list[str], Origin]]]:
    """The cards between the NX cards."""
    for parting, lines in groupby(script.cards, lambda line: line[0] == "NX"):
        if not parting:
            yield list(lines)


class _Draft:
    """One model, as its cards are read."""

    def __init__(self, budget: Budget, standing: Options, has_frequency: bool) -> None:
        self.options = standing
        self._geometry = Geometry(budget)
        self._runs = Runs(Numbering(self._geometry.layout), budget, has_frequency)
        self._comments: list[str] = []
        self._last: Card | None = None
        self._idle: Card | None = None  # an OP card that no request has followed
        self._first_ground: Card | None = None

    def read(self, card: Card) -> None:
        if card.name in mnemonics.COMMENTS:
            self._comments += card.words if card.name == "CM" else filter(None, card.words)
            return
        if card.name == "OP":
            self._set(card)
            return
        self._last = card
        if card.name in mnemonics.GEOMETRY:
            self._geometry.read(card)
        else:
            self._control(card)
        if len(card.words) > 9 and card.has_more_than(fields := width(card.name).fields):
            card.warn(f"{card.name} has {fields} fields, and the rest are ignored", "surplus")

    def finish(self) -> Model | None:
        if self._last is None:
            return None
        structure = self._geometry.structure(self.options, self._last.origin)
        runs = self._runs.finish(self._last, self.options)
        if any(run.ground for run in runs):
            self._check_ground(runs[0])
        if self._idle:
            self._idle.warn("this option holds for later requests, and none follows")
        return Model(structure, runs, self.options.basis, tuple(self._comments))

    def _check_ground(self, first: Run) -> None:
        end, flag, ground = self._geometry.end, self._geometry.ground_flag, self._first_ground
        if end and not flag:
            end.warn("GN makes a ground, but GE does not: write GE 1 to join wires to it, or GE -1")
        early = ground and first.origin and first.origin.line < ground.origin.line
        if ground and early and flag and not first.ground:
            ground.warn("the runs before this GN card are in free space, though GE has a ground")

    def _set(self, card: Card) -> None:
        given = options.settings(card)
        self.options = self.options._replace(**given)
        if any(name in given for name in options.OF_REQUESTS):
            self._idle = card

    def _control(self, card: Card) -> None:
        if card.name in mnemonics.EXECUTE:
            self._idle = None
        if card.name == "GN":
            self._first_ground = self._first_ground or card
        if card.name in mnemonics.EXECUTE | mnemonics.WITH_SEGMENTS:
            self._geometry.end = self._geometry.end or card  # GE may be left out
        self._runs.read(card, self.options)
