"""The rival backbones against NetworkX and exact arithmetic."""

from collections import Counter
from fractions import Fraction
from functools import partial

import networkx as nx
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import edges_of, random_edges, with_ids
from scipy import stats

import polars_backbone as pb

SCORED = [
    pb.disparity_filter,
    pb.noise_corrected_backbone,
    pb.marginal_likelihood_filter,
    pb.lans_filter,
    pb.polya_filter,
]
RIVALS = [*SCORED, pb.high_salience_skeleton, pb.metric_backbone, pb.percolation_backbone]


def simple_edges(seed, rows, nodes, directed, real=False):
    edges = pb.merge_edges(random_edges(seed, rows, nodes, real=real), "max", directed=directed)
    return edges.filter(pl.col("source") != pl.col("target"))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("real", [True, False])
def test_disparity_equals_the_tail_of_a_beta_distribution(directed, real):
    edges = simple_edges(1, 900, 70, directed, real)
    graph = pb.to_networkx(edges, directed=directed)
    degree = graph.out_degree if directed else graph.degree

    def pvalue(node, weight):
        return stats.beta.sf(weight / degree(node, "weight"), 1, degree(node) - 1) if degree(node) > 1 else 1.0

    theirs = pl.Series([min(pvalue(end, row[2]) for end in row[: 1 if directed else 2]) for row in edges.rows()])
    assert_frame_equal(pb.disparity_filter(edges, directed=directed, alpha=0.1), edges.filter(theirs < 0.1))
    assert_frame_equal(pb.disparity_filter(edges, directed=directed, n_edges=40), edges.filter(theirs.rank() <= 40))
    if directed:
        assert edges.select(pb.disparity_pvalue().over("source")).to_series().to_list() == pytest.approx(
            theirs.to_list()
        )


def test_disparity_directions():
    edges = random_edges(2, 900, 40, holes=True).with_row_index()
    out, into = pb.disparity_filter(edges), pb.disparity_filter(edges, direction="in")
    assert_frame_equal(into, pb.disparity_filter(edges, source="target", target="source"))
    assert set(pb.disparity_filter(edges, direction="both")["index"]) == {*out["index"], *into["index"]}
    assert len(pb.disparity_filter(edges, n_edges=10**6)) == len(edges.drop_nulls().filter(pl.col("weight") > 0))


@pytest.mark.parametrize("weights", [[2**60, 1, 2], [1e308, 1e308, 1e307], [1, 1e-300, 1e-20], [3]])
def test_pvalues_keep_their_digits(weights):
    found = (
        pl.DataFrame({"weight": [*map(float, weights), 0, None]}, strict=False)
        .select(pb.disparity_pvalue())
        .to_series()
    )
    exact = [float((1 - Fraction(w) / sum(map(Fraction, weights))) ** (len(weights) - 1)) for w in weights]
    assert found[:-1].to_list() == pytest.approx([*exact, 1], rel=1e-12, abs=0)
    assert found[-1] is None


def test_edges_are_still_ranked_where_their_pvalues_underflow():
    edges = edges_of([(node, far, 1 if far else 10**9 * (node + 1)) for node in range(2) for far in range(500)])
    assert pb.disparity_filter(edges, n_edges=1).rows() == [(1, 0, 2 * 10**9)]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("cutoff", [0.1, 0.5])
def test_salience_equals_shortest_paths_in_exact_fractions(directed, cutoff):
    edges = simple_edges(3, 260, 45, directed).with_columns(pl.col("weight").clip(1, 6))
    graph, votes = pb.to_networkx(edges, directed=directed), Counter()
    for root in graph:
        before, _ = nx.dijkstra_predecessor_and_distance(
            graph, root, weight=lambda a, b, edge: Fraction(1, edge["weight"])
        )
        votes.update(
            pair if directed else tuple(sorted(pair))
            for pair in ((step, node) for node in before for step in before[node])
        )
    expected = [row for row in edges.rows() if votes[row[:2]] / len(graph) >= cutoff]
    assert expected
    assert pb.high_salience_skeleton(edges, directed=directed, cutoff=cutoff).rows() == expected


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("rows", "nodes", "real"), [(300, 12, False), (500, 90, False), (400, 150, True), (150, 130, False)]
)
def test_the_metric_backbone_equals_shortest_paths_in_exact_fractions(directed, rows, nodes, real):
    for seed in range(3):
        edges = random_edges(seed, rows, nodes, real=real, hub=seed == 2)
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
        graph.add_weighted_edges_from((a, b, 1 / Fraction(weight)) for a, b, weight in edges.rows())
        distances = dict(nx.all_pairs_dijkstra_path_length(graph))
        expected = [(a, b, weight) for a, b, weight in edges.rows() if distances[a][b] == 1 / Fraction(weight)]
        assert pb.metric_backbone(edges, directed=directed).rows() == expected


@pytest.mark.parametrize(
    ("rival", "count"),
    [
        (pb.noise_corrected_backbone, 195),
        (pb.marginal_likelihood_filter, 126),
        (pb.lans_filter, 109),
        (pb.polya_filter, 5),
        (pb.spanning_forest, 76),
        (pb.metric_backbone, 163),
    ],
)
def test_les_miserables(rival, count):
    assert len(rival(pb.from_networkx(nx.les_miserables_graph()), directed=False)) == count


def test_sampled_roots_follow_the_seed_and_come_close():
    edges = simple_edges(4, 6000, 600, False, real=True)

    def sampled(seed):
        return pb.high_salience_skeleton(edges, directed=False, max_roots=60, seed=seed)

    assert sampled(1).equals(sampled(1))
    assert not sampled(1).equals(sampled(2))
    assert pb.jaccard(sampled(1), pb.high_salience_skeleton(edges, directed=False)) > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_percolation_is_the_highest_threshold_that_splits_nothing(seed):
    edges = random_edges(seed, 150, 30 * (seed + 1), real=seed % 2)

    def pieces(threshold):
        graph = nx.Graph(row[:2] for row in edges.rows() if row[2] >= threshold)
        graph.add_nodes_from([*edges["source"], *edges["target"]])
        return nx.number_connected_components(graph)

    highest = max(weight for weight in edges["weight"] if pieces(weight) == pieces(0))
    assert_frame_equal(pb.percolation_backbone(edges), edges.filter(pl.col("weight") >= highest))


@pytest.mark.parametrize(
    "rival",
    [
        *RIVALS,
        *(partial(rival, n_edges=77) for rival in SCORED),
        partial(pb.high_salience_skeleton, max_roots=9),
    ],
)
@pytest.mark.parametrize("directed", [True, False])
def test_they_follow_the_rules_of_backbone(rival, directed):
    edges = with_ids(
        random_edges(5, 400, 30, holes=True).unique(["source", "target"], maintain_order=True), pl.String
    ).with_row_index()
    real_edges = edges.drop_nulls().filter(pl.col("weight") > 0)
    kept = rival(edges, directed=directed)
    assert len(kept) > 0
    assert_frame_equal(kept, rival(real_edges, directed=directed))
    assert_frame_equal(kept, rival(edges.reverse().lazy(), directed=directed).collect().reverse())
    assert_frame_equal(kept, rival(edges, directed=directed, flag="in").filter("in").drop("in"))
    assert kept["index"].equals(rival(edges.cast({"source": pl.Categorical}), directed=directed)["index"])
    assert rival(edges.clear(), directed=directed).schema == edges.schema
    with pytest.raises(pl.exceptions.ComputeError, match="negative"):
        rival(edges.with_columns(-pl.col("weight")), directed=directed)


@pytest.mark.parametrize(
    ("rival", "option", "value"),
    [
        (pb.disparity_filter, "alpha", 0),
        (pb.disparity_filter, "n_edges", -1),
        (pb.disparity_filter, "direction", "up"),
        (pb.high_salience_skeleton, "cutoff", 2),
        (pb.high_salience_skeleton, "max_roots", 0),
        (pb.noise_corrected_backbone, "delta", float("nan")),
        (pb.polya_filter, "reinforcement", 0),
    ],
)
def test_bad_options(rival, option, value):
    with pytest.raises(ValueError, match=option):
        rival(edges_of([(1, 2, 3)]).lazy(), **{option: value})
