"""What tests in several folders need."""

import eemmom


def solve_text(deck_text, **options):
    """The solutions of a deck, as a list."""
    return list(eemmom.stream(eemmom.parse(deck_text), **options))
