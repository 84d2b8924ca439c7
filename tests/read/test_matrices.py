"""Adjacency matrices, as NumPy, pandas, SciPy and spreadsheets give them."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse

import polars_backbone as pb

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
]


def random_matrix(size, *, symmetric=False):
    dice = np.random.default_rng(size)
    cells = dice.integers(1, 900, (size, size)) * (dice.random((size, size)) < 0.8) * (1 - np.eye(size, dtype=int))
    return cells + cells.T if symmetric else cells


def edges_of(cells, labels, columns=None):
    columns = labels if columns is None else columns
    return [(a, b, cells[i][j]) for i, a in enumerate(labels) for j, b in enumerate(columns) if cells[i][j]]


def named(cells):
    names = [f"town {place}" for place in range(len(cells))]
    return pd.DataFrame(cells, names, names)


def with_title(cells):
    Path("in").write_text("Flows between towns\n\n" + named(cells).rename_axis("from / to").to_csv(sep=";"))


def workbook(cells):
    named(cells).replace(0, np.nan).to_excel("in.xlsx")
    Path("in.xlsx").rename("in")


#: Each with whether it has names.
WRITERS = {
    "savetxt": (lambda cells: np.savetxt("in", cells), False),
    "bare csv": (lambda cells: np.savetxt("in", cells, "%d", ","), False),
    "blanks": (
        lambda cells: Path("in").write_text(
            pl.DataFrame(cells).select(pl.all().replace(0, None)).write_csv(include_header=False)
        ),
        False,
    ),
    "numbered": (lambda cells: pd.DataFrame(cells).to_csv("in"), False),
    "numbered above": (lambda cells: pd.DataFrame(cells).to_csv("in", index=False), False),
    "numbered at the left": (lambda cells: pd.DataFrame(cells).to_csv("in", header=False), False),
    "named": (lambda cells: named(cells).to_csv("in"), True),
    "named above": (lambda cells: named(cells).to_csv("in", index=False), True),
    "named at the left": (lambda cells: named(cells).to_csv("in", header=False), True),
    "no corner": (
        lambda cells: named(cells).to_csv("in", sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
        True,
    ),
    "title": (with_title, True),
    "xlsx": (workbook, True),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(("size", "symmetric"), [(3, False), (5, True), (130, False)])
def test_a_matrix_is_recognised_and_read(writer, size, symmetric):
    (write, has_names), cells = WRITERS[writer], random_matrix(size, symmetric=symmetric)
    write(cells)
    with pytest.raises(pb.BackboneError, match="looks like a matrix; add matrix=True"):
        pb.scan_edges("in")
    labels = named(cells).index if has_names else range(size)
    header = False if writer == "blanks" else None
    assert pb.scan_edges("in", matrix=True, header=header).collect().rows() == edges_of(cells, labels)


def test_a_square_edge_list_is_settled_by_a_flag():
    Path("in").write_text("1 2 5 2020\n1 3 6 2020\n2 3 7 2021\n3 4 8 2021\n")
    for options in [{"matrix": False}, {"source": 1, "target": 2}]:
        assert pb.scan_edges("in", **options).collect().row(0) == (1, 2, 5, 2020)


def test_rows_and_columns_go_by_their_labels():
    Path("in").write_text(",c,a,b,d\na,1,-,2,0.0\nb,3,4,-,NA\n")
    assert pb.scan_edges("in", matrix=True).collect().rows() == [
        ("a", "c", 1),
        ("a", "b", 2),
        ("b", "c", 3),
        ("b", "a", 4),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("36,6,48\n4,5,1\n7,8,2\n9,3,6\n", "header=True or header=False"),
        ("0,5,1\n5,0,x\n1,2,0\n", "line 2: the weight 'x'"),
        ("0,x,1\n5,0,2\n1,2,0\n", "line 1: the weight 'x'"),
        (",a,b\na,0,1\nb,1,0,7\n", "line 3: has a cell whose row or column has no label"),
        (",a,b\na,0,1\nb,many,0\n", "line 3: the weight 'many'"),
    ],
)
def test_faulty_matrices(text, message):
    Path("in").write_text(text)
    with pytest.raises(pb.BackboneError, match=message):
        pb.scan_edges("in", matrix=True)


@pytest.mark.parametrize(("change", "is_once"), [(0, True), (1e-13, True), (1, False)])
def test_a_symmetric_matrix_read_as_undirected_gives_each_pair_once(command, change, is_once):
    cells = random_matrix(6, symmetric=True).astype(float)
    cells[0, 1] += change
    np.savetxt("in", cells)
    command("extract", "in", "-o", "out.csv", "--matrix", "--undirected", "--model=exponential", "--flag=kept")
    assert pl.read_csv("out.csv").drop("kept").rows() == edges_of(np.triu(cells) if is_once else cells, range(6))


@pytest.mark.parametrize(
    "make",
    [
        np.array,
        np.ndarray.tolist,
        pd.DataFrame,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        lambda cells: np.where(cells, cells, np.nan),
        lambda cells: np.ma.masked_array(cells + (cells == 0), cells == 0),
        lambda cells: pd.DataFrame(cells, dtype="Int64").replace(0, pd.NA),
        lambda cells: pd.DataFrame(cells).iloc[:, ::-1].rename(columns=str),
    ],
)
def test_from_matrix(make):
    cells, labels = random_matrix(7, symmetric=True), list("gfedcba")
    assert pb.from_matrix(make(cells)).rows() == edges_of(cells, range(7))
    for given in (cells, np.triu(cells)):
        assert pb.from_matrix(make(given), labels, directed=False).rows() == edges_of(np.triu(cells), labels)


def test_from_matrix_takes_the_labels_of_a_frame():
    cells = random_matrix(4)
    for frame in (named(cells), named(cells).reset_index(drop=True)):
        assert pb.from_matrix(frame).rows() == edges_of(cells, named(cells).index)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"matrix": np.ones((2, 3))}, "shape"),
        ({"matrix": np.eye(2), "labels": ["a", "a"]}, "all different"),
        ({"matrix": np.eye(2), "labels": ["a"]}, "has 2 nodes"),
        ({"matrix": [[0, 1], [2, 0]], "directed": False}, "not symmetric"),
        ({"matrix": pd.DataFrame(np.eye(2), ["a", "a"], ["x", "y"])}, "a label twice"),
        ({"matrix": pl.DataFrame({"i": [1.5], "j": [2], "w": [3]})}, "labels for both"),
        ({"matrix": [["a"]]}, "real numbers"),
    ],
)
def test_from_matrix_refusals(arguments, message):
    with pytest.raises((pb.BackboneError, TypeError), match=message):
        pb.from_matrix(**arguments)


def test_dense_matrix_market_has_a_remedy():
    cells = random_matrix(4)
    scipy.io.mmwrite("in.mtx", cells)
    with pytest.raises(pb.BackboneError, match=r"from_matrix\(abs\(scipy.io.mmread"):
        pb.scan_edges("in.mtx")
    assert pb.from_matrix(abs(scipy.io.mmread("in.mtx"))).rows() == edges_of(cells, range(4))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",36,6,48\n36,0,5,1\n6,5,0,2\n48,1,2,0\n", [36, 6, 48]),
        (",1.0,2.0,3.0\n1,0,5,1\n2,5,0,2\n3,1,2,0\n", [1, 2, 3]),
        ('"","V1","V2","V3"\n"1",0,5,1\n"2",5,0,2\n"3",1,2,0\n', [1, 2, 3]),
        ('"X10" "X20" "X30"\n"10" 0 5 1\n"20" 5 0 2\n"30" 1 2 0\n', [10, 20, 30]),
        ("0,5,1,\n5,0,2,\n1,2,0,\n", [0, 1, 2]),
        (",a,b,c,\na,0,5,True,\nb,5,False,2,\nc,1,2,0,\n", "abc"),
        ("36,0,5,1\n6,5,0,2\n48,1,2,0\n", [36, 6, 48]),
        (",Flows,,,\n,from,a,b,c\n,a,0,5,1\n,b,5,0,2\n,c,1,2,0\n", "abc"),
    ],
)
def test_labels_and_margins_as_programs_leave_them(text, labels):
    Path("in").write_text(text)
    with pytest.raises(pb.BackboneError, match="looks like a matrix"):
        pb.scan_edges("in")
    assert pb.scan_edges("in", matrix=True).collect().rows() == edges_of([[0, 5, 1], [5, 0, 2], [1, 2, 0]], labels)


def test_a_blank_lower_half():
    Path("in").write_text(",5,1,4\n,,2,7\n,,,3\n,,,\n")
    with pytest.raises(pb.BackboneError, match="looks like a matrix"):
        pb.scan_edges("in")
    assert pb.scan_edges("in", matrix=True).collect()["weight"].to_list() == [5, 1, 4, 2, 7, 3]


def test_numbers_above_a_blank_diagonal_need_a_flag():
    Path("in").write_text(",36,6\n36,,5\n6,5,\n")
    with pytest.raises(pb.BackboneError, match="header=True or header=False"):
        pb.scan_edges("in", matrix=True)
    assert pb.scan_edges("in", matrix=True, header=True).collect().rows() == [(36, 6, 5), (6, 36, 5)]
    assert len(pb.scan_edges("in", matrix=True, header=False).collect()) == 6


def test_totals_are_pointed_out():
    pd.crosstab(pd.Series(list("aab")), pd.Series(list("bba")), margins=True).to_csv("in")
    with pytest.warns(pb.BackboneWarning, match="'All'.*totals"):
        pb.scan_edges("in", matrix=True)


@pytest.mark.parametrize("names", [["i", "j", "w"], None])
def test_an_edge_list_with_row_numbers_is_no_matrix(names):
    pd.DataFrame(random_matrix(60)[:, :3], columns=names).to_csv("in")
    with pytest.raises(pb.BackboneError, match="set source to"):
        pb.scan_edges("in")


def test_single_precision_is_symmetric_enough():
    cells = np.corrcoef(np.random.default_rng(0).random((20, 9)), dtype="float32")
    assert len(pb.from_matrix(cells, directed=False)) == 20 * 21 / 2


def asked_and_read(**options):
    """The rows of the file `in`, which is asked about first, and its notices."""
    with pytest.raises(pb.BackboneError, match="add matrix=True"):
        pb.scan_edges("in")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = pb.scan_edges("in", matrix=True, **options).collect().rows()
    return rows, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("corner", [None, "zone"])
@pytest.mark.parametrize("shape", [(9, 3), (5, 4), (4, 9), (600, 7)])
@pytest.mark.parametrize(("row", "column"), [("{}", "{}"), ("r{}", "c{}"), ("r{}", "{}"), ("{}", "c{}")])
def test_a_labelled_rectangle(corner, shape, row, column):
    cells = np.random.default_rng(0).integers(0, 90, shape)
    rows, columns = [row.format(101 + i) for i in range(shape[0])], [column.format(2001 + j) for j in range(shape[1])]
    pd.DataFrame(cells, rows, columns).rename_axis(corner).to_csv("in")
    found, said = asked_and_read()
    assert [(str(a), str(b), weight) for a, b, weight in found] == edges_of(cells, rows, columns)
    assert "share no label" in said


@pytest.mark.parametrize(
    "cells",
    [
        np.random.default_rng(0).integers(1, 90, (25, 7)),
        np.random.default_rng(0).integers(1, 90, (2, 12)),
        np.random.default_rng(0).integers(0, 2, (25, 4)),
        np.random.default_rng(0).random((25, 5)),
    ],
)
def test_the_rows_and_columns_of_a_bare_rectangle_are_different_nodes(cells):
    np.savetxt("in", cells)
    found, said = asked_and_read()
    assert found == edges_of(cells, range(len(cells)), range(len(cells), sum(cells.shape)))
    assert f"columns are numbered from {len(cells)}" in said


@pytest.mark.parametrize("width", [3, 4, 5, 6])
def test_edge_lists_of_numbers_are_not_asked_about(width):
    dice = np.random.default_rng(width)
    every_pair = [(a, b, (a != b) * hour, hour, 0, 0) for a in range(4) for b in range(4) for hour in range(5)]
    for rows in [np.array(every_pair), dice.integers(1, 9, (50, 6)), dice.integers(0, 900, (900, 6))]:
        np.savetxt("in", rows[:, :width], "%d")
        assert pb.scan_edges("in").collect().rows() == list(map(tuple, rows[:, :width]))


def test_a_wide_edge_list_is_settled_by_its_weight():
    rows = np.random.default_rng(0).integers(1, 90, (25, 8))
    np.savetxt("in", rows, "%d")
    assert pb.scan_edges("in", weight=3).collect().rows() == list(map(tuple, rows))


@pytest.mark.parametrize("options", [{}, {"header": False}, {"index": False}])
def test_a_numbered_matrix_that_is_larger_than_the_sample(options):
    cells = random_matrix(140) / 7
    pd.DataFrame(cells).to_csv("in", **options)
    assert asked_and_read()[0] == edges_of(cells, range(140))


@pytest.mark.parametrize(
    "text", [",p,q,r\np,x,5,1\nq,5,x,2\nr,1,2,x\n", "p,q,r\n0,5,1\n5,x,2\n1,2,0\n", "x,5,1\n5,x,2\n1,2,x\n"]
)
def test_text_among_the_cells(text):
    Path("in").write_text(text)
    labels = "pqr" if "p" in text else range(3)
    assert asked_and_read(null_values="x", header="p" in text)[0] == edges_of([[0, 5, 1], [5, 0, 2], [1, 2, 0]], labels)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (["São Paulo", "2nd St", "in"], ["São.Paulo", "X2nd.St", "in."]),
        (["a b", "a-b", "_c"], ["a.b", "a.b.1", "X_c"]),
    ],
)
def test_names_that_r_has_dotted(rows, columns):
    cells = random_matrix(3)
    frame = pd.DataFrame(cells, rows, columns)
    frame.to_csv("in", encoding="utf-8")
    found, said = asked_and_read()
    assert found == pb.from_matrix(frame).rows() == edges_of(cells, rows)
    assert "share" not in said


def test_labels_that_overlap_in_part_are_pointed_out():
    cells = random_matrix(3)
    frame = pd.DataFrame(cells, ["Le Mans", "Lyon", "Nice"], ["Le.Mans", "Lyons", "Nice"])
    frame.to_csv("in")
    found, said = asked_and_read()
    assert found == edges_of(cells, frame.index, ["Le Mans", "Lyons", "Nice"])
    assert "'Lyon' is only a row, and 'Lyons' is only a column" in said
    with pytest.warns(pb.BackboneWarning, match="share only 2 of their labels"):
        assert sorted(pb.from_matrix(frame).rows()) == sorted(found)


@pytest.mark.parametrize("text", ["p,q,r\n0,5,1\n5,0,2\n1,2,0\n", "p,q,r\n0,5,1\n5,0,2\n1,2,0\n8,0,4\n", "5,1,7\n" * 5])
@pytest.mark.parametrize(("end", "last"), [(",\n", ""), (",,\n", ",,,,\n")])
def test_trailing_commas_change_nothing(text, end, last):
    Path("plain").write_text(text)
    Path("in").write_text(text.replace("\n", end) + last)
    assert pb.scan_edges("in", matrix=True).collect().equals(pb.scan_edges("plain", matrix=True).collect())


@pytest.mark.parametrize("digits", ["%.7g", "%.18e"])
def test_single_precision_in_a_file_gives_each_pair_once(command, digits):
    cells = (random_matrix(6, symmetric=True) / 7).astype("float32")
    np.savetxt("in", cells + np.triu(cells) * np.float32(3e-7), digits)
    command("extract", "in", "-o", "out.csv", "--matrix", "--undirected", "--model=exponential", "--flag=kept")
    assert len(pl.read_csv("out.csv")) == np.count_nonzero(np.triu(cells))


@pytest.mark.parametrize("cells", [[[0, 1e7], [1e7 + 1, 0]], [[0, 1 / 3], [1 / 3 + 1e-9, 0]]])
def test_counts_and_double_precision_must_agree_closely(cells):
    with pytest.raises(pb.BackboneError, match="not symmetric"):
        pb.from_matrix(cells, directed=False)


def test_from_matrix_takes_the_names_of_a_polars_frame():
    correlations = pl.DataFrame(np.random.default_rng(0).random((9, 3)), ["*", "^b$", "c"]).corr()
    expected = edges_of(np.triu(correlations.to_numpy()), correlations.columns)
    for frame in (correlations, correlations.clone().insert_column(0, pl.Series("name", correlations.columns))):
        assert pb.from_matrix(frame, directed=False).rows() == expected
    cells = random_matrix(4)
    assert pb.from_matrix(pl.DataFrame(cells)).rows() == edges_of(cells, range(4))


@pytest.mark.parametrize("ends", [("aab", "xyz"), ("aab", "xyx"), ((1, 1, 2), (7, 8, 9)), ((0, 1, 2), (1, 2, 3))])
def test_from_matrix_takes_a_pivot(ends):
    edges = pl.DataFrame({"source": list(ends[0]), "target": list(ends[1]), "weight": [5, 6, 7]})
    wide = edges.to_pandas().pivot(index="source", columns="target", values="weight")
    for frame in (wide, edges.pivot("target", index="source")):
        assert pb.from_matrix(frame).rows() == pb.from_matrix(frame, directed=False).rows() == edges.rows()
