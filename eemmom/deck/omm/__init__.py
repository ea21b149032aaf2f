"""OpenMOM's decks: docs/openmom.md."""

from eemmom.deck.omm.reader import read

__all__ = ["read"]
