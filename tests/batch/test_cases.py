"""A sweep's cases, and the names of a batch's files."""

import pytest

from eemmom import InputError
from eemmom.batch.cases import Cases, tabulated, varied
from eemmom.batch.decks import output_names


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("0.1:0.3:3", "0.1 0.2 0.3"),
        ("-0.3:0.1:5", "-0.3 -0.2 -0.1 0 0.1"),
        ("3mm:1mm:3", "3mm 2mm 1mm"),
        ("5:9:1", "5"),
        ("max(1,min(a,2)),(3)", "max(1,min(a,2)) (3)"),
        ("1, 2*a ,#12", "1 2*a #12"),
    ],
)
def test_ranges_and_lists(values, expected):
    assert [value for (value,) in Cases([varied("a", values)])] == expected.split()


@pytest.mark.parametrize(
    "values", ["1:2", "1:2:0", "1:2:2.5", "a:2:3", "1mm:2cm:3", "1:1e999:2", "1,,2", "1:2:99999999"]
)
def test_bad_values_are_refused(values):
    with pytest.raises(InputError, match="--vary a="):
        varied("a", values)


def test_semicolons_go_with_decimal_commas():
    table = tabulated("a;b\n0,5;-1,25mm\n0.5;max(1,2)\n", "c.csv")
    assert table.rows == [("0.5", "-1.25mm"), ("0.5", "max(1,2)")]


def test_a_symbol_cannot_vary_twice():
    with pytest.raises(InputError, match="twice"):
        Cases([tabulated("a,b\n1,2\n", "c.csv"), varied("B", "1")])


@pytest.mark.parametrize("text", ["a,b\n1,2\n3\n", "a,b\n1,2\n3,\n", "a\n1\n0,5\n"])
def test_a_ragged_table_is_refused_at_its_line(text):
    with pytest.raises(InputError, match=r"c\.csv:3: "):
        tabulated(text, "c.csv")


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        ("a.in d/b.nec", "a b"),
        ("a.in ./a.in", "a"),
        ("a.in a.omm", "a.in a.omm"),
        ("x/a.in y/A.in", "x-a y-A"),
        ("p/x/a.in q/x/a.in", "p-x-a q-x-a"),
    ],
)
def test_each_deck_has_its_own_name(paths, names):
    assert list(output_names(paths.split()).values()) == names.split()


@pytest.mark.parametrize("paths", ["a.in A.in", "x/a.in y/a.in x-a.in", "a.in a.nec a.in.bak"])
def test_names_differ_however_alike_the_decks_are(paths):
    names = output_names(paths.split()).values()
    assert len({name.casefold() for name in names}) == len(paths.split())
