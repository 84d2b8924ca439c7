import networkx as nx
import polars as pl
import pytest
from samples import edges_of

import polars_backbone as pb


def test_a_graph_comes_back_the_same():
    graph = nx.les_miserables_graph()
    edges = pb.from_networkx(graph)
    assert edges.schema == {"source": pl.String, "target": pl.String, "weight": pl.Int64}
    assert nx.utils.edges_equal(pb.to_networkx(edges, directed=False).edges(data=True), graph.edges(data=True))


def test_parallel_edges_and_other_columns_are_kept_and_rows_that_are_no_edges_are_not():
    edges = (
        edges_of([(1, 2, 3), (1, 2, 4), (2, 3, 0), (None, 1, 5)]).rename({"weight": "n"}).with_columns(key=pl.lit("k"))
    )
    graph = pb.to_networkx(edges.lazy(), weight="n")
    assert isinstance(graph, nx.MultiDiGraph)
    assert list(graph.edges(data=True)) == [(1, 2, {"weight": n, "n": n, "key": "k"}) for n in (3, 4)]
    assert pb.from_networkx(graph, "n").rows() == [(1, 2, 3), (1, 2, 4)]


def test_odd_nodes_and_weights():
    assert pb.from_networkx(nx.DiGraph([((0, 1), "a", {"weight": 0.5}), ("a", 2)])).rows() == [
        ("(0, 1)", "a", 0.5),
        ("a", "2", 1),
    ]
    assert pb.from_networkx(nx.Graph()).is_empty()
    with pytest.warns(UserWarning, match="no edge has the attribute 'wieght'"):
        pb.from_networkx(nx.Graph([(1, 2, {"weight": 2})]), "wieght")
    with pytest.raises(pb.BackboneError, match="relabel"):
        pb.from_networkx(nx.Graph([(1, "1", {"weight": 2})]))
    with pytest.raises(pb.BackboneError, match="'heavy'"):
        pb.from_networkx(nx.Graph([(1, 2, {"weight": "heavy"})]))
