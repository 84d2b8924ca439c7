"""The separator, where cells hold the other candidates."""

import csv
import random
import warnings
from pathlib import Path

import polars as pl
import pytest

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

WORDS = ["tides", "from", "to", "of", "value", "count", "origin", "the", "harbour", "1914", "7"]
SURNAMES = ["Okoro", "Vance", "Ito", "Marsh", "Quill"]
CELLS = [
    lambda dice: dice.choice(SURNAMES),
    lambda dice: " ".join(dice.sample(SURNAMES, 2)),
    lambda dice: f"{dice.choice(SURNAMES)}, J.",
    lambda dice: "; ".join(f"{name} J." for name in dice.sample(SURNAMES, 2)),
    lambda dice: "; ".join(f"{name}, J." for name in dice.sample(SURNAMES, dice.randint(1, 4))),
    lambda dice: ";".join(dice.sample(SURNAMES, 3)),
    lambda dice: "|".join(dice.sample(SURNAMES, 2)),
    lambda dice: "On " + " ".join(dice.choices(WORDS, k=dice.randint(1, 8))),
    lambda dice: f"Letters from {dice.choice(SURNAMES)} to {dice.choice(SURNAMES)}",
    lambda dice: f"Volume {dice.randint(1, 99)}",
    lambda dice: f'First, "{dice.choice(WORDS)}";\nthen more',
]
HEADERS = [["Authors", "Title", "Journal", "Notes"], ["First author", "Book title", "Cited in", "Other notes"]]


def read(text, **options):
    """The rows, and any warnings."""
    Path("in").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = pb.scan_edges("in", **options).collect().rows()
    return rows, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("separator", [",", "\t", ";", "|"])
def test_tables_of_prose_come_back(separator):
    dice = random.Random(ord(separator))
    for _ in range(20):
        columns = dice.choices(CELLS, k=dice.randint(2, 4))
        if dice.random() < 0.5:
            columns[-1] = lambda dice: str(dice.randint(1990, 2020))
        rows = [tuple(cell(dice) for cell in columns) for _ in range(dice.randint(3, 12))]
        with open("in", "w", newline="") as file:
            csv.writer(file, delimiter=separator).writerows([dice.choice(HEADERS)[: len(columns)], *rows])
        # By position, so that the names are no help.
        edges = pb.scan_edges("in", source=1, target=2, weight=False, header=True)
        assert edges.cast(pl.String).collect().rows() == rows, Path("in").read_text()


@pytest.mark.parametrize("header", ["", "node\tgroup\n"])
@pytest.mark.parametrize("names", [("Jo Vance", "Mo Ito"), ("Jo B. Vance", "Mo C. Ito"), ("Vance, Jo", "Ito, Mo")])
def test_members_keep_their_whole_names(command, header, names):
    Path("in").write_text(header + "".join(f"{name}\t{club}\n" for club in (4, 5) for name in names))
    result = command("project", "in", "-o", "-", "--method", "all", "--quiet")
    (pair,) = csv.DictReader(result.stdout.splitlines())
    assert {pair["source"], pair["target"]} == set(names)
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Jo Vance, 4\nMo Ito, 4\nJo Vance, 5\n", ("Jo Vance", 4)),
        ("ito,Sailing from here to there\nvance,Walking from there to here\n", ("ito", "Sailing from here to there")),
        ("Ito M.; Vance J.,Tides,1999\nVance J.; Quill A.,Ports,2001\n", ("Ito M.; Vance J.", "Tides", 1999)),
        ("Edges, as we saved them\na;b;1,5\nb;c;2,5\nc;a;0,5\n", ("a", "b", 1.5)),
        ("Edges, as we saved them\na b 1,5\nb c 2,5\nc a 0,5\n", ("a", "b", 1.5)),
    ],
)
def test_without_a_header(text, first):
    rows, _ = read(text, header=None if text.startswith("Edges") else False)
    assert tuple(map(str, rows[0])) == tuple(map(str, first))


@pytest.mark.parametrize(
    ("text", "first", "other"),
    [("a b\t3\nb c\t4\n", ("a", "b", 3), "tab"), ("a,x|y\nb,y|z\n", ("a,x", "y"), "comma")],
)
def test_two_separators_that_fit_are_both_offered(text, first, other):
    rows, said = read(text, header=False)
    assert rows[0] == first
    assert f'separator="{other}"' in said
    assert read(text, header=False, separator=other)[1] == ""


@pytest.mark.parametrize("text", ["1 2\t3\n2 3\t4\n", "a\tb\t3\nb\tc\t4\n", "a;b;1,5\nb;c;2,5\n", "a, b, 3\nb, c, 4\n"])
def test_plain_edges_raise_no_doubt(text):
    assert read(text)[1] == ""
