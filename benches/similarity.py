"""How useful each backbone of a similarity network is, on scikit-learn's labelled data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import polars as pl
from sklearn import datasets, metrics, preprocessing

import polars_backbone as pb

MOST_ROWS, NEIGHBOURS = 700, 10


def networks() -> Iterator[tuple[pl.DataFrame, Any]]:
    """The positive cosines between samples, and the samples' labels."""
    for load in (datasets.load_digits, datasets.load_wine, datasets.load_breast_cancer, datasets.load_iris):
        samples, labels = (part[:MOST_ROWS] for part in load(return_X_y=True))
        # The features of these two differ in size by orders of magnitude.
        is_mixed = load in (datasets.load_wine, datasets.load_breast_cancer)
        for features in (preprocessing.minmax_scale(samples) if is_mixed else samples, preprocessing.scale(samples)):
            yield pb.from_matrix(np.triu(metrics.pairwise.cosine_similarity(features).clip(0), 1)), labels


def nearest_neighbours(edges: pl.DataFrame) -> pl.DataFrame:
    arcs = pl.concat(edges.with_row_index().with_columns(node=end) for end in ("source", "target"))
    nearest = arcs.filter(pl.col("weight").rank("ordinal", descending=True).over("node") <= NEIGHBOURS)
    return edges[nearest["index"].unique().sort()]


BACKBONES: dict[str, Callable[[pl.DataFrame], Any]] = {
    "the whole network": lambda edges: edges,
    "`exponential`": lambda edges: pb.backbone(edges, directed=False, model="exponential"),
    "disparity filter at 0.05": lambda edges: pb.disparity_filter(edges, directed=False),
    f"{NEIGHBOURS} nearest neighbours": nearest_neighbours,
    "`similarity`": lambda edges: pb.backbone(edges, directed=False, model="similarity"),
}


def measure(kept: pl.DataFrame, labels: Any) -> tuple[float, float, float]:
    graph = nx.empty_graph(len(labels))
    graph.add_weighted_edges_from(kept.iter_rows())
    found = np.zeros(len(labels), int)
    for number, community in enumerate(nx.community.louvain_communities(graph, seed=0)):
        found[list(community)] = number
    reached = 1 - nx.number_of_isolates(graph) / len(labels)
    return reached, 2 * len(kept) / len(labels), metrics.adjusted_mutual_info_score(labels, found)


def run() -> None:
    print(
        "\n## Similarity networks\n\n| backbone | least share of nodes | mean degree | AMI |\n| --- | --- | --- | --- |"
    )
    tables = list(networks())
    for name, backbone in BACKBONES.items():
        shares, degrees, agreements = np.transpose([measure(backbone(edges), labels) for edges, labels in tables])
        print(f"| {name} | {shares.min():.2f} | {degrees.mean():.1f} | {agreements.mean():.2f} |", flush=True)
