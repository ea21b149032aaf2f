"""Every deck in decks/ still gives its report in golden/.

After a wanted change: eemmom check decks/*.in decks/*.omm --golden golden --update
"""

from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_decks_give_their_golden_reports_without_a_warning(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    decks = [path for pattern in ("*.in", "*.omm") for path in Path("decks").glob(pattern)]
    status, out, _ = command(
        f"check {' '.join(d.as_posix() for d in decks)} --golden golden --strict"
    )
    assert (status, out) == (0, f"{len(decks)} passed\n")
    assert {path.stem for path in Path("golden").iterdir()} == {deck.stem for deck in decks}
