"""NEC-2 and 4nec2 card decks: docs/cards.md and docs/dialects.md.

`syntax` parses the text once. `reader` then evaluates it card by card, for given values of its
symbols: `geometry` takes the cards up to GE, and `runs` the rest.
"""

from eemmom.deck.cards.reader import read

__all__ = ["read"]
