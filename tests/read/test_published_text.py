"""Edge lists as other programs and public collections write them."""

import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

PAIRS = [(2, 1, 90), (3, 1, 1), (4, 1, 2), (5, 3, 1), (5, 4, 70), (5, 2, 1), (4, 3, 1)]
EDGES = pl.DataFrame(PAIRS, ["source", "target", "weight"], orient="row")
LINES = "".join(f"{source} {target} {weight}\n" for source, target, weight in PAIRS)


def scan(text=None, **options):
    """The rows of the file `in`, and its warnings."""
    if text is not None:
        Path("in").write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = pb.scan_edges("in", **options).collect().rows()
    assert all(each.category is pb.BackboneWarning and each.filename == __file__ for each in caught)
    return rows, " ".join(str(each.message) for each in caught)


def write_symmetric_market():
    half = scipy.sparse.coo_array((EDGES["weight"], (EDGES["source"] - 1, EDGES["target"] - 1)), (5, 5))
    with open("in", "wb") as file:
        scipy.io.mmwrite(file, half + half.T)


@pytest.mark.parametrize(
    "write",
    [
        write_symmetric_market,
        lambda: EDGES.with_columns(Type=pl.lit("Undirected")).rename(str.title).write_csv("in"),
        lambda: Path("in").write_text("% sym posweighted\n% 7 5 5\n" + LINES),
        lambda: Path("in").write_text("# Undirected graph: ties.txt\n" + LINES),
        lambda: Path("in").write_text("%MatrixMarket matrix coordinate integer symmetric\n% 5 5 7\n" + LINES),
    ],
)
def test_a_file_that_says_it_is_undirected_is(command, write):
    write()
    for flags, directed in [([], False), (["--undirected"], False), (["--directed"], True)]:
        said = command("extract", "in", "-o", "out.csv", *flags).stderr
        assert sorted(row[:3] for row in pl.read_csv("out.csv").rows()) == sorted(
            pb.backbone(EDGES, directed=directed).rows()
        )
        assert ("says that it is undirected" in said) == (not flags)
    assert "directed=False" in scan()[1]
    with pytest.warns(pb.BackboneWarning, match="directed=False"):
        pb.backbone_parquet("in", "out.parquet")
    command("extract", "in", "-o", "out.csv", "--directed", "--undirected", status=2)


def test_one_directed_row_far_down_keeps_the_file_directed():
    rows, said = scan("Source,Target,Type,Weight\n" + "a,b,Undirected,1\n" * 400_000 + "a,c,Directed,2\n")
    assert len(rows) == 400_001
    assert "Only some" in said
    assert "directed=False" not in said


def test_two_kinds_of_node_are_pointed_out():
    assert "two kinds of node" in scan("% bip posweighted\n" + LINES)[1]


@pytest.mark.parametrize(
    "write",
    [
        lambda rows: rows.to_csv("in", index=False),
        lambda rows: rows.to_csv("in", index=False, na_rep="NA", float_format="%.0e"),
        lambda rows: np.savetxt("in", rows),
    ],
)
def test_ids_that_went_through_a_float_are_the_same_integers(write):
    edges = [(1, 2, 50), (2, 100_000, 7), (100_000, None, 3), (100_000, 1, 1), (1, 7, 1)]
    write(pd.DataFrame(edges, columns=["source", "target", "weight"]))
    rows, said = scan()
    assert repr(rows) == repr(edges)
    assert "whole numbers" in said


@pytest.mark.parametrize("odd", ["007", "2.5", "x", "+7", "1e+17", "02.0"])
def test_one_id_that_is_no_whole_number_keeps_all_as_typed(odd):
    assert scan(f"from,to,weight\n1,2.0,5\n1,NA,6\n{odd},1,7\n") == (
        [("1", "2.0", 5), ("1", "NA", 6), (odd, "1", 7)],
        "",
    )


def test_long_ids_with_a_point_keep_every_digit():
    assert scan(f"from,to,weight\n1,{2**60 + 1}.0,5\n")[0] == [(1, 2**60 + 1, 5)]


def test_words_for_missing_are_names_if_there_is_no_number():
    assert scan("from,to,weight\nNA,None,5\n") == ([("NA", "None", 5)], "")


def test_more_spellings_of_missing(command):
    text = "a,b,<5\na,c,50\na,**,1\n" + "a,d,1\n" * 60_000 + "a,e,-999\na,f,**\n"
    with pytest.raises(pb.BackboneError, match=r"line 2: .*'<5'.*null_values="):
        scan("source,target,weight\n" + text)
    rows, _ = scan(text, null_values=["<5", "**", "-999"])
    assert rows[:3] + rows[-2:] == [
        ("a", "b", None),
        ("a", "c", 50),
        ("a", None, 1),
        ("a", "e", None),
        ("a", "f", None),
    ]
    written = command("extract", "in", "-o", "-", "--null", "<5", "--null", "**", "--null=-999").stdout
    assert written == "source,target,weight\na,c,50\n"
    assert scan("from,to,weight\na,b,--\n", null_values="--")[0] == [("a", "b", None)]


def test_rows_may_have_more_or_fewer_trailing_fields():
    assert scan("1\t2\t900\tx\ty\n1\t3\t1\tx\n1\t4\t2\tx\n2\t3\t1\n")[0] == [
        (1, 2, 900, "x", "y"),
        (1, 3, 1, "x", None),
        (1, 4, 2, "x", None),
        (2, 3, 1, None, None),
    ]
    rows, _ = scan("1 2 3\n" * 100_000 + "1 3 4 1700000000\n")
    assert (rows[0], rows[-1]) == ((1, 2, 3, None), (1, 3, 4, 1_700_000_000))


@pytest.mark.parametrize("text", ["a,b,1\na,c,2\na,d,1,234\n", "a b 1\na c 2\na d 1 234\n", "1 2\n1 3\n2 3\n2 4 5\n"])
def test_a_trailing_field_that_could_be_part_of_the_edge_is_refused(text):
    with pytest.raises(pb.BackboneError, match="fields where others have"):
        scan(text)


def test_empty_parts_are_passed_over():
    for year, text in [
        (2020, ""),
        (2021, "source,target,weight\na,b,5\n"),
        (2022, "\n"),
        (2023, "source,target,weight\n"),
    ]:
        Path(f"in/year={year}").mkdir(parents=True)
        Path(f"in/year={year}/part.csv").write_text(text)
    assert scan()[0] == [("a", "b", 5, 2021)]


def test_a_size_in_a_comment_does_not_displace_the_real_one():
    banner = "%%MatrixMarket matrix coordinate integer general\n"
    assert scan(banner + "% 2020 12 31\n5 5 7\n" + LINES)[0] == PAIRS
    assert scan(banner + "% 5 5 7\n" + LINES)[0] == PAIRS


def test_quiet_does_not_hide_a_guessed_encoding(command):
    Path("in").write_text("Flows\n\nfrom,to,weight\nZürich,Bern,5\n", encoding="cp1252")
    said = command("extract", "in", "-o", "out.csv", "--quiet").stderr
    assert said.startswith("Warning: in is not UTF-8")
    assert "title" not in said
    assert command("extract", "in", "-o", "out.csv", "--quiet", "--encoding", "cp1252").stderr == ""
    assert "Windows-1252" in scan()[1]
    assert "title" in scan()[1]


def test_a_networkx_edge_list_with_attributes_has_a_remedy():
    nx.write_edgelist(pb.to_networkx(EDGES), "in")
    with pytest.raises(pb.BackboneError, match=r"from_networkx\(networkx.read_edgelist"):
        scan()
    assert pb.from_networkx(nx.read_edgelist("in"))["weight"].sum() == EDGES["weight"].sum()


def test_a_header_of_numbers_is_no_edge():
    edges = [("a", "b", 5), ("b", "c", 7)]
    pd.DataFrame(edges).to_csv("in", index=False)
    assert scan() == (edges, "Skipped the column numbers of in, up to line 1.")
    for text in [
        "7,8,2020\na,b,5\nb,c,7\n",
        "zone,77,85\n1,2,5\n1,3,7\n2,3,1\n",
        "0,1,2\n0,2,5.0\n1,2,.5\n2,3,1.5\n",
    ]:
        with pytest.raises(pb.BackboneError, match=r"header=True|matrix=True"):
            scan(text)


def test_a_first_edge_that_could_number_the_columns_is_pointed_out():
    assert "could number the columns" in scan("0,1,2\n0,2,5\n1,2,7\n2,3,1\n")[1]
    assert scan(header=False) == ([(0, 1, 2), (0, 2, 5), (1, 2, 7), (2, 3, 1)], "")


@pytest.mark.parametrize(("separator", "word"), [("/", "N/A"), ("\\", "\\N")])
def test_a_word_for_missing_that_holds_the_separator(separator, word):
    start = "from,to,weight\n".replace(",", separator) + f"1{separator}2{separator}3\n" * 60_000
    with pytest.raises(pb.BackboneError, match="line 60002: has 4 fields"):
        scan(start + separator.join(["1", "3", word]) + "\n", separator=separator)
    assert scan(start + separator.join(["1", "3", f'"{word}"']) + "\n", separator=separator)[0][-1] == (1, 3, None)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("lines", [["a b x y z", "a c", "b c x", "c d"], ["1 2", "1 3 old", "2 3", "3 4 old new"]])
def test_rows_without_weights_may_differ_in_their_trailing_fields(separator, lines):
    rows, said = scan("\n".join(lines).replace(" ", separator))
    assert [[str(field) for field in row if field is not None] for row in rows] == [line.split() for line in lines]
    assert "differ in length" in said


def test_numbers_that_trail_some_rows_can_be_passed_over():
    with pytest.raises(pb.BackboneError, match="weight=False"):
        scan("1 2\n1 3\n2 3\n2 4 5\n")
    assert scan(weight=False)[0][-1] == (2, 4, 5)


@pytest.mark.parametrize("text", ["a b c\nb c d\nc d\nd a b\n", "1 2 3\n2 3 4 1\n3 4 1\n4 1 2\n5 1 2\n"])
def test_an_adjacency_list_is_pointed_out(text):
    assert "read_adjlist" in scan(text)[1]
