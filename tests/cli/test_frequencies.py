"""A long sweep of a small model is shared among processes, and nothing shows it but the time."""

from pathlib import Path

from cli.harness import long_wire, start

from eemmom import parse
from eemmom.api import sizes


def both_ways(deck):
    assert sizes.frequencies_per_task(parse(deck).models[0], 12) > 0
    Path("long.in").write_text(deck)
    runs = [start("long.in", "--threads", threads) for threads in "12"]
    return [(*run.communicate(), run.returncode) for run in runs]


def test_the_report_is_the_same():
    waves = "EX 1 2 1 0 30 0 0 20\nXQ\n"
    alone, shared = both_ways(long_wire("12", 100) + waves + "NX\n" + long_wire("9", 200))
    assert alone[0].count("FREQUENCY :") == 400
    assert shared == alone


def test_a_warning_is_given_once():
    alone, shared = both_ways(
        "GA 1 12 1 0 360 .001\nGE\nEX 0 1 1 0 1\nFR 0 200 0 0 1e-5 1e-8\nXQ\n"
    )
    assert alone[1].count("nearly singular") == 1
    assert shared[1:] == alone[1:]


def test_a_fault_at_a_later_frequency_cuts_the_report_short():
    alone, shared = both_ways("GA 1 12 1 0 360 .001\nGE\nEX 0 1 1 0 1\nFR 1 200 0 0 1e-4 .95\nXQ\n")
    assert "matrix is singular" in alone[1]
    assert shared[1:] == (alone[1], 2)
    assert "FREQUENCY :" in shared[0]
    assert "END OF REPORT" not in shared[0]
