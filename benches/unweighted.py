"""Weights from overlap: how useful the backbones are on labelled networks, and how fast the weights come.

BACKBONE_UNWEIGHTED names a folder of simple undirected networks with nodes numbered from 0. For each, `NAME.parquet`
has `source` and `target`, and `NAME.labels.parquet` has `node` and `label`.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import polars as pl
from harness import heading, race, report
from sklearn import metrics

import polars_backbone as pb

NETWORKS = ("football", "polbooks", "sp_school_day_1", "eurosis", "eu-core", "polblogs")
SEEDS = range(5)


def by_similarity(edges: pl.DataFrame, *, connected: bool = True) -> pl.DataFrame:
    return pb.backbone(edges, directed=False, model="similarity", connected=connected)


def local_sparsifier(edges: pl.DataFrame, size: int) -> pl.DataFrame:
    """L-Spar: a node of degree d keeps its d^e heaviest edges, with the exponent e that leaves `size` in all."""
    arcs = pl.concat(edges.with_row_index().with_columns(node=end) for end in ("source", "target"))
    rank, degree = pl.col("weight").rank("ordinal", descending=True).over("node"), pl.len().over("node")
    needed = arcs.with_columns(exponent=pl.when(rank == 1).then(0.0).otherwise(rank.log() / degree.log()))
    return edges[needed.group_by("index").agg(pl.min("exponent")).sort("exponent", "index")["index"][:size].sort()]


def at_random(edges: pl.DataFrame, seed: int) -> pl.DataFrame:
    return edges.with_columns(weight=np.random.default_rng(seed).random(len(edges)))


#: Each takes the edges weighed by overlap, the size of our backbone, and a seed.
BACKBONES: dict[str, Callable[[pl.DataFrame, int, int], pl.DataFrame]] = {
    "the whole network": lambda edges, size, seed: edges,
    "overlap, `similarity`, connected": lambda edges, size, seed: by_similarity(edges),
    "the same, not connected": lambda edges, size, seed: by_similarity(edges, connected=False),
    "the spanning forest by overlap": lambda edges, size, seed: pb.spanning_forest(edges, directed=False),
    "L-Spar, given the same size": lambda edges, size, seed: local_sparsifier(edges, size),
    "random edges of each node, the same size": lambda edges, size, seed: local_sparsifier(
        at_random(edges, seed), size
    ),
}


def measure(edges: pl.DataFrame, kept: pl.DataFrame, labels: Any, seed: int) -> tuple[float, float, float, float]:
    graph = nx.empty_graph(len(labels))
    graph.add_edges_from(kept.select("source", "target").iter_rows())
    found = np.zeros(len(labels), int)
    for number, community in enumerate(nx.community.louvain_communities(graph, weight=None, seed=seed)):
        found[list(community)] = number
    reached = 1 - nx.number_of_isolates(graph) / len(labels)
    within = np.mean(labels[kept["source"].to_numpy()] == labels[kept["target"].to_numpy()])
    return len(kept) / len(edges), reached, within, metrics.adjusted_mutual_info_score(labels, found)


def run() -> None:
    print("\n## Networks without weights\n")
    if not (folder := os.environ.get("BACKBONE_UNWEIGHTED")):
        print("Skipped: set BACKBONE_UNWEIGHTED to a folder of labelled networks, as benches/unweighted.py describes.")
        return
    networks = []
    for name in NETWORKS:
        edges = pb.weigh_by_overlap(pl.read_parquet(Path(folder, f"{name}.parquet")))
        labels = pl.read_parquet(Path(folder, f"{name}.labels.parquet")).sort("node")["label"].to_numpy()
        networks.append((edges, len(by_similarity(edges)), labels))
    print(f"| | {' | '.join(NETWORKS)} |\n|{' --- |' * (len(NETWORKS) + 1)}")
    print(f"| edges kept | {' | '.join(f'{size:,}' for _, size, _ in networks)} |")
    print(f"\n| backbone | share of edges | share of nodes | edges within a class | AMI |\n|{' --- |' * 5}")
    for name, backbone in BACKBONES.items():
        trials = [
            measure(edges, backbone(edges, size, seed), labels, seed)
            for edges, size, labels in networks
            for seed in SEEDS
        ]
        print(f"| {name} | {' | '.join(f'{mean:.2f}' for mean in np.mean(trials, axis=0))} |", flush=True)


def random_graph(rows: int, nodes: int, *, skew: float) -> pl.DataFrame:
    """Distinct shuffled edges without self-loops. The k-th node is drawn as an end in proportion to k^-skew."""
    random = np.random.default_rng(0)
    chances = random.permutation(np.arange(1.0, nodes + 1) ** -skew)
    source, target = random.choice(nodes, (2, 2 * rows), p=chances / chances.sum())
    pair = pl.min_horizontal("source", "target") * nodes + pl.max_horizontal("source", "target")
    drawn = pl.DataFrame({"source": source, "target": target})
    edges = drawn.filter(pl.col("source") != pl.col("target"), pair.is_first_distinct()).head(rows)
    assert len(edges) == rows
    return edges.rechunk()


def networkit_triangles(source: Any, target: Any, nodes: int) -> tuple[Any, Any]:
    import networkit

    graph = networkit.Graph(nodes)
    graph.addEdges((source, target))
    graph.indexEdges()
    return graph, networkit.sparsification.TriangleEdgeScore(graph).run()


def check_overlap(weighed: pl.DataFrame, graph: Any, triangles: Any) -> None:
    """Every weight follows from NetworKit's count of the edge's triangles and its degrees."""
    ends = np.empty((2, graph.numberOfEdges()), np.int64)

    def note(u: int, v: int, _: float, edge: int) -> None:
        ends[0, edge], ends[1, edge] = u, v

    def order(source: Any, target: Any) -> Any:
        return np.lexsort((np.minimum(source, target), np.maximum(source, target)))

    graph.forEdges(note)
    degrees, common = np.array([graph.degree(node) for node in graph.iterNodes()]), np.array(triangles.scores())
    expected = (common + 2) / (degrees[ends].sum(axis=0) - common)
    source, target, weight = (values.to_numpy() for values in weighed)
    np.testing.assert_allclose(weight[order(source, target)], expected[order(*ends)], rtol=1e-15)


def run_overlap(rows: int = 3_000_000, leaves: int = 1_000_000) -> None:
    heading(f"Weights from overlap, {rows:,} edges")
    nodes = rows // 10
    # A skew of 0.8 gives degrees a power law with the exponent 2.25.
    for name, skew in [("uniform", 0), ("heavy-tailed degrees", 0.8)]:
        edges = random_graph(rows, nodes, skew=skew)
        theirs = partial(networkit_triangles, *(end.to_numpy().astype(np.uint64) for end in edges), nodes)
        check_overlap(pb.weigh_by_overlap(edges), *theirs())
        times = race(partial(pb.weigh_by_overlap, edges), theirs, rounds=3)
        report(f"{name} / NetworKit's triangles, with building its graph", *times, at_most=1)
    star = pl.DataFrame({"source": np.zeros(leaves, np.int64), "target": np.arange(1, leaves + 1)})
    assert (pb.weigh_by_overlap(star)["weight"] == 2 / (leaves + 1)).all()
    report(f"a star of {leaves:,} leaves / 1 second", *race(partial(pb.weigh_by_overlap, star)), 1, at_most=1)
