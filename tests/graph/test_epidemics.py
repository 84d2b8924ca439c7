"""Epidemics against the explicit non-backtracking matrix, and against plain message passing."""

import math
import re

import networkx as nx
import numpy as np
import polars as pl
import pytest
from samples import edges_of, random_edges
from scipy.optimize import brentq

import polars_backbone as pb


def operator(edges, directed):
    """The weight of each arc, its source, and which arcs may follow it."""
    merged = pb.merge_edges(edges, directed=directed).filter(pl.col("source") != pl.col("target")).rows()
    arcs = merged + ([] if directed else [(target, source, weight) for source, target, weight in merged])
    sources, targets, weights = map(np.array, zip(*arcs, strict=True))
    return weights, sources, (targets[:, None] == sources) & (sources[:, None] != targets)


def dense_threshold(edges, directed):
    weights, _, follows = operator(edges, directed)

    def excess(log_hazard):
        return abs(np.linalg.eigvals(-np.expm1(-math.exp(log_hazard) * weights)[:, None] * follows)).max() - 1

    return -math.expm1(-math.exp(brentq(excess, -25, 4, xtol=1e-9)))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_threshold_equals_the_dense_eigenvalue(seed, directed):
    edges = random_edges(seed, 60 + 15 * directed, 12 + 3 * seed, real=seed % 2)
    assert pb.epidemic_threshold(edges, directed=directed) == pytest.approx(dense_threshold(edges, directed), rel=1e-6)


def weighted(graph, weight):
    return edges_of([(source, target, weight) for source, target in nx.convert_node_labels_to_integers(graph).edges])


def test_periodic_slow_and_disconnected_networks():
    bipartite, barbell = weighted(nx.complete_bipartite_graph(3, 5), 2), weighted(nx.barbell_graph(4, 30), 1000)
    theta = weighted(nx.Graph([*nx.cycle_graph(40).edges, (0, 20)]), 3)
    apart = pl.concat([bipartite, weighted(nx.complete_graph(5), 3).with_columns(pl.col("source", "target") + 100)])
    for edges in (bipartite, barbell, theta, apart):
        assert pb.epidemic_threshold(edges) == pytest.approx(dense_threshold(edges, False), rel=1e-6)


def test_networks_that_never_percolate():
    tree, ring = weighted(nx.balanced_tree(3, 4), 50), weighted(nx.cycle_graph(9), 10**6)
    for edges in (tree, pl.concat([tree, tree]), ring, tree.clear(), edges_of([(1, 1, 5)])):
        assert pb.epidemic_threshold(edges) == 1
        assert pb.epidemic_size(edges, [0, 0.5, 1])["size"].to_list() == [0, 0, 0]


@pytest.mark.parametrize("directed", [False, True])
def test_size_equals_plain_message_passing(directed):
    edges = random_edges(1, 110, 40)
    weights, sources, follows = operator(edges, directed)
    nodes, chances = len({*edges["source"], *edges["target"]}), [0, 0.001, 0.05, 0.2, 0.9, 1]
    expected = []
    for p in chances:
        transmits, messages = 1 - (1 - p) ** weights, np.full(len(weights), 0.5)
        for _ in range(1500):
            messages = 1 - transmits + transmits * np.where(follows, messages, 1).prod(axis=1)
        expected.append(sum(1 - messages[sources == node].prod() for node in set(sources)) / nodes)
    found = pb.epidemic_size(edges, chances, directed=directed)
    assert found["p"].to_list() == chances
    assert found["size"].to_list() == pytest.approx(expected, abs=1e-7)
    assert pb.epidemic_size(edges, [0.2], directed=directed, population=2 * nodes)["size"][0] == pytest.approx(
        expected[3] / 2
    )


def test_the_cluster_appears_at_the_threshold_of_a_large_network():
    edges = random_edges(2, 60_000, 10_000)
    threshold = pb.epidemic_threshold(edges)
    below, above = pb.epidemic_size(edges, [0.97 * threshold, 1.03 * threshold])["size"]
    assert below < 1e-7
    assert above > 1e-3


def test_failure_to_converge_is_reported():
    edges = random_edges(3, 200, 50)
    with pytest.raises(pl.exceptions.ComputeError, match=r"did not converge in 5 iterations; it lies between"):
        pb.epidemic_threshold(edges, max_iterations=5)
    with pytest.raises(pl.exceptions.ComputeError, match="did not converge in 5 iterations"):
        pb.epidemic_size(edges, [0.05], max_iterations=5)
    with pytest.raises(ValueError, match="p must be from 0 to 1"):
        pb.epidemic_size(edges, [1.5])


def test_reality_mining(networks):
    edges = pl.read_parquet(networks / "clean/mit_reality.parquet")
    backbones = [
        edges,
        *(pb.backbone(edges, method, directed=False) for method in ("global", "local")),
        pb.disparity_filter(edges, directed=False),
    ]
    found = [(len(table), f"{pb.epidemic_threshold(table):.5e}") for table in backbones]
    assert found == [(2539, "2.09948e-05"), (782, "2.11022e-05"), (916, "2.11850e-05"), (313, "2.36062e-05")]


def test_the_size_exactly_at_the_threshold():
    assert pb.epidemic_size(weighted(nx.complete_graph(4), 1), [0.5])["size"].item() == 0


def test_a_threshold_hidden_by_rounding_is_refused_with_true_bounds():
    heavy = [(0, 1, 10**6), (1, 2, 10**6), (2, 0, 10**6)]
    with pytest.raises(pl.exceptions.ComputeError, match="lone cycle") as refusal:
        pb.epidemic_threshold(edges_of([*heavy, (2, 3, 1), (3, 4, 1), (4, 5, 1), (5, 3, 1)]))
    low, high = map(float, re.search(r"between (\S+) and ([^;]+);", str(refusal.value)).groups())
    # The eigenvalue in 60-digit arithmetic gives this.
    assert low < 4.930e-5 < high
