"""Text in, `model.Deck` out."""

import re
from collections.abc import Mapping

from eemmom.deck import cards
from eemmom.deck.text import decode
from eemmom.errors import InputError, Origin
from eemmom.model import Deck


def read(content: bytes | str, name: str, symbols: Mapping[str, float | str] | None = None) -> Deck:
    """The card deck or OpenMOM deck in `content`. Messages call it `name`.

    `symbols` override the deck's SY cards, with numbers or expressions.
    """
    text = decode(content, name)
    if not re.match(r"(?i)(\s|#.*)*+openmom", text):
        return cards.read(text, name, symbols or {})
    if symbols:
        cause = f"cannot set {next(iter(symbols))}: an OpenMOM deck has no symbols"
        raise InputError(cause, Origin(name))

    from eemmom.deck import omm

    return omm.read(text, name)
