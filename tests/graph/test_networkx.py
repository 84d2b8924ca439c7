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


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_like_gives_back_the_nodes_and_attributes_of_the_original(kind):
    graph = kind(nx.grid_2d_graph(4, 4), name="grid")
    graph.add_node(("lone",), colour="red")
    if graph.is_multigraph():
        graph.add_edges_from([(*pair, "second", {}) for pair in graph.edges()])
    for place, (*_, found) in enumerate(graph.edges(data=True)):
        found.update(flow=1000 + place if place % 5 == 0 else 1, place=place)
    kept = pb.backbone(pb.from_networkx(graph, "flow"), "global", directed=graph.is_directed())
    result = pb.to_networkx(kept, like=graph)
    assert (type(result), result.graph, dict(result.nodes)) == (kind, graph.graph, dict(graph.nodes))
    expected = {edge: {**found, "weight": found["flow"]} for edge, found in graph.edges.items() if found["flow"] > 1}
    assert dict(result.edges.items()) == expected
    with pytest.raises(pb.BackboneError, match="like has no node"):
        pb.to_networkx(kept, like=nx.path_graph(2))
