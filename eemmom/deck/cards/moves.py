"""GM, GR, GX and GS: the cards that move, copy and scale the shapes so far."""

import re

import numpy as np

from eemmom.deck.cards.card import Card
from eemmom.deck.cards.layout import Chosen, Layout, Symmetry
from eemmom.deck.cards.motion import Motion, rotation


def move(card: Card, layout: Layout) -> None:
    """GM."""
    if card.has_more_than(9):
        raise card.error(
            "NEC-4's extra fields, which pick a range of segments, are not supported: "
            "write the ninth field as first.last for a range of tags"
        )
    increment, copies, *angles, x, y, z, tag = card.take(
        "#increment #copies turn_x turn_y turn_z x y z tag"
    )
    if copies < 0:
        raise card.error(f"the number of copies cannot be negative: {copies}")
    chosen = _chosen(card, layout, *_tag_range(card, tag))
    motion = Motion(rotation(*angles), (x, y, z))
    if copies:
        layout.copy(chosen, motion, increment, copies, card.origin)
        return
    layout.move(chosen, motion, increment, card.origin)
    if not _is_all(chosen, layout):
        layout.symmetry = None
    elif layout.symmetry and any(angles[:2]):
        layout.symmetry = layout.symmetry._replace(needs_free_space=True)


def rotate(card: Card, layout: Layout) -> None:
    """GR. Its count includes the original."""
    increment, count = card.take("#increment #count")
    everything = _chosen(card, layout)
    if card.size("sections", count) > 1:
        motion = Motion(rotation(0, 0, 360 / count))
        layout.copy(everything, motion, increment, count - 1, card.origin)
        layout.symmetry = Symmetry(count)


def reflect(card: Card, layout: Layout) -> None:
    """GX: in z, then y, then x."""
    increment, planes = card.take("#increment #planes")
    if not 0 <= planes <= 999:
        raise card.error(f"the planes are three digits, for x, y and z, not {planes}")
    axes = [axis for axis in (2, 1, 0) if f"{planes:03}"[axis] != "0"]
    for done, axis in enumerate(axes):
        mirror = Motion(np.diag(np.where(np.arange(3) == axis, -1.0, 1.0)))
        layout.copy(_chosen(card, layout), mirror, increment * 2**done, 1, card.origin)
        layout.symmetry = Symmetry(2 ** (done + 1), 2 in axes)


def scale(card: Card, layout: Layout) -> None:
    """GS. With two tags, it scales only that range."""
    first, last, factor = card.take("#first_tag #last_tag factor")
    card.positive("factor in the third field", factor)
    if not layout.shapes:
        card.warn("GS scales only the wires before it, and there are none")
        return
    chosen = _chosen(card, layout, first, last) if first and last else _chosen(card, layout)
    layout.move(chosen, Motion(factor * np.eye(3), scale=factor), 0, card.origin)
    if not _is_all(chosen, layout):
        layout.symmetry = None


def _tag_range(card: Card, value: float) -> tuple[int, int]:
    """GM's last field: `3.5`, `3.005` and `3.00500E+00` are all tags 3 to 5."""
    word = "".join(card.words[8:9])
    if found := re.fullmatch(r"([0-9]{1,12})\.([0-9]{1,3})|([0-9]{4})\.([0-9]{4})", word):
        first, last = map(int, filter(None, found.groups()))
        return first, last
    if re.fullmatch(r"(?i)[0-9]*\.[0-9]+([de][+-]?[0-9]+)?", word):
        return divmod(round(min(value, 1e12) * 1000), 1000)
    return card.take("_ _ _ _ _ _ _ _ #tag")[-1], 0


def _chosen(card: Card, layout: Layout, first: int = 0, last: int = 0) -> Chosen:
    """The shapes with tags from `first` to `last`, or else all from the first with tag `first`."""
    if not layout.shapes:
        raise card.error("it acts on the wires before it, and there are none")
    tags = layout.tags()
    if last:
        within = np.flatnonzero((tags >= first) & (tags <= last))
        if not len(within):
            raise card.error(f"no wire has a tag from {first} to {last}")
        return within
    start = int((tags == first).argmax()) if first else 0
    if first and tags[start] != first:
        raise card.error(f"no wire has tag {first}")
    if start and layout.patches:  # which have no tags, and in NEC-2 always move
        return np.union1d(np.arange(start, len(tags)), layout.patches)
    return slice(start, len(tags))


def _is_all(chosen: Chosen, layout: Layout) -> bool:
    return not chosen.start if isinstance(chosen, slice) else len(chosen) == len(layout.shapes)
