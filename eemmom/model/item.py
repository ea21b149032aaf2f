"""The base of everything that one line of a deck can say."""

from dataclasses import dataclass, field

from eemmom.errors import Origin


@dataclass(frozen=True)
class Item:
    """Something that remembers where it was written. Items built in code have no origin."""

    origin: Origin | None = field(default=None, kw_only=True, compare=False, repr=False)
