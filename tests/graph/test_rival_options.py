"""What every rival takes, and `top_k_filter`."""

from collections import defaultdict

import networkx as nx
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids

import polars_backbone as pb

TESTED = [pb.disparity_filter, pb.marginal_likelihood_filter, pb.lans_filter, pb.polya_filter]
SCORED = [*TESTED, pb.noise_corrected_backbone, pb.high_salience_skeleton]
RIVALS = [*SCORED, pb.metric_backbone, pb.percolation_backbone, pb.spanning_forest, pb.top_k_filter]
EDGES = random_edges(1, 500, 120, holes=True)
IS_EDGE = pl.all_horizontal(pl.col("source", "target").is_not_null(), pl.col("weight").fill_null(0) > 0)


def pieces(edges):
    graph = nx.empty_graph(120)
    graph.add_edges_from(edges.select("source", "target").rows())
    return graph


@pytest.mark.parametrize("rival", RIVALS)
def test_connected_adds_the_fewest_and_heaviest_edges(rival):
    plain, joined = (rival(EDGES, flag="kept", connected=connected)["kept"] for connected in (False, True))
    assert not (plain & ~joined).any()
    graph, joins = pieces(EDGES.filter(plain)), []
    for source, target, weight in EDGES.filter(IS_EDGE).sort("weight", descending=True).rows():
        if not nx.has_path(graph, source, target):
            graph.add_edge(source, target)
            joins.append(weight)
    assert sorted(EDGES.filter(joined & ~plain)["weight"]) == sorted(joins)
    assert nx.number_connected_components(pieces(EDGES.filter(joined))) == nx.number_connected_components(graph)


@pytest.mark.parametrize("rival", RIVALS)
def test_the_weight_may_be_an_expression(rival):
    negated, options = pl.col("weight").neg(), {"score": "s", "flag": "f"} if rival in SCORED else {}
    found = rival(EDGES.lazy().with_columns(negated), weight=pl.col("weight").abs(), **options)
    assert_frame_equal(found.with_columns(negated).collect(), rival(EDGES, **options))


@pytest.mark.parametrize("rival", SCORED)
def test_scores_come_last_and_only_edges_have_one(rival):
    options = {"correction": "fdr", "alpha": 0.5} if rival in TESTED else {}
    every = rival(EDGES, score="^p$", flag="kept", **options)
    assert every.columns == [*EDGES.columns, "kept", "^p$"]
    assert every["^p$"].alias("").is_not_null().to_list() == EDGES.select(IS_EDGE).to_series().to_list()
    assert_frame_equal(rival(EDGES.lazy(), score="^p$", **options).collect(), every.filter("kept").drop("kept"))
    assert_frame_equal(rival(EDGES.filter(IS_EDGE), **options), every.filter("kept")[:, :3])
    assert rival(EDGES.clear(), score="p").schema["p"] == pl.Float64


def test_salience_is_the_share_of_shortest_path_trees():
    edges = pb.merge_edges(random_edges(2, 120, 30, real=True), directed=False)
    graph = nx.Graph([(source, target, {"weight": 1 / weight}) for source, target, weight in edges.rows()])
    trees = [nx.dijkstra_predecessor_and_distance(graph, root)[0] for root in graph]
    expected = [sum(a in tree[b] or b in tree[a] for tree in trees) / len(trees) for a, b, _ in edges.rows()]
    assert pb.high_salience_skeleton(edges, directed=False, score="s", flag="f")["s"].to_list() == expected


@pytest.mark.parametrize("shape", [{}, {"direction": "in"}, {"direction": "both"}, {"directed": False}], ids=str)
@pytest.mark.parametrize(("k", "dtype"), [(1, pl.Int64), (3, pl.Categorical), (10**10, pl.String)])
def test_top_k(shape, k, dtype):
    edges, at_node = with_ids(random_edges(3, 600, 25, holes=True), dtype), defaultdict(set)
    for row, *ends, weight in edges.with_row_index().filter(IS_EDGE).rows():
        for side in {"out": [0], "in": [1], "both": [0, 1]}[shape.get("direction", "both" if shape else "out")]:
            at_node[ends[side], side if shape.get("directed", True) else 0].add((-weight, ends[1 - side], row))
    rows = sorted({row for arcs in at_node.values() for *_, row in sorted(arcs)[:k]})
    assert_frame_equal(pb.top_k_filter(edges, k, **shape), edges[rows])


def test_compare_runs_top_k_only_by_name():
    assert "top_k" not in pb.compare(EDGES, methods="all")["name"]
    assert pb.compare(EDGES, methods=["top_k"])["backbone_edges"].item() == len(pb.top_k_filter(EDGES))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": "weight"}, "score 'weight' is the name of a column"),
        ({"score": "a", "flag": "a"}, "score 'a' is the name of a column"),
        ({"correction": "sidak"}, "correction must be one of"),
        ({"correction": "holm", "n_edges": 3}, "correction or n_edges, not both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        pb.disparity_filter(EDGES.lazy(), **options)
