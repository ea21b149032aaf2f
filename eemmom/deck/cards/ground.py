"""GN and GD."""

from typing import Literal

from eemmom.deck.cards.card import Card
from eemmom.model import Axis, Cliff, Ground, Screen, Soil

_KINDS: tuple[Literal["fresnel", "perfect", "sommerfeld", "mininec"] | None, ...]
_KINDS = (None, "fresnel", "perfect", "sommerfeld", "mininec")


def ground(card: Card, axis: Axis) -> Ground | None:
    """GN, or None for free space."""
    kind = card.choose("type", card.take("#type")[0], _KINDS, -1)
    if kind is None:
        return None
    if kind == "perfect":
        beyond = cliff(card, 6) if card.has_more_than(7) else None
        return Ground(cliff=beyond, axis=axis, origin=card.origin)
    if axis != "z":
        raise card.error(f"only a perfect ground can lie at {axis} = 0")
    _, radials, _, _, *soil = card.take("_ #radials _ _ permittivity conductivity")
    if not any(soil):
        raise card.error("give the soil's permittivity and conductivity, or use GN 1 for metal")
    if radials:
        screen = Screen(radials, *card.take("_ _ _ _ _ _ screen_radius wire_radius")[6:])
        return Ground(kind, Soil(*soil), screen, origin=card.origin)
    return Ground(kind, Soil(*soil), cliff=cliff(card.before_prose(6), 6), origin=card.origin)


def cliff(card: Card, first: int = 4) -> Cliff | None:
    """The second medium of GD, or the one that starts at the field `first` of GN."""
    values = card.take("_ " * first + "permittivity2 conductivity2 distance depth")[first:]
    return Cliff(Soil(*values[:2]), *values[2:]) if any(values[:2]) else None
