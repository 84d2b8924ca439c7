"""The rival backbones beside cppbone, and everything but salience on 10M edges."""

from __future__ import annotations

import time
from collections.abc import Callable

import polars as pl
from harness import edge_table, extra_memory, heading, in_fresh_process, race, report

import polars_backbone as pb


def simple_graph(rows: int, nodes: int) -> pl.DataFrame:
    """cppbone takes undirected networks without parallel edges. Real weights leave no equally short paths."""
    edges = pb.merge_edges(edge_table(rows, nodes), directed=False).filter(pl.col("source") != pl.col("target"))
    return edges.with_columns(pl.col("weight") + pl.int_range(pl.len()).hash() / 2**64)


def against_cppbone(
    name: str, edges: pl.DataFrame, ours: Callable[..., pl.DataFrame], theirs: Callable[[object], object]
) -> None:
    """Their graph is built beforehand, and only our time includes numbering the nodes."""
    import netbone_cpp

    graph = netbone_cpp.Graph.from_pandas(edges.to_pandas())
    kept = pl.from_pandas(theirs(graph).to_pandas()).select(pl.col("source", "target").cast(pl.Float64).cast(pl.Int64))
    assert pb.jaccard(kept, ours(edges, directed=False), directed=False) == 1
    times = race(lambda: ours(edges, directed=False), lambda: theirs(graph), rounds=3)
    report(f"{name}, {len(edges):,} edges / cppbone", *times, at_most=1)


def run_peers() -> None:
    import netbone_cpp as peer

    heading("Rival backbones")
    against_cppbone(
        "disparity",
        simple_graph(1_000_000, 50_000),
        pb.disparity_filter,
        lambda graph: peer.threshold_filter(peer.disparity(graph), 0.05),
    )
    against_cppbone(
        "salience",
        simple_graph(20_000, 2000),
        pb.high_salience_skeleton,
        lambda graph: peer.threshold_filter(peer.high_salience_skeleton(graph), 0.5 - 1e-9),
    )


WORK: dict[str, Callable[[pl.DataFrame], object]] = {
    "disparity_filter": lambda edges: pb.disparity_filter(edges, directed=False),
    "percolation_backbone": pb.percolation_backbone,
    "evaluate": lambda edges: pb.evaluate(edges, {"local": pb.backbone(edges)}),
    "jaccard": lambda edges: pb.jaccard(edges, pb.backbone(edges)),
    "epidemic_threshold": pb.epidemic_threshold,
    "epidemic_size": lambda edges: pb.epidemic_size(edges, [0.02]),
    "synthetic.planted": lambda edges: pb.synthetic.planted(len(edges) // 10, 10),
    "synthetic.dirichlet": lambda edges: pb.synthetic.dirichlet(len(edges) // 10, 10),
}


def measure(name: str, rows: int) -> tuple[float, int]:
    edges, start = edge_table(rows, rows // 10), time.perf_counter()
    memory = extra_memory(lambda: WORK[name](edges))
    return time.perf_counter() - start, memory


def run_large() -> None:
    heading("Extra memory for each edge, at 10M edges / at 2M")
    for name in WORK:
        (_, small), (seconds, large) = (in_fresh_process(measure, name, rows) for rows in (2_000_000, 10_000_000))
        report(f"`{name}`, {seconds:.1f} s", large / 1e7, small / 2e6, unit="B", memory=large)
