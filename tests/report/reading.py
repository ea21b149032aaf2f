"""Makes reports, and reads them as a user's script would."""

import re
from functools import cache

import numpy as np

import eemmom

DIPOLE = "GW 1 11 0 0 -.24 0 0 .24 .001\nGE 0\n"
FED = DIPOLE + "EX 0 1 6 0 1\n"
# A bent wire with a load, so that no column is zero by symmetry.
BENT = """GW 1 7 0 0 0 0 0 .25 .001
GW 2 7 0 0 .25 .2 .1 .3 .001
GW 3 7 0 0 .25 0 -.2 .4 .001
GE 0
LD 4 2 3 3 30 10
"""
_WORDS = {"LEFT": -1, "LINEAR": 0, "RIGHT": 1, "STRAIGHT": 0, "CROSSED": 1}


@cache
def render(cards, form="text", **options):
    """The output for a deck's cards."""
    return "".join(eemmom.render(eemmom.parse(cards), form, **options))


def tables(report, title):
    """For each section of this title, its first run of rows as (columns, rows)."""
    found = []
    for text in report.split(f"- {title} -")[1:]:
        rows = re.search(r"(?m)^(?: *-?\d.*\n)+", text)[0].splitlines()
        cells = [[_WORDS.get(cell, cell) for cell in row.split()] for row in rows]
        found.append(np.array([row for row in cells if len(row) == len(cells[0])], float).T)
    return found


def table(report, title):
    """The first of `tables`."""
    return tables(report, title)[0]


def figure(report, label):
    """The first number that follows `label =`."""
    return float(re.search(rf"{label} *= *(\S+)", report)[1])
