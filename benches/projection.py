"""Projections: their time and memory against peers, and how useful each method is on labelled tables.

BACKBONE_MEMBERSHIPS names a folder in which `NAME.parquet` has `node` and `group`, and `NAME.labels.parquet` has
`node` and `label`.
"""

from __future__ import annotations

import contextlib
import io
import os
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from harness import MIB, extra_memory, heading, in_fresh_process, race, report, resident
from scipy import sparse

import polars_backbone as pb

K = 10
LABELLED = ("senate108", "groceries", "flavor", "nber")


def invoices() -> pl.DataFrame:
    """Like a shop's year of invoices (nodes) and products (groups): 520,000 rows, which make 47M pairs."""
    random = np.random.default_rng(0)
    sizes = np.minimum(random.lognormal(2.35, 1.38, 20_600), 1100).astype(int) + 1
    appeal = np.minimum(random.lognormal(0, 1.22, 4000), 45)
    nodes = np.repeat(np.arange(len(sizes)), sizes)
    groups = random.choice(len(appeal), len(nodes), p=appeal / appeal.sum())
    # Each invoice leans towards one of 100 ranges of products.
    groups = np.where(random.random(len(nodes)) < 0.14, groups - groups % 100 + nodes % 100, groups)
    return (
        pl.DataFrame({"node": nodes, "group": groups})
        .unique(maintain_order=True)
        .sample(fraction=1, shuffle=True, seed=0)
    )


def incidence(table: pl.DataFrame) -> Any:
    nodes, groups = (values.rank("dense").to_numpy() - 1 for values in table.select("node", "group").unique())
    return sparse.csr_matrix((np.ones(len(nodes)), (nodes, groups)))


def nearest(cells: Any) -> Any:
    """Each node's K nearest by cosine, and itself."""
    from sparse_dot_topn import sp_matmul_topn

    return sp_matmul_topn(cells[0], cells[1], top_n=K + 1, n_threads=2)


def check_top(table: pl.DataFrame, theirs: Any) -> None:
    """The weights of each node's K heaviest are the peer's, whichever way their ties went."""
    ours = pb.project(table, "top_k", k=K)
    arcs = pl.concat(ours.select(node=end, weight="weight") for end in ("source", "target"))
    sums = arcs.group_by("node").agg(pl.col("weight").top_k(K).sum())
    rows = table["node"].unique().sort().search_sorted(sums["node"]).to_numpy()
    np.testing.assert_allclose(sums["weight"], np.asarray(theirs.sum(axis=1)).ravel()[rows] - 1, rtol=1e-9)


def count_pairs(cells: Any) -> int:
    return (sum((cells[at : at + 1000] @ cells.T).nnz for at in range(0, cells.shape[0], 1000)) - cells.shape[0]) // 2


def measured(path: str, method: str) -> tuple[float, int, int]:
    """Seconds, the memory beyond the result, and the peak of the whole process."""
    table, results = pl.read_parquet(path), []
    pb.project(table.head(1000), method)
    start = time.perf_counter()
    extra = extra_memory(lambda: results.append(pb.project(table, method)))
    seconds = time.perf_counter() - start
    # Text takes a view of 16 bytes in each row, which `estimated_size` leaves out.
    size = sum(len(values) * (16 if values.dtype == pl.String else 8) for values in results[0])
    return seconds, extra - size, resident("VmHWM")


def measure(table: pl.DataFrame, method: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        table.write_parquet(path := str(Path(folder, "memberships.parquet")))
        return in_fresh_process(measured, path, method)


def run(table: pl.DataFrame | None = None, name: str = "generated invoices") -> None:
    cells = incidence(table := invoices() if table is None else table)
    heading(f"Projecting {name}: {len(table):,} memberships, with {count_pairs(cells):,} pairs")
    unit = sparse.diags(1 / np.sqrt(np.asarray(cells.sum(axis=1)).ravel())) @ cells
    theirs = partial(nearest, (unit.tocsr(), unit.T.tocsr()))
    check_top(table, theirs())
    for method, at_most in [("top_k", 1), ("local", 2), ("sdsm", 10)]:
        report(
            f"`{method}` / sparse_dot_topn",
            *race(partial(pb.project, table, method), theirs, rounds=3),
            at_most=at_most,
        )
        report("memory beyond the result / 100 MiB", measure(table, method)[1] / MIB, 100, at_most=1, unit="MiB")


def teams(nodes: int) -> pl.DataFrame:
    """Teams of 10 that share most of 12 small groups. Each node is also in one of 20 crowds, and one of 20 others."""
    random, node = np.random.default_rng(0), np.arange(nodes)
    small = [
        (node[inside], 40 + node[inside] // 10 * 12 + own)
        for own, inside in enumerate(random.random((12, nodes)) < 0.8)
    ]
    crowds = [(node, first + random.integers(0, 20, nodes)) for first in (0, 20)]
    return pl.DataFrame(dict(zip(("node", "group"), np.hstack(small + crowds), strict=True)))


def run_large(nodes: int = 210_000) -> None:
    large, small = teams(nodes), teams(int(nodes / 10**0.5))
    crowds = large.filter(pl.col("group") < 40).group_by("node").agg(first=pl.min("group"), second=pl.max("group"))
    within = [
        (crowds.group_by(key).len()["len"].cast(pl.Int64) ** 2).sum()
        for key in ("first", "second", ["first", "second"])
    ]
    heading(f"Projecting over {(within[0] + within[1] - within[2] - nodes) // 2:,} pairs")
    work = [(table["group"].unique_counts().cast(pl.Int64) ** 2).sum() for table in (large, small)]
    for method in ("top_k", "local", "sdsm"):
        (slow, _, peak), (quick, *_) = measure(large, method), measure(small, method)
        each = slow * 1e9 / work[0], quick * 1e9 / work[1]
        report(f"`{method}`, each addition / at a tenth of the work", *each, at_most=1.5, unit="ns")
        report("peak memory / 1 GB", peak / 1e6, 1000, at_most=1, unit="MB")


def poisson_approximation(cells: Any) -> Any:
    from bicm import BipartiteGraph

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        graph = BipartiteGraph(biadjacency=cells)
        graph.compute_projection(rows=True, approx_method="poisson", threads_num=2, progress_bar=False)
        return graph.get_rows_projection(fmt="edgelist")


def usefulness(kept: pl.DataFrame, labels: pl.DataFrame, nodes: int) -> str:
    ends = [kept[end].replace_strict(labels["node"], labels["label"], default=None) for end in ("source", "target")]
    reached = pl.concat([kept["source"], kept["target"]]).n_unique()
    return f"{len(kept):,} ({(ends[0] == ends[1]).mean():.2f}, {reached / nodes:.2f})"


def run_real() -> None:
    if not (folder := os.environ.get("BACKBONE_MEMBERSHIPS")):
        print("\nSkipped: set BACKBONE_MEMBERSHIPS to a folder of labelled tables, as benches/projection.py describes.")
        return
    tables = {name: pl.read_parquet(Path(folder, f"{name}.parquet")) for name in LABELLED}
    run(pl.read_parquet(Path(folder, "retail_invoices.parquet"), columns=["node", "group"]), "a shop's invoices")
    heading("Exact `sdsm` on flavor")
    theirs = partial(poisson_approximation, incidence(tables["flavor"]).toarray().astype(int))
    times = race(partial(pb.project, tables["flavor"], "sdsm"), theirs, rounds=2)
    report("`sdsm` / bicm's Poisson approximation", *times, at_most=1 / 30)
    ways: dict[str, dict[str, Any]] = {method: {"method": method} for method in ("all", "local", "top_k", "sdsm")}
    ways["local, count"] = {"measure": "count"}
    print(f"\n| pairs kept (share within a class, share of nodes) | {' | '.join(ways)} |\n|{' --- |' * 6}")
    for name, table in tables.items():
        labels, nodes = pl.read_parquet(Path(folder, f"{name}.labels.parquet")), table["node"].n_unique()
        print(
            f"| {name} | {' | '.join(usefulness(pb.project(table, **way), labels, nodes) for way in ways.values())} |"
        )
