"""Random networks, as pandas, NumPy, NetworkX and igraph write them: whole, and damaged."""

import csv
from contextlib import suppress
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import polars_backbone as pb

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
]
QUICK = settings(
    max_examples=6,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
NAMES = ["Ann", "Zoe", "St.Ives", "x_1", "O'Neil", "b-c", "NA", "q", "n7"]


@st.composite
def networks(draw):
    """A ring, so that every node has an edge, with chords."""
    size = draw(st.integers(3, len(NAMES)))
    nodes = draw(st.permutations(draw(st.sampled_from([NAMES, range(len(NAMES)), range(101, 999, 97)]))))[:size]
    weights = draw(st.sampled_from([st.integers(1, 9999), st.integers(1, 9999).map(lambda eighths: eighths / 8)]))
    ends = st.sampled_from(nodes)
    chords = draw(st.lists(st.tuples(ends, ends).filter(lambda pair: pair[0] != pair[1]), max_size=20))
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_weighted_edges_from(
        (*pair, draw(weights)) for pair in [*zip(nodes, nodes[1:] + nodes[:1], strict=True), *chords]
    )
    return graph


def in_igraph(graph):
    return igraph.Graph.TupleList(
        [(str(a), str(b), weight) for a, b, weight in graph.edges(data="weight")], directed=True, weights=True
    )


def as_workbook(frame, **options):
    frame.to_excel("in.xlsx", **options)
    Path("in.xlsx").replace("in")


edge_list, square = nx.to_pandas_edgelist, nx.to_pandas_adjacency

LISTS = {
    "csv": lambda graph: edge_list(graph).to_csv("in"),
    "tsv": lambda graph: edge_list(graph).to_csv("in", sep="\t", index=False),
    "json lines": lambda graph: edge_list(graph).to_json("in", orient="records", lines=True),
    "xlsx": lambda graph: as_workbook(edge_list(graph)),
    "edgelist": lambda graph: nx.write_weighted_edgelist(graph, "in"),
    "ncol": lambda graph: in_igraph(graph).write_ncol("in"),
}
PAIRS = {
    "edgelist without weights": lambda graph: nx.write_edgelist(graph, "in", data=False),
    "igraph's edgelist": lambda graph: igraph.Graph.from_networkx(graph).write_edgelist("in"),
}
LABELLED = {
    "labelled": lambda graph: square(graph).to_csv("in"),
    "named corner": lambda graph: square(graph).rename_axis("node").to_csv("in", sep="\t"),
    "no corner": lambda graph: square(graph).to_csv("in", sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "labelled above": lambda graph: square(graph).to_csv("in", index=False),
    "labelled at the left": lambda graph: square(graph).to_csv("in", header=False),
    "pivot": lambda graph: edge_list(graph).pivot(index="source", columns="target", values="weight").to_csv("in"),
    "workbook": lambda graph: as_workbook(square(graph)),
}
BARE = {
    "savetxt": lambda graph: np.savetxt("in", nx.to_numpy_array(graph)),
    "numbered": lambda graph: pd.DataFrame(nx.to_numpy_array(graph)).to_csv("in"),
    "igraph's adjacency": lambda graph: igraph.Graph.from_networkx(graph).write_adjacency("in", attribute="weight"),
}
WRITERS = LISTS | PAIRS | LABELLED | BARE


def read(**options):
    return sorted(pb.scan_edges("in", **options).select(pl.col("^(source|target|weight)$")).collect().rows())


@pytest.mark.parametrize("form", WRITERS)
@QUICK
@given(graph=networks())
def test_the_same_edges_come_back(form, graph):
    WRITERS[form](graph)
    if form in BARE or form == "igraph's edgelist":
        graph = nx.convert_node_labels_to_integers(graph)
    expected = sorted(graph.edges if form in PAIRS else graph.edges(data="weight"))
    is_matrix = form in LABELLED | BARE
    if is_matrix:
        with pytest.raises(pb.BackboneError, match="matrix=True"):
            read()
    assert read(matrix=is_matrix or None) == expected


@QUICK
@given(graph=networks(), rows=st.integers(2, 8))
def test_the_same_edges_come_back_from_a_rectangle(graph, rows):
    cells = square(graph).iloc[: min(rows, len(graph) - 1)].rename(index="from {}".format, columns="to {}".format)
    expected = sorted((*pair, weight) for pair, weight in cells.stack().items() if weight)
    cells.to_csv("in")
    with pytest.raises(pb.BackboneError, match="matrix=True"):
        read()
    assert read(matrix=True) == expected
    for frame in (cells, pl.read_csv("in")):
        assert sorted(pb.from_matrix(frame).rows()) == expected


SCRAPS = st.sampled_from([b"", b",", b"\n", b",,\n", b" ", b"\t", b'"', b"#", b"x", b"0", b"N/A", b"\xff", b"\0", b"{"])
#: Where, as a share of the file; how many bytes go; and what comes.
DAMAGE = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 4, 30, 10**6]), SCRAPS), min_size=1, max_size=4)


@pytest.mark.parametrize("form", WRITERS)
@QUICK
@given(graph=networks(), damage=DAMAGE)
def test_a_damaged_file_gives_rows_or_our_own_error(form, graph, damage):
    WRITERS[form](graph)
    data = bytearray(Path("in").read_bytes())
    for share, length, scrap in damage:
        start = int(share * len(data))
        data[start : start + length] = scrap
    Path("in").write_bytes(data)
    for matrix in (None, True):
        with suppress(pb.BackboneError):
            pb.scan_edges("in", matrix=matrix).collect()
