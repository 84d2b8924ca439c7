"""The rival backbones beside their peers, and all that needs no paths on 10M edges."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl
import release
from harness import edge_table, extra_memory, heading, in_fresh_process, race, report
from polars.testing import assert_frame_equal
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

import polars_backbone as pb


def simple_graph(rows: int, nodes: int) -> pl.DataFrame:
    """cppbone takes undirected networks without parallel edges. Real weights leave no equally short paths."""
    edges = pb.merge_edges(edge_table(rows, nodes), directed=False).filter(pl.col("source") != pl.col("target"))
    return edges.with_columns(pl.col("weight") + pl.int_range(pl.len()).hash() / 2**64)


def against_cppbone(
    name: str,
    edges: pl.DataFrame,
    ours: Callable[..., pl.DataFrame],
    theirs: Callable[[Any], Any],
    *,
    agrees: bool = True,
    at_most: float = 1 / 20,
) -> None:
    """Their graph is built beforehand, and only our time includes numbering the nodes."""
    import netbone_cpp

    graph, results = netbone_cpp.Graph.from_pandas(edges.to_pandas()), []
    times = race(lambda: ours(edges, directed=False), lambda: results.append(theirs(graph)), rounds=2)
    kept = pl.from_pandas(results[0].to_pandas()).select(pl.col("source", "target").cast(pl.Float64).cast(pl.Int64))
    assert not agrees or pb.jaccard(kept, ours(edges, directed=False), directed=False) == 1
    report(f"{name}, {len(edges):,} edges / cppbone", *times, at_most=at_most)


def against_distanceclosure(edges: pl.DataFrame) -> None:
    import distanceclosure

    graph, results = pb.to_networkx(edges.with_columns(weight=1 / pl.col("weight")), directed=False), []
    [ours] = race(lambda: pb.metric_backbone(edges, directed=False))
    [theirs] = race(lambda: results.append(distanceclosure.metric_backbone(graph)), rounds=1)
    assert pb.jaccard(pb.from_networkx(results[0]), pb.metric_backbone(edges, directed=False), directed=False) == 1
    report(f"metric, {len(edges):,} edges / distanceclosure", ours, theirs, at_most=1 / 20)


def run_peers() -> None:
    import netbone_cpp as peer

    def below(method: Callable[[Any], Any], limit: float = 0.05) -> Callable[[Any], Any]:
        return lambda graph: peer.threshold_filter(method(graph), limit, narrate=False)

    def marked(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda graph: peer.boolean_filter(method(graph), narrate=False)

    heading("Rival backbones")
    large, small = simple_graph(300_000, 15_000), simple_graph(20_000, 2000)
    counts = large.with_columns(pl.col("weight").floor())
    against_cppbone("disparity", large, pb.disparity_filter, below(peer.disparity))
    # Theirs takes another total and another test: see docs/evaluation.md.
    against_cppbone("noise-corrected", counts, pb.noise_corrected_backbone, below(peer.noise_corrected), agrees=False)
    against_cppbone("marginal likelihood", counts, pb.marginal_likelihood_filter, below(peer.marginal_likelihood))
    against_cppbone("LANS", large, pb.lans_filter, below(peer.lans))
    against_cppbone("spanning forest", large, pb.spanning_forest, marked(peer.maximum_spanning_tree))
    against_cppbone(
        "salience", small, pb.high_salience_skeleton, below(peer.high_salience_skeleton, 0.5 - 1e-9), at_most=1
    )
    against_cppbone("metric", small, pb.metric_backbone, marked(peer.metric_distance_backbone))
    against_distanceclosure(simple_graph(10_000, 1000))


WORK: dict[str, Callable[[pl.DataFrame], object]] = {
    "disparity_filter": lambda edges: pb.disparity_filter(edges, directed=False),
    "noise_corrected_backbone": lambda edges: pb.noise_corrected_backbone(edges, directed=False),
    "marginal_likelihood_filter": lambda edges: pb.marginal_likelihood_filter(edges, directed=False),
    "lans_filter": lambda edges: pb.lans_filter(edges, directed=False),
    "polya_filter": lambda edges: pb.polya_filter(edges, directed=False),
    "polya_filter, reinforcement 2": lambda edges: pb.polya_filter(edges, directed=False, reinforcement=2),
    "spanning_forest": pb.spanning_forest,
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


def scipy_forest(edges: pl.DataFrame) -> Any:
    source, target, weight = (values.to_numpy() for values in edges)
    nodes = max(source.max(), target.max()) + 1
    return minimum_spanning_tree(csr_array((1 / weight, (source, target)), shape=(nodes, nodes)))


def checked(work: str, table: str) -> tuple[Callable[[], object], Callable[[], object], float]:
    """Some work whose answer is the release's, the local backbone of its table, and the release's time."""
    kept = pb.backbone(edges := release.TABLES[table]())
    ours, (expected, seconds) = partial(release.WORK[work], edges, kept), release.in_release(work, table)
    # The threshold is the middle of a bracket, which depends on the trials that closed it.
    assert_frame_equal(ours(), expected, check_exact=work != "epidemic_threshold", rel_tol=2e-7, abs_tol=0)
    return ours, partial(pb.backbone, edges), seconds


def run_work() -> None:
    heading("Work on a graph, 5M rows and 500k nodes")
    times = race(checked("spanning_forest", "5M")[0], partial(scipy_forest, release.TABLES["5M"]()), rounds=3)
    report("`spanning_forest` / SciPy, with building its matrix", *times, at_most=0.6)
    for work, table, at_most in [
        ("connected=True", "5M", 3),
        ("connected=True", "5M named", 4),
        ("disparity_filter", "5M", 2.5),
        ("noise_corrected_backbone", "5M", 3),
        ("evaluate", "5M", 10),
    ]:
        report(f"`{work}`, {table} / local", *race(*checked(work, table)[:2]), at_most=at_most)
    for work, table, at_most in [("compare", "200k", 0.5), ("epidemic_threshold", "1M", 0.33)]:
        ours, _, seconds = checked(work, table)
        report(f"`{work}`, {table} / the release", *race(ours, rounds=1), seconds, at_most=at_most)


def run_large() -> None:
    heading("Extra memory for each edge, at 10M edges / at 2M")
    for name in WORK:
        (_, small), (seconds, large) = (in_fresh_process(measure, name, rows) for rows in (2_000_000, 10_000_000))
        report(f"`{name}`, {seconds:.1f} s", large / 1e7, small / 2e6, unit="B", memory=large)
