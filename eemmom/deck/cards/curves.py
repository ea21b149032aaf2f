"""GA, GH and GC: wires that are not a row of equal segments."""

from collections.abc import Iterable
from itertools import accumulate
from math import exp, isfinite, log

from eemmom.deck.cards.card import Card
from eemmom.deck.cards.formula import cosine, sine
from eemmom.deck.cards.layout import Layout
from eemmom.model import Curve, Point


def arc(card: Card, layout: Layout) -> None:
    """GA: in the xz plane, from x towards z."""
    tag, count, size, first, last, radius = card.take(
        "#tag #segments arc_radius first_angle last_angle radius"
    )
    if abs(last - first) > 360.001:
        raise card.error(f"an arc of {abs(last - first):g} degrees overlaps itself")
    angles = (first + (last - first) * step / count for step in range(count + 1))
    points = ((size * cosine(angle), 0.0, size * sine(angle)) for angle in angles)
    _add(card, layout, tag, count, points, radius)


def helix(card: Card, layout: Layout) -> None:
    """GH: up the z axis. With a negative length, x and y change places, so it is left-handed."""
    tag, count, spacing, length, a1, b1, a2, b2, radius = card.take(
        "#tag #segments spacing length a1 b1 a2 b2 radius"
    )
    if radius == 0 or (radius == 1 and 0 < 2 * max(a2, b2) < min(b1, 1)):
        raise card.error(
            "the ninth field must be the wire's radius. NEC-4's GH has other fields, and is not "
            "supported: write spacing, length, a1, b1, a2, b2 and radius"
        )
    if not spacing or not length or not isfinite(360 * (length / spacing)):
        raise card.error(
            "the turns are length over spacing, so neither can be zero: for a flat spiral of "
            "N turns, give a spacing of 1e-9 and a length of N times that"
        )
    b1, b2 = (b1 or a1, b1 or a1) if a1 == a2 else (b1, b2 or a2)

    def point(share: float) -> Point:
        angle = 360 * abs(length / spacing) * share * (1 if spacing > 0 else -1)
        x, y = (a1 + (a2 - a1) * share) * cosine(angle), (b1 + (b2 - b1) * share) * sine(angle)
        return (x, y, length * share) if length > 0 else (y, x, -length * share)

    _add(card, layout, tag, count, (point(step / count) for step in range(count + 1)), radius)


def taper(card: Card, count: int) -> tuple[list[float], tuple[float, ...]]:
    """GC: how far along the wire each node lies, from 0 to 1, and each segment's radius."""
    kind, _, ratio, first, last = card.take("#type _ length_ratio first_radius last_radius")
    if kind or card.has_more_than(5):
        raise card.error(
            "NEC-4's tapers, by the lengths of segments, are not supported: "
            "write GC 0 0, the ratio of each length to the one before, and the two radii"
        )
    card.positive("ratio of lengths", ratio)
    card.positive("first radius", first)
    card.positive("last radius", last)
    longest = count - 1 if ratio > 1 else 0
    ends = [0.0, *accumulate(exp(log(ratio) * (step - longest)) for step in range(count))]
    shares = (step / max(count - 1, 1) for step in range(count))
    radii = tuple(first ** (1 - share) * last**share for share in shares)
    return [end / ends[-1] for end in ends], (first,) * count if first == last else radii


def _add(
    card: Card, layout: Layout, tag: int, count: int, points: Iterable[Point], radius: float
) -> None:
    card.positive("number of segments", count)
    card.positive("wire's radius", radius)
    layout.reserve(count, card.origin)
    layout.add(Curve(tuple(points), (radius,) * count, tag, origin=card.origin), count)
