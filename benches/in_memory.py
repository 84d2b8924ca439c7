"""The expressions and `backbone`, against the nearest things that Polars does itself."""

from __future__ import annotations

import numpy as np
import polars as pl
from answers import check_group, check_local
from harness import MIB, edge_table, extra_memory, heading, in_fresh_process, race, report

import polars_backbone as pb

ROWS, SOURCES = 20_000_000, 1_000_000
W = pl.col("weight")
LOCAL = pb.mdl_backbone("weight").over("source")
MEAN_OVER = W.mean().over("source") < W


def mask_against(
    case: str, edges: pl.DataFrame, ours: pl.Expr, theirs: pl.Expr, at_most: float | None, rounds: int
) -> None:
    times = race(lambda: edges.select(ours), lambda: edges.select(theirs), rounds=rounds)
    report(case, *times, at_most=at_most, memory=extra_memory(lambda: edges.select(ours)))


def local(case: str, edges: pl.DataFrame, at_most: float | None = None, rounds: int = 3) -> None:
    check_local(edges, edges.select(LOCAL).to_series())
    mask_against(f"local, {case} / mean-over", edges, LOCAL, MEAN_OVER, at_most, rounds)


def global_masks(edges: pl.DataFrame) -> None:
    whole, real = pb.mdl_backbone(), pb.mdl_backbone(model="exponential")
    reals = pl.DataFrame({"weight": np.random.default_rng(0).lognormal(0, 2, ROWS)})
    check_group(edges["weight"], edges.select(whole).to_series())
    check_group(reals["weight"], reals.select(real).to_series())
    mask_against("global / `w > w.mean()`", edges, whole, W.mean() < W, 1, 20)
    mask_against("global / `w.sum()`", edges, whole, W.sum(), 2.5, 20)
    mask_against("global, exponential, log-normal / `w.sort()`", reals, real, W.sort(), 0.5, 10)


def undirected(edges: pl.DataFrame) -> None:
    def flags(directed: bool) -> pl.Series:
        return pb.backbone(edges, directed=directed, flag="kept")["kept"]

    back = edges.with_row_index().filter(pl.col("source") != pl.col("target"))
    arcs = pl.concat([edges.with_row_index(), back.with_columns(source="target", target="source")])
    assert pb.backbone(arcs)["index"].unique().sort().equals(flags(False).arg_true(), check_names=False)
    times = race(lambda: flags(False), lambda: flags(True), rounds=3)
    report("undirected local / directed", *times, at_most=2.5, memory=extra_memory(lambda: flags(False)))


def against_paninipy() -> None:
    from paninipy.mdl_backboning import MDL_backboning

    edges = edge_table(200_000, 10_000)
    rows, results = edges.rows(), []

    def both() -> list[pl.DataFrame]:
        return [pb.backbone(edges, method, max_fraction=1.0) for method in ("global", "local")]

    [theirs], [ours] = race(lambda: results.append(MDL_backboning(rows)), rounds=1), race(both, rounds=30)
    ratios = pb.summarize(edges, models="microcanonical", max_fraction=1.0).sort("method")["compression_ratio"]
    assert np.allclose(ratios, results[0][2:], rtol=1e-8, atol=0)
    assert len(both()[0]) == len(results[0][0])
    report(f"both backbones, 200k rows / PANINIpy ({theirs / ours:,.0f}× faster)", ours, theirs, at_most=1 / 2500)


def local_seconds(*sizes: int) -> list[float]:
    tables = [edge_table(rows, rows // 20).drop("target") for rows in sizes]
    for edges in tables:
        check_local(edges, edges.select(LOCAL).to_series())
    return race(*(lambda edges=edges: edges.select(LOCAL) for edges in tables))


def run() -> None:
    heading("Masks in memory")
    edges = edge_table(ROWS, SOURCES)
    global_masks(edges)
    local("integer ids", edges, 0.12)
    local("text ids", edges.with_columns(source="node_" + pl.col("source").cast(pl.String)), 0.33)
    local("rows sorted by source", edges.sort("source"), 0.6)
    undirected(edges)
    against_paninipy()

    column = edges["weight"].estimated_size() / MIB
    for case, mask, against, at_most in [
        ("global / the weights", pb.mdl_backbone(), column, 0.05),
        ("local / its two inputs", LOCAL, 2 * column, 1),
    ]:
        report(
            f"extra memory, {case}",
            extra_memory(lambda mask=mask: edges.select(mask)) / MIB,
            against,
            at_most=at_most,
            unit="MiB",
        )


def run_shapes() -> None:
    heading("Other shapes of table")
    edges = edge_table(ROWS, SOURCES)
    text = pl.col("source").cast(pl.String)
    local("20k sources", edge_table(ROWS, 20_000))
    local("5M sources", edge_table(ROWS, 5_000_000))
    local("sparse 64-bit ids", edges.with_columns(pl.col("source").hash()))
    local("categorical ids", edges.with_columns(source=text.cast(pl.Categorical)))
    local("one hub with a third of the rows", edge_table(ROWS, SOURCES, hub=True))
    local("1,000 rows", edge_table(1000, 50), rounds=200)


def run_scaling() -> None:
    heading("Scaling")
    [one], [two] = (in_fresh_process(local_seconds, ROWS, POLARS_MAX_THREADS=threads) for threads in "12")
    report(f"local, 2 threads / 1 thread ({one / two:.2f}× faster)", two, one, at_most=1 / 1.7)
    small, large = (seconds / ROWS * 1e9 for seconds in local_seconds(ROWS, 10 * ROWS))
    report("local, time per row at 200M / at 20M", large / 10, small, at_most=1.2, unit="ns")
