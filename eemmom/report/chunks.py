"""Text in chunks that are worth a write each, and small enough to cost no memory."""

from collections.abc import Iterable, Iterator

_CHUNK = 1 << 16  # characters


def joined(pieces: Iterable[str]) -> Iterator[str]:
    """The same text in fewer chunks."""
    text = ""
    for piece in pieces:
        text += piece
        if len(text) >= _CHUNK:
            yield text
            text = ""
    if text:
        yield text
