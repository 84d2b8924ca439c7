"""The same backbone written in other ways, and on ids and files that are stored in other ways."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

import polars as pl
from answers import check_local
from harness import edge_table, extra_memory, heading, race, report
from in_memory import LOCAL, MEAN_OVER, W, local, mask_against

import polars_backbone as pb

ROWS, SOURCES = 10_000_000, 500_000
SOURCE, TARGET = pl.col("source"), pl.col("target")


def as_uuid(ids: pl.Expr) -> pl.Expr:
    """Random text of 36 bytes for each id."""
    return pl.concat_str(ids.hash(seed).cast(pl.String).str.zfill(20).str.tail(18) for seed in (1, 2))


def aggregations(edges: pl.DataFrame) -> None:
    def of(aggregate: pl.Expr) -> Callable[[], pl.DataFrame]:
        return lambda: edges.group_by("source").agg(aggregate)

    kept, fits = of(TARGET.filter(pb.mdl_backbone())), of(pb.mdl_fit())
    expected = edges.with_columns(kept=LOCAL).group_by("source").agg(TARGET.filter("kept")).sort("source")
    assert kept().sort("source").equals(expected)
    sizes = fits().sort("source")["weight"].struct.field("backbone_edges")
    assert (sizes == expected["target"].list.len()).all()
    times = race(kept, of(TARGET.filter(W.mean() < W)))
    report("`agg(target.filter(mdl_backbone()))` / with `w > w.mean()`", *times, at_most=1.3)
    report("`agg(mdl_fit())` / `agg(w.median())`", *race(fits, of(W.median())), at_most=2)


def run_queries() -> None:
    heading("Ways to write the query, 10M rows")
    edges = edge_table(ROWS, SOURCES)
    aggregations(edges)
    for case, ours, theirs, at_most in [
        ('`.alias("k").over("source")`', pb.mdl_backbone().alias("k").over("source"), MEAN_OVER, 1.3),
        ("`.over(source + 1)`", pb.mdl_backbone().over(SOURCE + 1), W.mean().over(SOURCE + 1) < W, 0.4),
    ]:
        check_local(edges, edges.select(ours).to_series())
        mask_against(f"{case} / mean-over", edges, ours, theirs, at_most, 5)

    chunked = pl.concat(edges.iter_slices(250_000), rechunk=False)
    listed, in_place = lambda: chunked.filter(pb.mdl_backbone()), lambda: pb.backbone(chunked, "global")
    assert listed()["weight"].sort().equals(in_place()["weight"].sort())
    memory = extra_memory(lambda: chunked.select(pb.mdl_backbone()))
    report("`filter(mdl_backbone())` on 40 chunks / the global `backbone`", *race(listed, in_place), memory=memory)


def job_against_polars(case: str, edges: pl.DataFrame, source: Path, at_most: float) -> None:
    ours, theirs = source.with_stem("ours"), source.with_stem("theirs")
    done = pb.backbone_parquet(source, ours)
    assert pl.scan_ipc(ours).collect().equals(pb.backbone(edges))
    threshold = edges["weight"].top_k(done.backbone_edges).min()
    times = race(
        lambda: pb.backbone_parquet(source, ours),
        lambda: pl.scan_ipc(source).filter(threshold <= W).sink_ipc(theirs),
    )
    report(f"the local job, {case} / Polars scan, threshold, sink", *times, at_most=at_most)


def run_storage() -> None:
    heading("Ways to store the ids, 10M rows")
    edges = edge_table(ROWS, SOURCES)
    uuids = edges.with_columns(source=as_uuid(SOURCE), target=as_uuid(TARGET))
    local("random 36-byte text ids", uuids, 0.6)
    local("struct ids", edges.with_columns(source=pl.struct(a=SOURCE // 1000, b=SOURCE % 1000)), 1)
    report("`summarize` / `backbone`", *race(lambda: pb.summarize(edges), lambda: pb.backbone(edges)), at_most=5)
    with tempfile.TemporaryDirectory() as folder:
        ipc = Path(folder, "in.arrow")
        uuids.write_ipc(ipc)
        job_against_polars("IPC with 36-byte ids", uuids, ipc, 2)
        edges.write_ipc(ipc, compression="lz4")
        job_against_polars("IPC with lz4", edges, ipc, 2)
