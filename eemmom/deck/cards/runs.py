"""The rules that make runs of a structure's control cards. See "Runs" in docs/cards.md."""

from dataclasses import replace

from eemmom.deck.cards import requests
from eemmom.deck.cards.card import Card
from eemmom.deck.cards.layout import Budget
from eemmom.deck.cards.numbering import Numbering
from eemmom.deck.cards.options import Options
from eemmom.deck.cards.settings import Settings
from eemmom.model import Coupling, Port, Request, Run

_EXECUTE = {
    "RP": requests.pattern,
    "NE": requests.near_field,
    "NH": requests.near_field,
    "XQ": requests.execute,
}
Asked = list[tuple[Request, Card]]


class Runs:
    """A run is the settings that stand at an execute card, with every request made of them.

    `has_frequency` tells whether the structure has an FR card, which requests then wait for.
    """

    def __init__(self, numbering: Numbering, budget: Budget, has_frequency: bool) -> None:
        self._numbering, self._has_frequency = numbering, has_frequency
        self._settings = Settings(numbering, budget)
        self._runs: list[tuple[Run, Asked]] = []
        self._waiting: Asked = []
        self._asker: Card | None = None  # the last execute card, while it waits
        self._coupled: dict[Port, Card] = {}

    def read(self, card: Card, options: Options) -> None:
        """Take in one control card."""
        settings = self._settings
        if card.name == "PL":
            card.note("PL writes no file: use --format csv for tables, or `eemmom plot`")
            return
        if card.name in _EXECUTE:
            self._waiting += [(request, card) for request in _EXECUTE[card.name](card, options)]
            self._asker = card
            self._try_to_execute(options)
        elif card.name == "CP":
            self._couple(card)
        elif card.name not in ("EK", "KH"):
            if card.name == "FR" or (card.name == "EX" and settings.last_group != "EX"):
                self._try_to_execute(options)  # before what was waited for is replaced
            settings.read(card, options)
            return
        settings.last_group = card.name

    def finish(self, last: Card, options: Options) -> tuple[Run, ...]:
        """The runs. Settings that are left at the end are run with the latest requests."""
        settings = self._settings
        if settings.unrun:
            self._waiting = self._waiting or (list(self._runs[-1][1]) if self._runs else [])
            self._execute(last, options)
        run, asked = self._runs[-1]
        run = replace(
            run, reference_impedance=settings.reference_impedance, mismatch_loss=options.mismatch
        )
        self._runs[-1] = run, asked + self._waiting + self._coupling()
        return tuple(
            replace(run, requests=tuple(requests.over(*each, run.ground) for each in asked))
            for run, asked in self._runs
        )

    def _try_to_execute(self, options: Options) -> None:
        settings = self._settings
        tuned = settings.frequencies or not self._has_frequency
        if self._asker and tuned and settings.is_driven():
            self._execute(self._asker, options)

    def _execute(self, card: Card, options: Options) -> None:
        settings = self._settings
        printing = settings.listing, settings.reference_impedance, options.mismatch
        if settings.unrun or printing != _printing(self._runs[-1][0]):
            self._runs.append((settings.run(options, card.origin), []))
        self._runs[-1][1].extend(self._waiting + self._coupling())
        self._waiting, self._asker = [], None

    def _couple(self, card: Card) -> None:
        if self._settings.last_group != "CP":
            self._waiting += self._coupling()
        tag1, segment1, tag2, segment2 = card.take("#tag1 @segment1 #tag2 @segment2")
        for tag, segment in ((tag1, segment1), (tag2, segment2)):
            if segment:
                self._coupled[self._numbering.port(card, tag, segment)] = card

    def _coupling(self) -> Asked:
        """The request of the latest CP cards, which is made once."""
        ports, self._coupled = self._coupled, {}
        if not ports:
            return []
        card = next(iter(ports.values()))
        if len(ports) < 2:
            raise card.error("coupling needs two different segments")
        return [(Coupling(tuple(ports), origin=card.origin), card)]


def _printing(run: Run) -> tuple[object, ...]:
    return run.listing, run.reference_impedance, run.mismatch_loss
