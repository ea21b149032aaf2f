"""Finds the sections of a report's text, and the tables in them."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from eemmom.report.text import layouts
from eemmom.report.text.table import Table

_TITLE = re.compile(r"^ +-{4,} ([A-Z][A-Z ]*) -{4,}[ \r]*$", re.MULTILINE)
_MHZ = re.compile(r"FREQUENCY : *(\d\.\d+E[+-]\d+) MHz")
_OPENERS = "COMMENTS", "FREQUENCY", "SWEEP SUMMARY"


class Line(NamedTuple):
    """A line that is not blank, and its number in the report."""

    number: int
    text: str


class Section(NamedTuple):
    """A title and what follows it."""

    name: str  # the title, and the frequency if it belongs to one
    line: int
    text: str

    def lines(self) -> list[Line]:
        """The lines that count. How a frequency was solved is no part of its results."""
        numbered = enumerate(map(str.strip, self.text.split("\n")), self.line)
        return [Line(*each) for each in numbered if each[1] not in ("", layouts.FAST_SWEEP)]


# The sections of a structure, a frequency or a summary, by title and by the count of that title.
Chapter = dict[tuple[str, int], Section]


def without_closing(report: str) -> str | None:
    """All but the closing line. None if the report is cut short."""
    body, _, last = report.rstrip().rpartition("\n")
    return body if last.strip() == layouts.CLOSING else None


def chapters(report: str) -> list[Chapter]:
    """The report, divided wherever a structure, a frequency or a summary begins."""
    starts = [("BANNER", 0), *((found[1], found.start()) for found in _TITLE.finditer(report))]
    stops = [start for _, start in starts[1:]] + [len(report)]
    found: list[Chapter] = []
    line, where, seen = 1, "", Counter[str]()
    for (title, start), stop in zip(starts, stops, strict=True):
        text = report[start:stop]
        if title in _OPENERS or not found:
            mhz = _MHZ.search(text) if title == "FREQUENCY" else None
            where, seen = f" at {float(mhz[1]):.12g} MHz" if mhz else "", Counter()
            found.append({})
        seen[title] += 1
        found[-1][title, seen[title]] = Section(title + where, line, text)
        line += text.count("\n")
    return found


def table_under(lines: Sequence[Line]) -> Table | None:
    """The table whose heading ends with these two lines."""
    return _TABLES.get(_words([line.text for line in lines]))


def _words(heading: Sequence[str]) -> str:
    return " ".join(" ".join(heading).split())


_TABLES = {
    _words(table.heading.splitlines()[-2:]): table
    for table in (*vars(layouts).values(), layouts.NORMALISED_GAINS[-1])
    if isinstance(table, Table)
}
